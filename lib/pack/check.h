/* The one check of a job. A caller of the library may have edited any of its fields. */
#ifndef DLPC_PACK_CHECK_H
#define DLPC_PACK_CHECK_H

#include "dlpc/pack.h"
#include "source/source.h"

/* Checks the job and its clips, also against the target, and gives the clips what they share. */
dlpc_status dlpc_check_job(dlpc_job *job, dlpc_observer *observer, dlpc_error *error);

/* Opens every input once, so that a mistake in the last is told before the first is packed. It
 * lists them in `result`, and adds to `raw_bytes` about what the clips' planes would take with no
 * compression. Opening decodes a picture, so the first input stays open for its pass, and warns
 * `observer`. The caller closes `*first` after success or failure. */
dlpc_status dlpc_check_files(const dlpc_job *job, dlpc_pack_result *result, uint64_t *raw_bytes,
                             dlpc_source **first, dlpc_observer *observer, dlpc_error *error);

#endif
