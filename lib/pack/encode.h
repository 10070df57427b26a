/* One pass over a clip that writes its body. */
#ifndef DLPC_PACK_ENCODE_H
#define DLPC_PACK_ENCODE_H

#include "dlpc/job.h"
#include "dlpc/output.h"
#include "formats/open/catalog.h"
#include "formats/open/timing.h"

typedef struct dlpc_encoded_clip {
    dlpc_open_clip entry;     /* all but its address; it borrows the job's name and the sequence */
    dlpc_frame_timing timing; /* the worst of its frames, but the first frame's entry */
    uint32_t tightest_frame;
} dlpc_encoded_clip;

/* Appends the body to `output`. A frame that is late is no error here; `timing` tells. The first
 * `finer_frames` get a hundredth more quality. */
dlpc_status dlpc_encode_clip(const dlpc_job_clip *clip, const dlpc_sequence *sequence,
                             uint32_t finer_frames, bool warn, dlpc_output *output,
                             dlpc_encoded_clip *encoded, dlpc_observer *observer,
                             dlpc_error *error);

#endif
