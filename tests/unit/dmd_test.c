#include "small_image.h"
#include "suites.h"

#include "dlpc/preview.h"

#include <math.h>
#include <png.h>
#include <string.h>

enum {
    LOAD_TICKS = 2920,
    SETTLE_TICKS = 400,
    MIRRORS = SMALL_COLUMNS * SMALL_ROWS,
};

static dlpc_error error;

static void load(dlpc_port *port, uint32_t first_row, uint32_t end_row)
{
    static const uint8_t bits[SMALL_ROW_BYTES];
    if (first_row == 0)
        port->begin_load(port, &(dlpc_rom_slot){0});
    for (uint32_t row = first_row; row < end_row; row++)
        port->load_row(port, row, bits);
}

/* Drives the port as a player would, a letter an action. Capitals are done wrongly. */
static void act(dlpc_port *port, char action)
{
    const uint32_t now = (uint32_t)((dlpc_dmd *)port)->now;
    if (action == 'u' || action == 'p')
        port->park(port, action == 'p');
    else if (action == 'l' || action == 'L')
        load(port, 0, SMALL_ROWS - (action == 'L'));
    else if (action == 'R')
        load(port, 3, 4);
    else if (action == 'w')
        port->wait_until(port, now + LOAD_TICKS);
    else if (action == 's')
        port->latch(port);
    else if (action == 'o' || action == 'O')
        port->light(port, 1, now + SETTLE_TICKS - (action == 'O'), LOAD_TICKS - SETTLE_TICKS);
    else if (action == 'T')
        port->light(port, 1, now + SETTLE_TICKS, LOAD_TICKS - SETTLE_TICKS + 1);
    else
        port->move(port, 1);
}

START_TEST(each_kind_of_violation_is_rejected)
{
    /* Unpark, park, load, wait, switch, LED on, move; Row out of turn, Too long a pulse. */
    static const char *const cases[][2] = {
        {"ulwsolwsolwsmwowp", NULL},
        {"uls", "before it was loaded"},
        {"uLws", "before it was loaded"},
        {"ulwsws", "before it was loaded"},
        {"uLR", "out of turn"},
        {"ulwsO", "before the mirrors had settled"},
        {"ulwsTlws", "switched while an LED was on"},
        {"ulwsoo", "before the last pulse had ended"},
        {"ulwsmo", "while the actuator moved"},
        {"ulwsom", "actuator moved while an LED was on"},
        {"ulwsop", "parked while an LED was on"},
        {"lws", "latched on parked mirrors"},
        {"o", "lit on parked mirrors"},
    };
    small_image small =
        small_image_open("stream", (const dlpc_option[]){{"autoplay", "none"}, {0}});
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dlpc_dmd *dmd = NULL;
        ck_assert(dlpc_dmd_create(&dmd, small.flash.data, small.flash.bytes, &error) == DLPC_OK);
        dmd->move_ticks = LOAD_TICKS;
        for (const char *action = cases[i][0]; *action; action++)
            act(&dmd->port, *action);
        ck_assert_int_eq(dlpc_dmd_step(dmd, &error), cases[i][1] ? DLPC_NO_FIT : DLPC_OK);
        ck_assert_msg(!cases[i][1] || strstr(error.message, cases[i][1]), "%s: %s", cases[i][0],
                      error.message);
        dlpc_dmd_destroy(&dmd);
    }
    small_image_close(&small);
}
END_TEST

START_TEST(a_load_takes_the_longer_of_loading_and_reading)
{
    small_image small = small_image_open("stream", NULL);
    dlpc_port *port = &small.dmd->port;
    load(port, 0, SMALL_ROWS);
    ck_assert(!port->wait_until(port, LOAD_TICKS - 1));
    ck_assert_uint_eq(port->now(port), LOAD_TICKS);

    /* 200 MB/s is five bytes a tick. */
    uint8_t bytes[100];
    load(port, 0, SMALL_ROWS);
    for (int i = 0; i < 200; i++)
        port->flash.read(&port->flash, 0, bytes, sizeof bytes);
    ck_assert_uint_eq(port->now(port), LOAD_TICKS + 4000);
    small_image_close(&small);
}
END_TEST

START_TEST(the_last_microseconds_of_rest_do_not_switch_the_mirrors_too_soon)
{
    small_image small = small_image_open("stream", NULL);
    dlpc_dmd *dmd = small.dmd;
    ck_assert_int_eq(dlpc_dmd_step(dmd, &error), DLPC_OK);
    dlpc_player_rest(&dmd->player);
    ck_assert_uint_gt(dmd->player.owed_us[0], 0);
    dmd->player.owed_us[0] = 2;
    dmd->least_switch_ticks = LOAD_TICKS + 1;
    const uint64_t latches = dmd->latches;
    ck_assert_int_eq(dlpc_dmd_step(dmd, &error), DLPC_OK);
    ck_assert_uint_eq(dmd->latches, latches + 2);
    small_image_close(&small);
}
END_TEST

/* Sums the light that leaves each mirror, from the LEDs' edges alone. */
typedef struct light_meter {
    dlpc_probe probe;
    uint64_t came_on;
    double lit[2][3];
    double reflected[2][MIRRORS][3];
} light_meter;

static void measure(dlpc_probe *probe, const dlpc_dmd *dmd, dlpc_signal signal)
{
    light_meter *meter = (light_meter *)probe;
    if (signal > DLPC_SIGNAL_WHITE)
        return;
    const double ticks = dmd->signals[signal] ? 0 : (double)(dmd->now - meter->came_on);
    const uint32_t position = dmd->signals[DLPC_SIGNAL_POSITION];
    meter->came_on = dmd->now;
    for (uint32_t colour = 0; colour < 3; colour++) {
        if (signal != DLPC_SIGNAL_WHITE && signal != DLPC_SIGNAL_RED + colour)
            continue;
        meter->lit[position][colour] += ticks;
        for (uint32_t i = 0; i < MIRRORS; i++) {
            const uint32_t bit = i / SMALL_COLUMNS * SMALL_ROW_BYTES * 8 + i % SMALL_COLUMNS;
            if (dmd->mirrors[bit / 8] & 0x80 >> bit % 8)
                meter->reflected[position][i][colour] += ticks;
        }
    }
}

static void expect_dump(const light_meter *meter, uint32_t position, const char *path)
{
    static uint16_t dumped[MIRRORS * 3];
    png_image png = {.version = PNG_IMAGE_VERSION};
    ck_assert_msg(png_image_begin_read_from_file(&png, path), "%s", path);
    ck_assert(png.width == SMALL_COLUMNS && png.height == SMALL_ROWS);
    png.format = PNG_FORMAT_LINEAR_RGB;
    ck_assert(png_image_finish_read(&png, NULL, dumped, 0, NULL));
    uint32_t unequal = 0;
    uint32_t bright = 0;
    for (uint32_t i = 0; i < MIRRORS * 3; i++) {
        const double light = meter->reflected[position][i / 3][i % 3] / meter->lit[position][i % 3];
        unequal += !(fabs(65535 * light - dumped[i]) < 0.6);
        bright += light > 0.25;
    }
    ck_assert_uint_eq(unequal, 0);
    ck_assert_uint_gt(bright, MIRRORS / 2);
}

static void expect_light_as_dumped(const char *profile, const char *key, const char *value)
{
    small_image small = small_image_open(profile, (const dlpc_option[]){{key, value}, {0}});
    const dlpc_dump_request request = {.mode = DLPC_DUMP_MIRRORS, .output = "dump"};
    ck_assert_int_eq(dlpc_dump(small.image, &request, NULL, &error), DLPC_OK);
    const uint32_t positions = dlpc_image_describe(small.image)->sequences[0].positions;
    dlpc_port *port = &small.dmd->port;
    dlpc_player_play(&small.dmd->player, FOUR_FRAMES, DLPC_PLAY_ONCE);
    for (int frame = 0; frame < 4; frame++) {
        light_meter meter = {.probe = {measure}};
        small.dmd->probe = &meter.probe;
        ck_assert_int_eq(dlpc_dmd_step(small.dmd, &error), DLPC_OK);
        ck_assert(port->wait_until(port, small.dmd->player.due));
        for (uint32_t position = 0; position < positions; position++) {
            const char *suffix = position ? "-b" : "-a";
            char path[64];
            snprintf(path, sizeof path, "dump/frame-%05d%s.png", frame,
                     positions > 1 ? suffix : "");
            expect_dump(&meter, position, path);
        }
        small.dmd->probe = NULL;
    }
    small_image_close(&small);
}

START_TEST(simulated_light_equals_the_mirrors_dump)
{
    for (int kind = 0; kind < SMALL_PROFILES; kind++) {
        const char *profile = small_profiles[kind];
        expect_light_as_dumped(profile, "balance", "0");
        expect_light_as_dumped(profile, "balance", "50");
        expect_light_as_dumped(profile, "mono", "on");
        expect_light_as_dumped(profile, "pixel-shift", "on");
    }
}
END_TEST

Suite *dmd_suite(void)
{
    const TTest *const tests[] = {each_kind_of_violation_is_rejected,
                                  a_load_takes_the_longer_of_loading_and_reading,
                                  the_last_microseconds_of_rest_do_not_switch_the_mirrors_too_soon,
                                  simulated_light_equals_the_mirrors_dump, NULL};
    return suite_of("dmd", tests);
}
