/* One pass over a clip that writes its body. */
#ifndef DLPC_TARGETS_OPEN_CLIP_H
#define DLPC_TARGETS_OPEN_CLIP_H

#include "codec/planes/deadlines.h"
#include "formats/open/catalog.h"
#include "targets/common/plan.h"

typedef struct dlpc_openfmt_coded {
    dlpc_coded_clip coded;
    dlpc_sequence sequence;
    dlpc_openfmt_clip entry; /* all but its address; it borrows the job's name and `sequence` */
    uint64_t offset;         /* of its body in the store */
    dlpc_worst_frame worst[DLPC_FRAME_KINDS];
    const char *excused; /* a kept clip of version 1.0 that may be late beside it, or NULL */
} dlpc_openfmt_coded;

static inline dlpc_openfmt_coded *dlpc_openfmt_coded_of(dlpc_coded_clip *coded)
{
    return (dlpc_openfmt_coded *)coded;
}

/* A frame that is late is no error here; `worst` tells. */
dlpc_status dlpc_openfmt_encode(dlpc_plan *plan, const dlpc_pass *pass, dlpc_coded_clip **coded,
                                dlpc_error *error);

/* Runs `encoded`'s pass with its sequence, and fills in the rest of it. Any earlier body stays
 * behind in the store, unused. Planes are coded to meet `deadlines` where they can, or with NULL in
 * the fewest bytes. */
dlpc_status dlpc_openfmt_encode_body(const dlpc_plan *plan, dlpc_openfmt_coded *encoded,
                                     const dlpc_deadlines *deadlines, dlpc_error *error);

#endif
