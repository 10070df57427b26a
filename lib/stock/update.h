/* One clip replaced in a stock image, or added to it. */
#ifndef DLPC_STOCK_UPDATE_H
#define DLPC_STOCK_UPDATE_H

#include "base/buffer.h"
#include "dlpc/image.h"
#include "dlpc/pack.h"

/* Fills the empty `flash` with the whole new image. The clip's name is the number of the one to
 * replace, or the next number. The other clips stay where they are. */
dlpc_status dlpc_stock_update(const dlpc_image *image, const dlpc_job_clip *clip,
                              dlpc_observer *observer, dlpc_buffer *flash, dlpc_clip_result *result,
                              dlpc_error *error);

#endif
