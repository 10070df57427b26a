/* The stock target of dlpc_pack(). */
#ifndef DLPC_STOCK_PACK_H
#define DLPC_STOCK_PACK_H

#include "dlpc/pack.h"

/* Writes job->base with the job's clips in place of its own. `result->clips` is allocated. */
dlpc_status dlpc_stock_pack(const dlpc_job *job, dlpc_observer *observer, dlpc_pack_result *result,
                            dlpc_error *error);

#endif
