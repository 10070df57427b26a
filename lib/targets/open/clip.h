/* Hands a clip to the codec of the image's profile. */
#ifndef DLPC_TARGETS_OPEN_CLIP_H
#define DLPC_TARGETS_OPEN_CLIP_H

#include "codec/codec.h"
#include "targets/common/plan.h"

static inline dlpc_coded_body *dlpc_body_of(dlpc_coded_clip *coded)
{
    return (dlpc_coded_body *)coded;
}

/* What the job's clips are held to, and what all of the image's are, which it records. */
dlpc_cost_model dlpc_openfmt_model(const dlpc_plan *plan);
dlpc_cost_model dlpc_openfmt_image_model(const dlpc_plan *plan);

dlpc_status dlpc_openfmt_encode(const dlpc_plan *plan, const dlpc_pass *pass,
                                dlpc_coded_clip **coded, dlpc_error *error);
dlpc_measurer dlpc_openfmt_measure;

/* As the codec's `encode`. Any earlier body stays behind in the store, unused. */
dlpc_status dlpc_openfmt_encode_body(const dlpc_plan *plan, dlpc_coded_body *body,
                                     const dlpc_budget *budget, dlpc_error *error);

#endif
