/* Lowers the clips' quality until they are in time and fit. */
#ifndef DLPC_RATE_SHRINK_H
#define DLPC_RATE_SHRINK_H

#include "rate/rate.h"

/* It lowers late clips first, then the clips that hold the bytes, and small clips only if that is
 * not enough. A clip with a minimum score is already at the lowest quality that reaches it, and is
 * never lowered. It stops within `slack_bytes` of the end of `space` if it can. When nothing is
 * small enough, the best encoding is the smallest. */
dlpc_status dlpc_shrink(dlpc_rate *rate, dlpc_extent space, uint64_t slack_bytes,
                        dlpc_error *error);

#endif
