#include "sequence/sequence.h"

#include "base/error.h"
#include "dlpc/sequence.h"
#include "sequence/leds.h"
#include "sequence/schedule.h"

#include <math.h>
#include <stdio.h>

enum {
    FASTEST_ADVICE_FPS = 1000,
    MOST_GAIN = 16, /* so that boost does not turn a nearly black clip's noise into a picture */
};

/* An LED that gives less than this part of a channel's brightest one is left out when its least
 * plane would be under a tick long. */
#define FAINT_LEVEL 0.02

/* What stays the same while other frame rates and depths are tried. */
typedef struct compiler {
    dlpc_clip_plan clip;
    uint32_t least_slot_ticks;
    uint32_t most_white; /* as in dlpc_schedule_request */
    dlpc_sequence *sequence;
    uint32_t *white; /* as dlpc_schedule() gives it */
} compiler;

static dlpc_led led_at(const dlpc_settings *settings, uint32_t index)
{
    return settings->mono ? DLPC_LED_WHITE : (dlpc_led)(DLPC_LED_RED + index);
}

static double share_of(const dlpc_clip_plan *clip, uint32_t led)
{
    return clip->settings->mono ? 1 : clip->light.leds.share[led];
}

static void add_channel(dlpc_schedule_request *request, const dlpc_clip_plan *clip,
                        uint32_t channel)
{
    const dlpc_settings *settings = clip->settings;
    float own_led[3] = {0};
    own_led[channel] = 1;
    const dlpc_colors *planned = &clip->light.channels;
    const float *levels = planned->count ? planned->at[channel] : own_led;
    const double brightest = fmaxf(levels[0], fmaxf(levels[1], levels[2]));
    const uint32_t bits = dlpc_clip_bits(clip)[channel];
    for (uint32_t led = 0; led < 3 && led < dlpc_led_count(settings); led++) {
        const double share = levels[led] * share_of(clip, led);
        const bool too_short = (request->period - request->dark) * share <= 1U << bits;
        if (levels[led] >= FAINT_LEVEL * brightest || !too_short)
            request->components[request->component_count++] =
                (dlpc_component){led_at(settings, led), request->planes, bits, share};
    }
    request->planes += bits;
}

static dlpc_schedule_request request_of(const compiler *c, uint32_t frame_ticks)
{
    const dlpc_settings *settings = c->clip.settings;
    const dlpc_part *part = &settings->part;
    const uint32_t positions = dlpc_positions(settings);
    dlpc_schedule_request request = {
        .period = frame_ticks / positions,
        /* The actuator is sent off in a dark slot, even if its move takes no time. */
        .move = settings->pixel_shift
                    ? dlpc_ticks_of_ns(part->tick_hz, part->move_ns ? part->move_ns : 1)
                    : 0,
        .balanced = settings->balance > 0,
        .least_slot = c->least_slot_ticks,
        .settle = dlpc_ticks_of_ns(part->tick_hz, part->settle_ns),
        /* Less the odd tick that the second position may get. */
        .longest_gap = part->tick_hz / DLPC_FLICKER_HZ - frame_ticks % positions,
        .least_rounds =
            (uint32_t)ceil((double)frame_ticks * DLPC_FLICKER_HZ / part->tick_hz / positions),
        .most_slots = DLPC_MAX_SLOTS / positions,
        .most_white = c->most_white,
    };
    request.dark =
        (uint32_t)fmax(request.move, ceil(frame_ticks * settings->balance / 100 / positions));
    if (request.dark > 0 && request.dark < request.least_slot)
        request.dark = request.least_slot;
    for (uint32_t led = 0; led < dlpc_led_count(settings); led++) {
        const double cap = settings->leds.max_duty[led];
        if (cap > 0)
            request.most_lit[led_at(settings, led)] = (uint32_t)fmax(request.period * cap / 100, 1);
    }
    for (uint32_t channel = 0; channel < dlpc_clip_channels(&c->clip); channel++)
        add_channel(&request, &c->clip, channel);
    return request;
}

/* The second position repeats the first with its own planes, and takes the frame's odd tick. */
static void add_second_position(dlpc_sequence *sequence)
{
    const uint32_t count = sequence->slot_count;
    for (uint32_t i = 0; i < count; i++) {
        dlpc_slot slot = sequence->slots[i];
        slot.position = 1;
        if (slot.plane != DLPC_NO_PLANE)
            slot.plane = (uint8_t)(slot.plane + sequence->planes / 2);
        slot.duration_ticks += i == count - 1 ? sequence->frame_ticks % 2 : 0;
        sequence->slots[sequence->slot_count++] = slot;
    }
}

static dlpc_schedule_result compile_at(const compiler *c, double fps)
{
    const dlpc_settings *settings = c->clip.settings;
    const double nearest = floor(settings->part.tick_hz / fps + 0.5);
    if (!(nearest <= INT32_MAX))
        return DLPC_SCHEDULE_NO_SLOTS;
    uint32_t frame_ticks = (uint32_t)nearest;
    const uint32_t positions = dlpc_positions(settings);
    dlpc_schedule_request request = request_of(c, frame_ticks);
    if (request.balanced && request.dark > request.period / 2) {
        /* Exactly 50/50 needs periods that can be halved. */
        frame_ticks -= frame_ticks % (2 * positions);
        request = request_of(c, frame_ticks);
    }
    if (request.period == 0 || request.dark > request.period / (request.balanced ? 2 : 1))
        return DLPC_SCHEDULE_NO_TIME;

    dlpc_sequence *sequence = c->sequence;
    *sequence = (dlpc_sequence){.tick_hz = settings->part.tick_hz,
                                .frame_ticks = frame_ticks,
                                .planes = dlpc_clip_planes(&c->clip),
                                .positions = positions};
    const dlpc_schedule_result result = dlpc_schedule(&request, sequence, c->white);
    if (result == DLPC_SCHEDULED && positions == 2)
        add_second_position(sequence);
    return result;
}

/* The nearest whole frame rate that works, or 0. */
static uint32_t working_fps(const compiler *c)
{
    const uint32_t from = (uint32_t)fmin(c->clip.settings->fps, FASTEST_ADVICE_FPS);
    for (uint32_t step = 0; step <= FASTEST_ADVICE_FPS; step++) {
        if (step < from && compile_at(c, from - step) == DLPC_SCHEDULED)
            return from - step;
        if (from + step < FASTEST_ADVICE_FPS && compile_at(c, from + step + 1) == DLPC_SCHEDULED)
            return from + step + 1;
    }
    return 0;
}

/* Takes a bit from the deepest colour, blue first, as the eye misses it least.
 * `settings` become the compiler's. */
static bool drop_bit(compiler *c, dlpc_settings *settings)
{
    uint32_t *bits = settings->bits;
    uint32_t *deepest = &bits[0];
    if (!settings->mono) {
        deepest = bits[2] >= bits[0] ? &bits[2] : deepest;
        deepest = bits[1] > *deepest ? &bits[1] : deepest;
    }
    if (*deepest == 1)
        return false;
    --*deepest;
    c->clip.settings = settings;
    dlpc_plan_bits(&c->clip);
    return true;
}

typedef struct bits_text {
    char text[48];
} bits_text;

static bits_text bits_option(const dlpc_settings *settings)
{
    bits_text option;
    const uint32_t *bits = settings->bits;
    if (settings->mono)
        snprintf(option.text, sizeof option.text, "--bits %u", bits[0]);
    else
        snprintf(option.text, sizeof option.text, "--bits %u,%u,%u", bits[0], bits[1], bits[2]);
    return option;
}

/* Everything that is named has been compiled. */
static void advise(const compiler *c, char *advice, size_t bytes)
{
    const uint32_t fps = working_fps(c);
    compiler fewer = *c;
    dlpc_settings settings = *c->clip.settings;
    bool depth_works = false;
    while (!depth_works && drop_bit(&fewer, &settings))
        depth_works = compile_at(&fewer, settings.fps) == DLPC_SCHEDULED;
    if (fps && depth_works) {
        snprintf(advice, bytes, "--fps %u would work, and so would %s", fps,
                 bits_option(&settings).text);
    } else if (fps) {
        snprintf(advice, bytes, "--fps %u would work", fps);
    } else if (depth_works) {
        snprintf(advice, bytes, "%s would work", bits_option(&settings).text);
    } else {
        uint32_t both = 0;
        for (settings = *c->clip.settings; !both && drop_bit(&fewer, &settings);)
            both = working_fps(&fewer);
        if (both)
            snprintf(advice, bytes, "--fps %u %s would work", both, bits_option(&settings).text);
        else
            snprintf(advice, bytes,
                     "no frame rate or depth works with such slots: check the load, settle and "
                     "move times, the tick rate and the flash's speed");
    }
}

static dlpc_status refuse(const compiler *c, dlpc_schedule_result result, dlpc_error *error)
{
    static const char *const causes[] = {
        [DLPC_SCHEDULE_NO_TIME] = "the planes cannot all be loaded within a frame",
        [DLPC_SCHEDULE_NO_SLOTS] = "a frame this long needs too many slots to be free of flicker",
        [DLPC_SCHEDULE_TOO_FINE] = "the least plane would be too short for the controller's clock",
        [DLPC_SCHEDULE_FLICKERS] = "an LED would stay dark for over 5 ms, and flicker",
    };
    char advice[192];
    advise(c, advice, sizeof advice);
    /* Whole numbers, because %f follows the locale. */
    const uint64_t frame_us = (uint64_t)fmin(1e6 / c->clip.settings->fps + 0.5, 1e15);
    const uint64_t slot_us =
        (uint64_t)(c->least_slot_ticks * 1e6 / c->clip.settings->part.tick_hz + 0.5);
    return dlpc_fail(error, DLPC_NO_FIT,
                     "the timing cannot work: %s (%u planes, at least %llu us a slot, %llu us a "
                     "frame%s); %s",
                     causes[result], dlpc_clip_planes(&c->clip), (unsigned long long)slot_us,
                     (unsigned long long)frame_us,
                     c->clip.settings->balance > 0 ? ", part of it for --balance" : "", advice);
}

static bool is_in_range(const dlpc_settings *settings)
{
    for (uint32_t channel = 0; channel < dlpc_led_count(settings); channel++)
        if (settings->bits[channel] < 1 || settings->bits[channel] > DLPC_MAX_BITS)
            return false;
    return settings->fps > 0 && settings->balance >= 0 && settings->balance <= 50 &&
           settings->part.tick_hz >= DLPC_FLICKER_HZ;
}

/* White's lit time without a palette or boost. Where the planes of rgb would not fit, it is
 * all the time that balancing leaves. */
static double usual_white(const compiler *c)
{
    compiler usual = *c;
    const dlpc_settings *settings = c->clip.settings;
    usual.clip.light.channels.count = 0;
    if (compile_at(&usual, settings->fps) == DLPC_SCHEDULED)
        return *c->white;
    return floor(settings->part.tick_hz / settings->fps / dlpc_positions(settings) *
                 (1 - settings->balance / 100));
}

static double most_gain(const dlpc_clip_plan *clip)
{
    if (!clip->settings->boost)
        return 1;
    return clip->most_gain > 0 ? clip->most_gain : MOST_GAIN;
}

dlpc_status dlpc_sequence_compile(const dlpc_clip_plan *clip, uint32_t least_slot_ticks,
                                  dlpc_sequence *sequence, dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    if (!is_in_range(settings))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "a sequence needs a frame rate, a tick rate, 1 to %d bits a colour and a "
                         "balance of 0 to 50",
                         DLPC_MAX_BITS);
    const dlpc_part *part = &settings->part;
    const double load = dlpc_ticks_of_ns(part->tick_hz, part->load_ns);
    const double settle = dlpc_ticks_of_ns(part->tick_hz, part->settle_ns);
    const double least_switch = dlpc_ticks_of_ns(part->tick_hz, settings->least_switch_ns);
    uint32_t white = 0;
    compiler c = {.clip = *clip,
                  .least_slot_ticks = (uint32_t)fmax(fmax(load, settle + 1), least_switch),
                  .most_white = INT32_MAX,
                  .sequence = sequence,
                  .white = &white};
    const bool plain = !clip->light.channels.count;
    const double usual = plain ? 0 : usual_white(&c);
    if (!plain)
        c.most_white = (uint32_t)fmin(usual * most_gain(clip), INT32_MAX);
    if (least_slot_ticks > c.least_slot_ticks)
        c.least_slot_ticks = least_slot_ticks;
    const dlpc_schedule_result result = compile_at(&c, settings->fps);
    if (result != DLPC_SCHEDULED) {
        c.most_white = INT32_MAX;
        return refuse(&c, result, error);
    }
    sequence->light_gain = plain ? 1 : white / usual;
    for (uint32_t led = 0; !plain && led < 3; led++)
        sequence->white_ticks[led] =
            (uint32_t)llround(white * share_of(clip, led) * sequence->positions);
    return DLPC_OK;
}

double dlpc_sequence_lit_percent(const dlpc_sequence *sequence)
{
    double lit_ticks = 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        lit_ticks += sequence->slots[i].led == DLPC_LED_NONE ? 0 : sequence->slots[i].lit_ticks;
    return 100 * lit_ticks / sequence->frame_ticks;
}

dlpc_status dlpc_balance_cost(const dlpc_settings *settings, double *percent, dlpc_error *error)
{
    dlpc_sequence sequence;
    dlpc_clip_plan clip = {.settings = settings};
    DLPC_TRY(dlpc_plan_leds(&clip, error));
    DLPC_TRY(dlpc_sequence_compile(&clip, 0, &sequence, error));
    const double balanced = dlpc_sequence_lit_percent(&sequence);
    dlpc_settings plain = *settings;
    plain.balance = 0;
    clip.settings = &plain;
    DLPC_TRY(dlpc_sequence_compile(&clip, 0, &sequence, error));
    *percent = fmax(0, 100 * (1 - balanced / dlpc_sequence_lit_percent(&sequence)));
    return DLPC_OK;
}
