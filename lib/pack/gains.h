/* Boosted clips that are seen together get one gain, so that the light does not jump between them.
 */
#ifndef DLPC_PACK_GAINS_H
#define DLPC_PACK_GAINS_H

#include "targets/common/plan.h"

/* Limits each of the job's clips to the least gain in its group. A group is the boosted clips that
 * `then` joins or that have one gain-group. Clips that an update keeps count, but do not change.
 * Call this once each clip's light is planned. */
void dlpc_share_gains(dlpc_plan *plan);

#endif
