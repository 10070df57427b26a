/* The list of changes: the new image is the old bytes with the plan's pieces laid over them, so a
 * byte that no piece covers cannot change. */
#ifndef DLPC_PACK_CHANGES_H
#define DLPC_PACK_CHANGES_H

#include "dlpc/update.h"
#include "formats/ihex/image_file.h"
#include "targets/common/plan.h"

/* The length of the new file. */
uint64_t dlpc_changes_file_bytes(const dlpc_plan *plan);

/* Appends the whole new image, and lists the sectors that differ in the order to write them in. */
dlpc_status dlpc_changes_write(const dlpc_plan *plan, dlpc_image_file *file,
                               dlpc_update_result *result, dlpc_error *error);

#endif
