/* The codec of format 2. It codes undithered pictures, and the controller dithers them. */
#ifndef DLPC_CODEC_VIDEO_VIDEO_H
#define DLPC_CODEC_VIDEO_VIDEO_H

#include "codec/codec.h"

extern const dlpc_codec dlpc_video_codec;

/* The operations of clip.c. */
dlpc_status dlpc_video_encode(dlpc_coded_body *body, const dlpc_cost_model *model,
                              const dlpc_budget *budget, dlpc_error *error);
dlpc_measurer dlpc_video_measure;

#endif
