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

/* Every slot lasts at least a load, and at least `least_slot_ticks`, which leaves time to read a
 * large plane from slow flash. Settings that cannot work give DLPC_NO_FIT, and name some that do.
 */
dlpc_status dlpc_sequence_compile(const dlpc_clip_plan *clip, uint32_t least_slot_ticks,
                                  dlpc_sequence *sequence, dlpc_error *error);

#endif
