/* The one path of a pack and an update, for any target. Packing is an update of an empty flash, or
 * of the user's base. */
#ifndef DLPC_PACK_BUILD_H
#define DLPC_PACK_BUILD_H

#include "dlpc/update.h"
#include "targets/common/plan.h"

/* `asked` has the plan's first group of fields, but no `then` is listed yet, its job is not
 * checked, and that job's metadata holds only the keys to set. `request` is NULL unless this is an
 * update. Free both results after success or failure. */
dlpc_status dlpc_build(const dlpc_plan *asked, const dlpc_update_request *request,
                       dlpc_pack_result *packed, dlpc_update_result *changed, dlpc_error *error);

#endif
