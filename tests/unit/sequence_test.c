#include "suites.h"
#include "timing_settings.h"

#include "dlpc/sequence.h"
#include "sequence/leds.h"
#include "sequence/sequence.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static dlpc_error error;
static dlpc_sequence sequence;

static void compile(const dlpc_settings *settings, uint32_t least_slot_ticks)
{
    const dlpc_status status =
        dlpc_sequence_compile(clip_of(settings), least_slot_ticks, &sequence, &error);
    ck_assert_msg(status == DLPC_OK, "%g fps: %s", settings->fps, error.message);
}

static void expect_slots_tile_the_frame(const dlpc_settings *settings, uint32_t least_slot_ticks)
{
    const dlpc_part *part = &settings->part;
    uint64_t total = 0;
    bool legal = true;
    for (uint32_t i = 0; i < sequence.slot_count; i++) {
        const dlpc_slot *slot = &sequence.slots[i];
        legal = legal && slot->duration_ticks >= least_slot_ticks &&
                slot->duration_ticks >= dlpc_ticks_of_ns(part->tick_hz, part->load_ns) &&
                slot->duration_ticks >=
                    slot->lit_ticks + dlpc_ticks_of_ns(part->tick_hz, part->settle_ns) &&
                (slot->led == DLPC_LED_NONE) == (slot->lit_ticks == 0) &&
                (slot->led == DLPC_LED_NONE || !slot->invert);
        total += slot->duration_ticks;
    }
    ck_assert(legal);
    ck_assert_uint_eq(total, sequence.frame_ticks);
    ck_assert(fabs(sequence.frame_ticks - part->tick_hz / settings->fps) <=
              (settings->balance == 50 ? 3.5 : 0.5));
}

static void expect_binary_weights(const dlpc_settings *settings)
{
    uint64_t lit[256] = {0};
    for (uint32_t i = 0; i < sequence.slot_count; i++)
        lit[sequence.slots[i].plane] += sequence.slots[i].lit_ticks;
    uint32_t plane = 0;
    for (uint32_t i = 0; i < dlpc_positions(settings) * dlpc_channels(settings); i++) {
        for (uint32_t bit = 1; bit < settings->bits[i % dlpc_channels(settings)]; bit++, plane++)
            ck_assert_uint_eq(lit[plane], 2 * lit[plane + 1]);
        ck_assert_uint_gt(lit[plane++], 0);
    }
    ck_assert_uint_eq(plane, sequence.planes);
}

static void expect_no_flicker(dlpc_led led)
{
    bool alone = true;
    for (uint32_t i = 0; i < sequence.slot_count; i++)
        alone = alone && (sequence.slots[i].led == led || sequence.slots[i].led == DLPC_LED_NONE);
    uint64_t now = 0;
    uint64_t went_dark = 0;
    uint64_t longest = 0;
    uint32_t runs = 0;
    for (uint32_t i = 0; i < 2 * sequence.slot_count; i++) {
        const dlpc_slot *slot = &sequence.slots[i % sequence.slot_count];
        if (slot->led == led) {
            longest = now - went_dark > longest ? now - went_dark : longest;
            went_dark = now + slot->lit_ticks;
            runs += alone || sequence.slots[(i + 1) % sequence.slot_count].led != led;
        }
        now += slot->duration_ticks;
    }
    ck_assert_uint_le(longest * 200, sequence.tick_hz);
    ck_assert_uint_ge((uint64_t)runs * sequence.tick_hz, 200 * now);
}

/* The worst content sets each plane's bit to whichever keeps the mirror on, or off, for longer. */
static void expect_balance(double percent)
{
    uint64_t held[256][2] = {{0}};
    for (uint32_t i = 0; i < sequence.slot_count; i++)
        held[sequence.slots[i].plane][sequence.slots[i].invert] += sequence.slots[i].duration_ticks;
    uint64_t least_on = held[DLPC_NO_PLANE][1];
    uint64_t least_off = held[DLPC_NO_PLANE][0];
    for (uint32_t plane = 0; plane < sequence.planes; plane++) {
        const uint64_t certain = held[plane][held[plane][1] < held[plane][0]];
        least_on += certain;
        least_off += certain;
    }
    ck_assert(100.0 * (double)least_on >= percent * sequence.frame_ticks);
    ck_assert(100.0 * (double)least_off >= percent * sequence.frame_ticks);
}

static void expect_dark_moves(const dlpc_settings *settings)
{
    uint32_t moves = 0;
    uint64_t since_move = 0;
    bool legal = true;
    for (uint32_t i = 0; i < sequence.slot_count; i++) {
        const dlpc_slot *slot = &sequence.slots[i];
        if (slot->position != sequence.slots[(i ? i : sequence.slot_count) - 1].position) {
            moves++;
            since_move = 0;
        }
        if (slot->led != DLPC_LED_NONE)
            legal = legal && (slot->plane >= sequence.planes / 2) == slot->position &&
                    since_move >= dlpc_ticks_of_ns(sequence.tick_hz, settings->part.move_ns);
        since_move += slot->duration_ticks;
    }
    ck_assert(legal && moves == 2);
}

static void expect_sound(const dlpc_settings *settings, uint32_t least_slot_ticks)
{
    expect_slots_tile_the_frame(settings, least_slot_ticks);
    expect_binary_weights(settings);
    for (uint32_t c = 0; c < dlpc_channels(settings); c++)
        expect_no_flicker(settings->mono ? DLPC_LED_WHITE : (dlpc_led)(DLPC_LED_RED + c));
    expect_balance(settings->balance);
    if (settings->pixel_shift)
        expect_dark_moves(settings);
}

START_TEST(defaults_are_lit_for_nine_tenths_in_the_colour_shares)
{
    const dlpc_settings parts[] = {timing_settings(25, 210000), timing_settings(60, 210000),
                                   timing_settings(60, 102000), timing_settings(60, 73000)};
    for (size_t p = 0; p < sizeof parts / sizeof *parts; p++) {
        compile(&parts[p], 0);
        expect_sound(&parts[p], 0);
        ck_assert_double_ge(dlpc_sequence_lit_percent(&sequence), 90);
        ck_assert_uint_le(sequence.slot_count, 100);
        double lit[DLPC_LED_WHITE] = {0};
        for (uint32_t i = 0; i < sequence.slot_count; i++)
            lit[sequence.slots[i].led] += sequence.slots[i].lit_ticks;
        for (int c = 0; c < 3; c++)
            ck_assert_double_eq_tol(100 * lit[1 + c] / (lit[1] + lit[2] + lit[3]),
                                    parts[p].leds.duty[c], 0.02);
    }
}
END_TEST

START_TEST(every_rate_and_balance_compiles_on_ordinary_parts)
{
    const double rates[] = {0.75, 1, 2, 7.5, 12, 23.976, 25, 29.97, 50, 60, 100};
    const double balances[] = {0, 0.1, 10, 12, 12.3, 30, 49.6, 49.99, 50};
    for (size_t r = 0; r < sizeof rates / sizeof *rates; r++) {
        for (size_t i = 0; i < 3 * sizeof balances / sizeof *balances; i++) {
            dlpc_settings settings = timing_settings(rates[r], i % 3 == 2 ? 73000 : 210000);
            settings.mono = i % 3 == 1;
            settings.pixel_shift = i % 3 == 2;
            settings.balance = balances[i / 3];
            if (settings.fps < 1 && settings.balance > 0)
                continue;
            compile(&settings, 0);
            expect_sound(&settings, 0);
        }
    }
}
END_TEST

START_TEST(balance_costs_hardly_more_than_its_share)
{
    dlpc_settings settings = timing_settings(25, 210000);
    for (int balance = 0; balance <= 50; balance += 10) {
        settings.balance = balance;
        double cost = 0;
        ck_assert_int_eq(dlpc_balance_cost(&settings, &cost, &error), DLPC_OK);
        ck_assert(cost >= balance && cost <= balance + 2.5);
    }
}
END_TEST

/* Each quarter of the frame gives a quarter of the light, to within 3 of the 127 levels. */
START_TEST(middle_levels_are_spread_over_the_frame)
{
    const dlpc_settings settings = timing_settings(25, 210000);
    compile(&settings, 0);
    for (uint32_t level = 1; level < 128; level++) {
        double light[5] = {0};
        uint64_t now = 0;
        for (uint32_t i = 0; i < sequence.slot_count; now += sequence.slots[i++].duration_ticks) {
            const dlpc_slot *slot = &sequence.slots[i];
            if (slot->led == DLPC_LED_GREEN && level >> (13 - slot->plane) & 1) {
                light[4 * now / sequence.frame_ticks] += slot->lit_ticks;
                light[4] += slot->lit_ticks;
            }
        }
        for (int quarter = 0; quarter < 4; quarter++)
            ck_assert_double_eq_tol(level * light[quarter] / light[4], level / 4.0, 3);
    }
}
END_TEST

/* Applies the option that a refusal names. */
static bool take_advice(dlpc_settings *settings, const char *message, const char *option)
{
    const char *at = strstr(message, option);
    if (!at)
        return false;
    at += strlen(option);
    if (strcmp(option, "--fps ") == 0)
        settings->fps = strtod(at, NULL);
    else
        for (uint32_t c = 0; c < dlpc_channels(settings); c++, at += strspn(at, "0123456789") + 1)
            settings->bits[c] = (uint32_t)strtoul(at, NULL, 10);
    return true;
}

static void expect_advice_works(const dlpc_settings *settings, uint32_t least_slot_ticks)
{
    const dlpc_error refusal = error;
    dlpc_settings slower = *settings;
    const bool rate_named = take_advice(&slower, refusal.message, "--fps ");
    const bool either = strstr(refusal.message, "and so would") != NULL;
    dlpc_settings coarser = either ? *settings : slower;
    const bool depth_named = take_advice(&coarser, refusal.message, "--bits ");
    ck_assert_msg(rate_named || depth_named, "%s", refusal.message);
    compile(&coarser, least_slot_ticks);
    if (either)
        compile(&slower, least_slot_ticks);
}

START_TEST(a_refusal_names_a_rate_and_a_depth_that_work)
{
    dlpc_settings settings = timing_settings(400, 210000);
    ck_assert_int_eq(dlpc_sequence_compile(clip_of(&settings), 0, &sequence, &error), DLPC_NO_FIT);
    /* Twenty loads of 210 us fit 238 times in a second, and eleven in 2.5 ms. */
    ck_assert_ptr_nonnull(strstr(error.message, "--fps 238 would work, and so would --bits 4,4,3"));
    expect_advice_works(&settings, 0);

    settings.fps = 0.01;
    ck_assert_int_eq(dlpc_sequence_compile(clip_of(&settings), 0, &sequence, &error), DLPC_NO_FIT);
    expect_advice_works(&settings, 0);

    settings = timing_settings(25, 6000000);
    ck_assert_int_eq(dlpc_sequence_compile(clip_of(&settings), 0, &sequence, &error), DLPC_NO_FIT);
    ck_assert_ptr_nonnull(strstr(error.message, "no frame rate or depth works"));
}
END_TEST

START_TEST(random_settings_are_sound_or_refused_with_advice)
{
    uint64_t seed = 3;
    uint32_t compiled = 0;
    for (int trial = 0; trial < 400; trial++) {
        dlpc_settings settings = timing_settings(0.5 * pow(1.007, next_random(&seed) % 1000),
                                                 50000 + next_random(&seed) % 200000);
        for (int c = 0; c < 3; c++) {
            settings.bits[c] = 1 + next_random(&seed) % 12;
            settings.leds.duty[c] = 2 + next_random(&seed) % 60;
        }
        settings.mono = next_random(&seed) % 4 == 0;
        settings.pixel_shift = next_random(&seed) % 3 == 0;
        settings.balance = next_random(&seed) % 2 ? next_random(&seed) % 51 : 0;
        const uint32_t least_slot_ticks = next_random(&seed) % 16000;
        if (dlpc_sequence_compile(clip_of(&settings), least_slot_ticks, &sequence, &error) ==
            DLPC_OK) {
            expect_sound(&settings, least_slot_ticks);
            compiled++;
        } else {
            ck_assert_int_eq(error.status, DLPC_NO_FIT);
            expect_advice_works(&settings, least_slot_ticks);
        }
    }
    ck_assert_uint_gt(compiled, 250);
}
END_TEST

static uint64_t lit_ticks_of(dlpc_led led, uint32_t first_plane, uint32_t planes)
{
    uint64_t lit = 0;
    for (uint32_t i = 0; i < sequence.slot_count; i++) {
        const dlpc_slot *slot = &sequence.slots[i];
        if (slot->led == led && slot->plane >= first_plane && slot->plane < first_plane + planes)
            lit += slot->lit_ticks;
    }
    return lit;
}

/* Under each LED a channel has binary weights, and at its highest level it shows its colour. */
static void expect_channels(const dlpc_settings *settings)
{
    const dlpc_light_plan *plan = &settings->plan;
    for (uint32_t i = 0; i < 3; i++) {
        const dlpc_led led = (dlpc_led)(DLPC_LED_RED + i);
        for (uint32_t c = 0, first = 0; c < plan->channels.count; first += plan->bits[c++]) {
            const double lit = (double)lit_ticks_of(led, first, plan->bits[c]) * sequence.positions;
            ck_assert_double_eq_tol(lit / sequence.white_ticks[i], plan->channels.at[c][i], 0.003);
            for (uint32_t plane = first + 1; plane < first + plan->bits[c]; plane++)
                ck_assert_uint_eq(lit_ticks_of(led, plane - 1, 1), 2 * lit_ticks_of(led, plane, 1));
        }
        const uint64_t lit = lit_ticks_of(led, 0, sequence.planes);
        if (lit)
            expect_no_flicker(led);
        if (settings->leds.max_duty[i] > 0)
            ck_assert(100.0 * (double)lit <= settings->leds.max_duty[i] * sequence.frame_ticks);
    }
}

static dlpc_settings random_palette_settings(uint64_t *seed)
{
    const bool shift = next_random(seed) % 4 == 0;
    dlpc_settings settings = timing_settings(12 + next_random(seed) % 49, shift ? 73000 : 210000);
    dlpc_colors *channels = &settings.plan.channels;
    settings.pixel_shift = shift;
    settings.boost = next_random(seed) % 2;
    settings.balance = next_random(seed) % 2 ? next_random(seed) % 51 : 0;
    channels->count = 1 + next_random(seed) % 3;
    for (uint32_t led = 0; led < 3; led++) {
        settings.leds.max_duty[led] = next_random(seed) % 4 ? 0 : 20 + next_random(seed) % 60;
        for (uint32_t c = 0; c < channels->count; c++)
            if (led == c || next_random(seed) % 2)
                channels->at[c][led] = (float)(5 + next_random(seed) % 96) / 100;
    }
    dlpc_clip_plan clip = *clip_of(&settings);
    dlpc_plan_bits(&clip);
    settings.plan = clip.light;
    return settings;
}

START_TEST(random_palettes_keep_their_colours_and_every_rule)
{
    uint64_t seed = 5;
    uint32_t compiled = 0;
    for (int trial = 0; trial < 300; trial++) {
        dlpc_settings settings = random_palette_settings(&seed);
        if (dlpc_sequence_compile(clip_of(&settings), 0, &sequence, &error) != DLPC_OK)
            continue;
        compiled++;
        expect_slots_tile_the_frame(&settings, 0);
        expect_channels(&settings);
        expect_balance(settings.balance);
        if (settings.pixel_shift)
            expect_dark_moves(&settings);
        ck_assert(settings.boost || sequence.light_gain <= 1);

        const double gained_green = sequence.white_ticks[1] / sequence.light_gain;
        settings.plan.channels.count = 0;
        compile(&settings, 0);
        ck_assert_double_eq_tol(
            gained_green / (double)lit_ticks_of(DLPC_LED_GREEN, 0, sequence.planes), 1, 0.005);
    }
    ck_assert_uint_gt(compiled, 250);
}
END_TEST

Suite *sequence_suite(void)
{
    const TTest *const tests[] = {defaults_are_lit_for_nine_tenths_in_the_colour_shares,
                                  every_rate_and_balance_compiles_on_ordinary_parts,
                                  balance_costs_hardly_more_than_its_share,
                                  middle_levels_are_spread_over_the_frame,
                                  a_refusal_names_a_rate_and_a_depth_that_work,
                                  random_settings_are_sound_or_refused_with_advice,
                                  random_palettes_keep_their_colours_and_every_rule,
                                  NULL};
    return suite_of("sequence", tests);
}
