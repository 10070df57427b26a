/* Takes a clip from its source to plane records in the store, and from there to any address. */
#ifndef DLPC_TARGETS_STOCK_ENCODER_H
#define DLPC_TARGETS_STOCK_ENCODER_H

#include "targets/common/plan.h"

/* Refuses a clip that the registers or the base's sequences cannot play. */
dlpc_status dlpc_stock_encode(const dlpc_plan *plan, const dlpc_pass *pass, dlpc_coded_clip **coded,
                              dlpc_error *error);
dlpc_measurer dlpc_stock_measure;

/* Adds one of the job's clips to the plan's pieces. Its tables hold addresses, so its bytes are
 * known only once it has a place. */
dlpc_status dlpc_stock_put_clip(dlpc_plan *plan, uint32_t clip, dlpc_error *error);

#endif
