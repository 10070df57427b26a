/* What the new image lists: which clips stay, which are new, which follows which, and metadata. */
#ifndef DLPC_PACK_LIST_H
#define DLPC_PACK_LIST_H

#include "dlpc/update.h"
#include "targets/common/plan.h"

/* Lists the clips that an update leaves, and gives the number of its power-up clip. */
dlpc_status dlpc_list_update(dlpc_plan *plan, const dlpc_update_request *request, int32_t *autoplay,
                             dlpc_error *error);

/* Empties each `then` of "none" in the job, which may be unchecked, unless a clip has that name. */
void dlpc_list_settle_none(const dlpc_plan *plan, dlpc_job *job);

/* Fills each listed clip's `then`, and refuses one that names no clip of the new image. */
dlpc_status dlpc_list_link(dlpc_plan *plan, dlpc_error *error);

/* Points the job at all the metadata of the new image: its own, and what stays of the old image's.
 * `old` may be NULL. `pairs` starts from {0} and owns the copies. */
dlpc_status dlpc_list_metadata(dlpc_job *job, const dlpc_image *old, dlpc_job *pairs,
                               dlpc_error *error);

/* Warns of what an update changes that its user may not have meant to. */
void dlpc_list_warn_of_changes(const dlpc_plan *plan);

/* Warns of a still that is shown for one frame only, because another clip follows it. Call this
 * once the clips are encoded. */
void dlpc_list_warn_of_brief_stills(const dlpc_plan *plan);

#endif
