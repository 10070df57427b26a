/* The player, with the simulated DMD as its port. Every test runs in each profile. */
#include "small_image.h"
#include "suites.h"

#include <stdio.h>
#include <string.h>

static dlpc_error error;
static small_image small;
static dlpc_player *player;
static uint32_t wrong_planes;
static uint64_t rest_ticks[3][2]; /* by clip and rest plane */
static uint64_t *resting;
static uint64_t last_latch;

static const dlpc_clip_info *info_of(uint32_t clip)
{
    return &dlpc_image_describe(small.image)->clips[clip];
}

static bool mirrors_hold(const dlpc_planes *planes, uint32_t plane, bool invert)
{
    for (uint32_t i = 0; i < SMALL_PLANE_BYTES; i++) {
        const uint8_t byte =
            plane < planes->count ? planes->bits[plane * SMALL_PLANE_BYTES + i] : 0;
        if (small.dmd->mirrors[i] != (uint8_t)(invert ? ~byte : byte))
            return false;
    }
    return true;
}

static uint64_t *find_rest_plane(uint32_t plane)
{
    for (uint32_t clip = FOUR_FRAMES; clip <= STILL; clip++) {
        dlpc_planes planes;
        if (info_of(clip)->address == player->current->clip.body.address &&
            dlpc_image_read_rest(small.image, clip, &planes, &error) == DLPC_OK &&
            mirrors_hold(&planes, plane, false))
            return &rest_ticks[clip][plane];
    }
    wrong_planes++;
    return NULL;
}

/* Compares every plane that is latched with what the image's reader gives. */
static void watch(dlpc_probe *probe, const dlpc_dmd *dmd, dlpc_signal signal)
{
    (void)probe;
    if ((signal != DLPC_SIGNAL_LATCH && signal != DLPC_SIGNAL_PARKED) || !dmd->signals[signal])
        return;
    if (resting)
        *resting += dmd->now - last_latch;
    resting = NULL;
    last_latch = dmd->now;
    const uint32_t plane = dmd->signals[DLPC_SIGNAL_PLANE];
    dlpc_planes planes;
    if (signal == DLPC_SIGNAL_PARKED)
        return;
    if (player->state == DLPC_PLAYER_RESTING)
        resting = find_rest_plane(plane);
    else if (dlpc_image_read_frame(small.image, player->shown_clip, player->shown_frame, &planes,
                                   &error) != DLPC_OK ||
             !mirrors_hold(&planes, plane, dmd->signals[DLPC_SIGNAL_INVERT]))
        wrong_planes++;
}

static void in_each_profile(void (*test)(void), const dlpc_option *options)
{
    static dlpc_probe probe = {watch};
    for (int kind = 0; kind < SMALL_PROFILES; kind++) {
        small = small_image_open(small_profiles[kind], options);
        small.dmd->probe = &probe;
        small.dmd->move_ticks = 40000;
        player = &small.dmd->player;
        resting = NULL;
        memset(rest_ticks, 0, sizeof rest_ticks);
        test();
        ck_assert_uint_eq(wrong_planes, 0);
        ck_assert_msg(!small.dmd->violation, "%s", small.dmd->violation);
        small_image_close(&small);
    }
}

static void step(void)
{
    ck_assert_msg(dlpc_dmd_step(small.dmd, &error) == DLPC_OK, "%s", error.message);
}

/* `frames` is a letter for the clip and a digit for the frame, for each step. Each must begin on
 * the tick that the one before ends. */
static void expect_frames(const char *frames)
{
    const dlpc_image_info *info = dlpc_image_describe(small.image);
    for (uint64_t due = 0; *frames; frames += 2) {
        step();
        ck_assert_int_eq('a' + player->shown_clip, frames[0]);
        ck_assert_int_eq('0' + (int)player->shown_frame, frames[1]);
        ck_assert(small.dmd->step_began != UINT64_MAX && (!due || small.dmd->step_began == due));
        due = small.dmd->step_began +
              info->sequences[info_of(player->shown_clip)->sequence].frame_ticks;
    }
}

static void expect_dark_and_parked(void)
{
    const uint64_t latches = small.dmd->latches;
    step();
    ck_assert(player->state == DLPC_PLAYER_PARKED && small.dmd->signals[DLPC_SIGNAL_PARKED]);
    ck_assert_uint_eq(small.dmd->latches, latches);
    for (int led = DLPC_SIGNAL_RED; led <= DLPC_SIGNAL_WHITE; led++)
        ck_assert(!small.dmd->signals[led] && small.dmd->pulses[led].rises == UINT64_MAX);
}

static void rest_until_parked(void)
{
    const uint64_t lit_ticks = small.dmd->lit_ticks;
    for (int steps = 0; steps < 100 && player->state == DLPC_PLAYER_RESTING; steps++)
        step();
    ck_assert_uint_eq(small.dmd->lit_ticks, lit_ticks);
    expect_dark_and_parked();
}

/* The image gives rest in whole milliseconds. */
static void expect_rested(uint32_t clip, double plays)
{
    ck_assert(info_of(clip)->rest_s > 0);
    for (int plane = 0; plane < 2; plane++)
        ck_assert_double_eq_tol((double)rest_ticks[clip][plane] / 40e6,
                                plays * info_of(clip)->rest_s / 2, 0.0002);
}

static void play(uint32_t clip, dlpc_ending ending)
{
    ck_assert_int_eq(dlpc_player_play(player, clip, ending), DLPC_ROM_OK);
}

static void queue(uint32_t clip, dlpc_ending ending)
{
    ck_assert_int_eq(dlpc_player_queue(player, clip, ending), DLPC_ROM_OK);
}

static void once(void)
{
    expect_dark_and_parked();
    ck_assert_int_eq(dlpc_player_play(player, 3, DLPC_PLAY_ONCE), DLPC_ROM_OUT_OF_RANGE);
    play(FOUR_FRAMES, DLPC_PLAY_ONCE);
    expect_frames("a0a1a2a3");
    rest_until_parked();
    expect_rested(FOUR_FRAMES, 1);
}

static void loop_hold_and_interrupt(void)
{
    play(FOUR_FRAMES, DLPC_PLAY_LOOP);
    expect_frames("a0a1a2a3a0a1a2a3a0");
    play(TWO_FRAMES, DLPC_PLAY_HOLD);
    expect_frames("b0b1b1b1");
    play(STILL, DLPC_PLAY_LOOP);
    expect_frames("c0c0c0");
}

static void gapless_queue(void)
{
    queue(STILL, DLPC_PLAY_ONCE);
    queue(FOUR_FRAMES, DLPC_PLAY_LOOP);
    expect_frames("c0a0a1a2a3a0");
    queue(TWO_FRAMES, DLPC_PLAY_HOLD);
    expect_frames("a1a2a3b0b1b1");
    queue(FOUR_FRAMES, DLPC_PLAY_ONCE);
    expect_frames(player->rom.profile != DLPC_OPEN_STREAM ? "b1b1a0a1a2" : "b1a0a1a2");
    /* Too late for `store` to leave no gap, but not lost. */
    queue(STILL, DLPC_PLAY_ONCE);
    expect_frames("a3");
    expect_frames("c0");
    rest_until_parked();
}

static void rest_is_owed_to_each_clip(void)
{
    play(TWO_FRAMES, DLPC_PLAY_LOOP);
    expect_frames("b0b1b0b1b0b1");
    play(STILL, DLPC_PLAY_HOLD);
    expect_frames("c0c0c0c0c0");
    dlpc_player_stop(player);
    expect_dark_and_parked();
    dlpc_player_rest(player);
    rest_until_parked();
    expect_rested(TWO_FRAMES, 3);
    expect_rested(STILL, 5);
}

static void a_held_frame_of_a_video_is_owed_no_rest(void)
{
    play(TWO_FRAMES, DLPC_PLAY_HOLD);
    expect_frames("b0b1b1b1b1");
    dlpc_player_rest(player);
    rest_until_parked();
    expect_rested(TWO_FRAMES, 1);
}

static void no_rest(void)
{
    play(STILL, DLPC_PLAY_ONCE);
    expect_frames("c0");
    expect_dark_and_parked();
}

static void autoplay_loops(void)
{
    expect_frames("b0b1b0b1");
}

static void autoplay_holds_a_still(void)
{
    expect_frames("c0c0c0");
}

static void repeats_and_parks(void)
{
    expect_frames("b0b1b0b1b0b1");
    rest_until_parked();
    expect_rested(TWO_FRAMES, 3);
}

/* Every clip is packed to play twice, and then to go on to the still. */
static void follows_the_chain(void)
{
    expect_frames("a0a1a2a3a0a1a2a3c0c0c0c0c0");
    play(TWO_FRAMES, DLPC_PLAY_AS_PACKED);
    expect_frames("b0b1b0b1c0");
    play(FOUR_FRAMES, DLPC_PLAY_AS_PACKED);
    queue(TWO_FRAMES, DLPC_PLAY_LOOP);
    expect_frames("a0a1a2a3b0b1b0b1b0b1");
    play(TWO_FRAMES, DLPC_PLAY_ONCE);
    expect_frames("b0b1");
    rest_until_parked();
}

static void over_temperature(void)
{
    play(FOUR_FRAMES, DLPC_PLAY_LOOP);
    small.dmd->temperature_c = 70;
    expect_frames("a0");
    small.dmd->temperature_c = 71;
    ck_assert_int_eq(dlpc_player_step(player), DLPC_ROM_TOO_HOT);
    expect_dark_and_parked();
    small.dmd->temperature_c = 60;
    play(FOUR_FRAMES, DLPC_PLAY_ONCE);
    expect_frames("a0a1");
}

/* One bit of each byte of the plane's record in turn; `watch` sees that none gets to the mirrors.
 */
static void damaged_plane(void)
{
    dlpc_rom_clip clip;
    dlpc_rom_frame frame;
    uint32_t bytes = 0;
    ck_assert(dlpc_rom_get_clip(&player->rom, FOUR_FRAMES, &clip) == DLPC_ROM_OK);
    ck_assert(dlpc_rom_get_frame(&player->rom, &clip, 1, &frame) == DLPC_ROM_OK);
    const uint32_t record = frame.planes[9 % frame.count];
    ck_assert(dlpc_rom_plane_bytes(&player->rom, &clip, record, &bytes) == DLPC_ROM_OK);
    ck_assert_uint_gt(bytes, 0);
    for (uint32_t i = 0; i < bytes; i++) {
        uint8_t *byte = small.flash.data + clip.body.address + record + i;
        *byte ^= (uint8_t)(1 << i % 8);
        play(FOUR_FRAMES, DLPC_PLAY_LOOP);
        dlpc_status status = dlpc_dmd_step(small.dmd, &error);
        status = status == DLPC_OK ? dlpc_dmd_step(small.dmd, &error) : status;
        ck_assert_int_eq(status, DLPC_BAD_INPUT);
        expect_dark_and_parked();
        *byte ^= (uint8_t)(1 << i % 8);
    }
}

static void slow_flash(void)
{
    small.dmd->hardware.read_bytes_per_s = 50000;
    play(FOUR_FRAMES, DLPC_PLAY_LOOP);
    dlpc_result result = DLPC_ROM_OK;
    for (int steps = 0; steps < 4 && result == DLPC_ROM_OK; steps++)
        result = dlpc_player_step(player);
    ck_assert_int_eq(result, DLPC_ROM_LATE);
    expect_dark_and_parked();
}

static void clock_wraps(void)
{
    small.dmd->now = UINT32_MAX - 1000000;
    play(TWO_FRAMES, DLPC_PLAY_LOOP);
    expect_frames("b0b1b0b1");
}

static void bare_port(void)
{
    dlpc_port *port = &small.dmd->port;
    port->start_decoding = port->await_decoding = NULL;
    port->array_temperature_c = NULL;
    port->move = NULL;
    loop_hold_and_interrupt();

    ck_assert_int_eq(dlpc_player_open(player, port, NULL, 0), DLPC_ROM_OK);
    play(STILL, DLPC_PLAY_ONCE);
    ck_assert_int_eq(dlpc_player_step(player),
                     player->rom.profile != DLPC_OPEN_STREAM ? DLPC_ROM_NO_MEMORY : DLPC_ROM_OK);
}

static const dlpc_option plain[] = {{"autoplay", "none"}, {0}};

START_TEST(a_clip_plays_once_rests_and_parks)
{
    in_each_profile(once, plain);
    in_each_profile(no_rest, (const dlpc_option[]){{"rest", "off"}, {0}});
}
END_TEST

START_TEST(clips_loop_hold_and_follow_each_other_without_a_gap)
{
    const dlpc_option shifted[] = {{"pixel-shift", "on"}, {"autoplay", "none"}, {0}};
    const dlpc_option balanced[] = {{"balance", "30"}, {"autoplay", "none"}, {0}};
    in_each_profile(loop_hold_and_interrupt, shifted);
    in_each_profile(gapless_queue, shifted);
    in_each_profile(gapless_queue, balanced);
    in_each_profile(clock_wraps, plain);
}
END_TEST

START_TEST(each_clip_gets_the_rest_that_it_is_owed)
{
    in_each_profile(rest_is_owed_to_each_clip, plain);
    in_each_profile(a_held_frame_of_a_video_is_owed_no_rest, plain);
}
END_TEST

START_TEST(the_power_up_clip_starts_by_itself)
{
    in_each_profile(autoplay_loops,
                    (const dlpc_option[]){{"autoplay", "two"}, {"loop", "on"}, {0}});
    in_each_profile(autoplay_holds_a_still, (const dlpc_option[]){{"autoplay", "still"}, {0}});
}
END_TEST

START_TEST(a_clip_repeats_and_the_next_follows_without_a_gap)
{
    in_each_profile(repeats_and_parks,
                    (const dlpc_option[]){{"autoplay", "two"}, {"repeat", "3"}, {0}});
    in_each_profile(follows_the_chain,
                    (const dlpc_option[]){{"repeat", "2"}, {"then", "still"}, {0}});
}
END_TEST

START_TEST(heat_damage_and_lateness_turn_the_leds_off_and_park)
{
    in_each_profile(over_temperature, plain);
    in_each_profile(damaged_plane, plain);
    in_each_profile(slow_flash, plain);
}
END_TEST

START_TEST(optional_callbacks_may_be_missing_but_not_frame_memory)
{
    in_each_profile(bare_port, plain);
}
END_TEST

Suite *player_suite(void)
{
    const TTest *const tests[] = {a_clip_plays_once_rests_and_parks,
                                  clips_loop_hold_and_follow_each_other_without_a_gap,
                                  each_clip_gets_the_rest_that_it_is_owed,
                                  the_power_up_clip_starts_by_itself,
                                  a_clip_repeats_and_the_next_follows_without_a_gap,
                                  heat_damage_and_lateness_turn_the_leds_off_and_park,
                                  optional_callbacks_may_be_missing_but_not_frame_memory,
                                  NULL};
    return suite_of("player", tests);
}
