/* Lays out and writes an image in the open format. */
#ifndef DLPC_PACK_OPEN_IMAGE_H
#define DLPC_PACK_OPEN_IMAGE_H

#include "dlpc/pack.h"

/* `result->clips` must already have room for the job's clips. */
dlpc_status dlpc_pack_open_image(const dlpc_job *job, dlpc_observer *observer,
                                 dlpc_pack_result *result, dlpc_error *error);

#endif
