#include "suites.h"
#include "timing_settings.h"

#include "sequence/duty.h"
#include "sequence/sequence.h"

#include <math.h>
#include <string.h>

enum {
    COLUMNS = 77,
    ROWS = 5,
    ROW_BYTES = 10,
    PLANE_BYTES = ROWS * ROW_BYTES,
    MIRRORS = COLUMNS * ROWS,
};

static const dlpc_array array = {.columns = COLUMNS, .rows = ROWS};
static dlpc_error error;
static dlpc_sequence sequence;
static uint8_t planes[DLPC_MAX_PLANES][PLANE_BYTES];

static dlpc_duty_map *new_map(const dlpc_settings *settings)
{
    dlpc_duty_map *map = NULL;
    ck_assert_int_eq(dlpc_sequence_compile(clip_of(settings), 0, &sequence, &error), DLPC_OK);
    ck_assert_int_eq(dlpc_duty_map_create(&map, &array, &sequence, &error), DLPC_OK);
    return map;
}

static bool bit_of(const uint8_t *plane, uint32_t mirror)
{
    return plane[mirror / COLUMNS * ROW_BYTES + mirror % COLUMNS / 8] >>
               (7 - mirror % COLUMNS % 8) &
           1;
}

static double duty_of(const dlpc_duty_map *map, uint32_t mirror)
{
    return dlpc_duty_map_at(map, mirror % COLUMNS, mirror / COLUMNS);
}

static void fill_at_random(uint64_t *seed)
{
    for (uint32_t i = 0; i < sizeof planes; i++)
        planes[i / PLANE_BYTES][i % PLANE_BYTES] = (uint8_t)next_random(seed);
}

/* DLP2010 data sheet, tables 7-2 and 7-3: red, green and blue in percent, then the duty. The table
 * is nominal: it counts no time for loading or settling. */
START_TEST(the_data_sheets_duty_table_is_reproduced)
{
    static const int rows[14][4] = {
        {0, 0, 0, 0},    {100, 0, 0, 50}, {0, 100, 0, 20},   {0, 0, 100, 30},     {12, 0, 0, 6},
        {0, 35, 0, 7},   {0, 0, 60, 18},  {100, 100, 0, 70}, {0, 100, 100, 50},   {100, 0, 100, 80},
        {12, 35, 0, 13}, {0, 35, 60, 25}, {12, 0, 60, 24},   {100, 100, 100, 100}};
    dlpc_settings settings = timing_settings(60, 100);
    settings.part.settle_ns = 0;
    settings.leds = (dlpc_led_settings){.duty = {50, 20, 30}};
    settings.bits[0] = settings.bits[1] = settings.bits[2] = 10;
    for (int row = 0; row < 14; row++) {
        dlpc_duty_map *map = new_map(&settings);
        for (int plane = 0; plane < 30; plane++) {
            const int level = (rows[row][plane / 10] * 1023 + 50) / 100;
            memset(planes[plane], level >> (9 - plane % 10) & 1 ? 0xFF : 0, PLANE_BYTES);
        }
        dlpc_duty_map_add(map, (const uint8_t *)planes, 1);
        ck_assert_double_eq_tol(dlpc_duty_map_range(map).min, rows[row][3], 0.15);
        ck_assert_double_eq_tol(dlpc_duty_map_range(map).max, rows[row][3], 0.15);
        dlpc_duty_map_destroy(&map);
    }
}
END_TEST

START_TEST(duty_equals_a_count_slot_by_slot)
{
    uint64_t seed = 1;
    for (int variant = 0; variant < 4; variant++) {
        dlpc_settings settings = timing_settings(50, 73000);
        settings.balance = variant & 1 ? 20 : 0;
        settings.pixel_shift = variant & 2;
        dlpc_duty_map *map = new_map(&settings);
        uint64_t on[MIRRORS] = {0};
        for (uint32_t repeats = 1; repeats <= 3; repeats++) {
            fill_at_random(&seed);
            dlpc_duty_map_add(map, (const uint8_t *)planes, repeats);
            for (uint32_t i = 0; i < sequence.slot_count * MIRRORS; i++) {
                const dlpc_slot *slot = &sequence.slots[i / MIRRORS];
                if ((slot->plane != DLPC_NO_PLANE && bit_of(planes[slot->plane], i % MIRRORS)) !=
                    slot->invert)
                    on[i % MIRRORS] += repeats * slot->duration_ticks;
            }
        }
        for (uint32_t mirror = 0; mirror < MIRRORS; mirror++)
            ck_assert_double_eq_tol(duty_of(map, mirror),
                                    100.0 * (double)on[mirror] / 6 / sequence.frame_ticks, 1e-10);
        dlpc_duty_map_destroy(&map);
    }
}
END_TEST

START_TEST(full_balance_is_exactly_even_and_needs_no_rest)
{
    uint64_t seed = 2;
    dlpc_settings settings = timing_settings(60, 73000);
    settings.balance = 50;
    settings.pixel_shift = true;
    dlpc_duty_map *map = new_map(&settings);
    fill_at_random(&seed);
    dlpc_duty_map_add(map, (const uint8_t *)planes, 1000000);
    const dlpc_rest rest = dlpc_rest_pattern(map, (uint8_t *)planes);
    ck_assert(rest.duty.min == 50 && rest.duty.max == 50 && rest.seconds == 0);
    dlpc_duty_map_destroy(&map);
}
END_TEST

START_TEST(a_logo_on_black_is_undone_by_as_long_a_rest)
{
    const dlpc_settings settings = timing_settings(25, 210000);
    dlpc_duty_map *map = new_map(&settings);
    memset(planes, 0, sizeof planes);
    for (int plane = 0; plane < 20; plane++)
        planes[plane][12] = 0x3C;
    dlpc_duty_map_add(map, (const uint8_t *)planes, 50);
    const dlpc_rest rest = dlpc_rest_pattern(map, (uint8_t *)planes);
    ck_assert_double_eq_tol(rest.seconds, 2, 1e-9);
    ck_assert(fabs(rest.duty.min - 50) < 1e-9 && fabs(rest.duty.max - 50) < 1e-9);
    ck_assert(planes[0][12] == 0xC3 && planes[1][12] == 0xC3 && planes[1][11] == 0xFF);
    dlpc_duty_map_destroy(&map);
}
END_TEST

START_TEST(rest_moves_no_mirror_away_from_even)
{
    uint64_t seed = 4;
    const dlpc_settings settings = timing_settings(25, 210000);
    dlpc_duty_map *map = new_map(&settings);
    fill_at_random(&seed);
    dlpc_duty_map_add(map, (const uint8_t *)planes, 25);
    const dlpc_rest rest = dlpc_rest_pattern(map, (uint8_t *)planes);
    dlpc_duty_range reached = {100, 0};
    for (uint32_t mirror = 0; mirror < MIRRORS; mirror++) {
        const double resting = 50 * (bit_of(planes[0], mirror) + bit_of(planes[1], mirror));
        const double after = (duty_of(map, mirror) + rest.seconds * resting) / (1 + rest.seconds);
        ck_assert_double_le(fabs(after - 50), fabs(duty_of(map, mirror) - 50) + 1e-9);
        reached = (dlpc_duty_range){fmin(reached.min, after), fmax(reached.max, after)};
    }
    ck_assert_double_eq_tol(rest.duty.min, reached.min, 1e-9);
    ck_assert_double_eq_tol(rest.duty.max, reached.max, 1e-9);
    ck_assert(reached.min >= 39 && reached.max <= 61);
    dlpc_duty_map_destroy(&map);
}
END_TEST

Suite *duty_suite(void)
{
    const TTest *const tests[] = {the_data_sheets_duty_table_is_reproduced,
                                  duty_equals_a_count_slot_by_slot,
                                  full_balance_is_exactly_even_and_needs_no_rest,
                                  a_logo_on_black_is_undone_by_as_long_a_rest,
                                  rest_moves_no_mirror_away_from_even,
                                  NULL};
    return suite_of("duty", tests);
}
