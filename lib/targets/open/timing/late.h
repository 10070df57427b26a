/* Fixes clips that the controller could not play in time. It tries what costs least first: another
 * order of slots, then codings that are longer and quicker, then longer slots, which cost light. */
#ifndef DLPC_TARGETS_OPEN_TIMING_LATE_H
#define DLPC_TARGETS_OPEN_TIMING_LATE_H

#include "targets/common/plan.h"

dlpc_status dlpc_openfmt_fix_late(dlpc_plan *plan, dlpc_coded_clip **coded, dlpc_error *error);

/* If the job has the figures of a built-in preset's core, this gives it an ideal decoder
 * instead and returns true. Figures that the user chose are never dropped. */
bool dlpc_openfmt_relax(dlpc_plan *plan);

/* Warns if fixing one of the job's clips has cost it light. */
void dlpc_openfmt_warn_if_dimmed(dlpc_plan *plan, uint32_t clip);

/* Warns if that clip is in time only beside an older one that may be late. */
void dlpc_openfmt_warn_if_excused(dlpc_plan *plan, uint32_t clip);

#endif
