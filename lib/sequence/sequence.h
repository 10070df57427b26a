/* The sequence compiler: a clip's plan in, slots out. */
#ifndef DLPC_SEQUENCE_SEQUENCE_H
#define DLPC_SEQUENCE_SEQUENCE_H

#include "base/clip_plan.h"
#include "dlpc/error.h"

/* Nanoseconds as ticks, rounded up. */
static inline uint32_t dlpc_ticks_of_ns(uint32_t tick_hz, uint64_t ns)
{
    return (uint32_t)((ns * tick_hz + 999999999) / 1000000000);
}

/* How long red (0), green (1) or blue (2) is lit in a frame, the white slots included. */
static inline double dlpc_led_lit_ticks(const dlpc_sequence *sequence, int led)
{
    double ticks = 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        const int lit = (int)sequence->slots[i].led;
        if (lit == DLPC_LED_RED + led || lit == DLPC_LED_WHITE)
            ticks += sequence->slots[i].lit_ticks;
    }
    return ticks;
}

/* Every slot lasts at least a load, and at least `least_slot_ticks`, which leaves time to read a
 * large plane from slow flash. Settings that cannot work give DLPC_NO_FIT, and name some that do.
 */
dlpc_status dlpc_sequence_compile(const dlpc_clip_plan *clip, uint32_t least_slot_ticks,
                                  dlpc_sequence *sequence, dlpc_error *error);

#endif
