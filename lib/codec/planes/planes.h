/* The two codecs of format 1. Each plane is predicted, and what is left is masked and goes through
 * LZ4. In `stream` a plane stands alone; in `store` it may refer to its own frame and the last. */
#ifndef DLPC_CODEC_PLANES_PLANES_H
#define DLPC_CODEC_PLANES_PLANES_H

#include "codec/codec.h"

extern const dlpc_codec dlpc_stream_codec, dlpc_store_codec;

/* The operations of clip.c. */
dlpc_status dlpc_planes_encode(dlpc_coded_body *body, const dlpc_cost_model *model,
                               const dlpc_budget *budget, dlpc_error *error);
dlpc_measurer dlpc_planes_measure;

#endif
