/* Settings for tests of timing, with a 40 MHz tick and 10 us to settle. */
#ifndef TESTS_TIMING_SETTINGS_H
#define TESTS_TIMING_SETTINGS_H

#include "sequence/leds.h"

static inline dlpc_settings timing_settings(double fps, uint32_t load_ns)
{
    return (dlpc_settings){
        .part = {.tick_hz = 40000000, .load_ns = load_ns, .settle_ns = 10000, .move_ns = 1000000},
        .leds = {.duty = {34, 40, 26}},
        .fps = fps,
        .bits = {7, 7, 6},
    };
}

/* A clip with these settings, and with any channels that a test has put in their `plan`. It lasts
 * until the next call. */
static inline dlpc_clip_plan *clip_of(const dlpc_settings *settings)
{
    static dlpc_clip_plan clip;
    dlpc_error unused;
    clip = (dlpc_clip_plan){.settings = settings, .light = settings->plan};
    dlpc_plan_leds(&clip, &unused);
    return &clip;
}

#endif
