/* Reorders a compiled sequence so that planes which are slow to load come after long slots. Each
 * slot keeps its duration and lit time, so the light and the landed duty do not change. */
#ifndef DLPC_SEQUENCE_ORDER_H
#define DLPC_SEQUENCE_ORDER_H

#include "base/clip_plan.h"

/* The slot before each showing of a plane should last that plane's `need_ticks`. This comes as near
 * to that as it can. Dark slots, the first slot and the last stay where they are, and no colour is
 * left dark for long enough to flicker. A sequence that already meets the needs is left alone.
 * Returns whether they are met in every slot after the first. */
bool dlpc_sequence_reorder(dlpc_sequence *sequence, const dlpc_clip_plan *clip,
                           const uint64_t *need_ticks);

/* Makes the frame begin one slot later: its first slot becomes its last. With two actuator
 * positions a frame must begin with the move, so this is for sequences with one. */
void dlpc_sequence_rotate(dlpc_sequence *sequence);

#endif
