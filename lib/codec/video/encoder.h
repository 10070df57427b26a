/* Codes the pictures of one actuator position, each from the one before. */
#ifndef DLPC_CODEC_VIDEO_ENCODER_H
#define DLPC_CODEC_VIDEO_ENCODER_H

#include "base/buffer.h"
#include "codec/video/analysis.h"
#include "codec/video/cost.h"
#include "dlpc/settings.h"

typedef struct dlpc_picture_encoder dlpc_picture_encoder;

typedef struct dlpc_picture_request {
    const dlpc_analysed *source;
    uint32_t bits[DLPC_VIDEO_CHANNELS];
    float step_codes;
    bool key;
    bool exact; /* for a rest plane, whose first channel is 0 or not; it must be a key */
} dlpc_picture_request;

/* The size and grid of a part's pictures, with no codes. */
dlpc_video_picture dlpc_picture_of(const dlpc_array *array);

/* Its pictures do not depend on `threads`. Returns NULL for want of memory. */
dlpc_picture_encoder *dlpc_picture_encoder_create(const dlpc_settings *settings, uint32_t threads);
void dlpc_picture_encoder_destroy(dlpc_picture_encoder **encoder);

/* Chooses the picture's blocks. Returns whether it differs from the one before. */
bool dlpc_picture_encoder_choose(dlpc_picture_encoder *encoder,
                                 const dlpc_picture_request *request);

/* Replaces `payload` with that picture's. It may be left out for one that does not differ. Each
 * block is added to `beats`, unless that is NULL. */
void dlpc_picture_encoder_write(dlpc_picture_encoder *encoder, const dlpc_picture_request *request,
                                dlpc_buffer *payload, dlpc_beats *beats);

/* Takes back a picture that has been chosen and written, so that it can be chosen again. */
void dlpc_picture_encoder_retract(dlpc_picture_encoder *encoder);

/* What the player will have after the picture that was chosen last. */
const dlpc_video_picture *dlpc_picture_encoder_decoded(const dlpc_picture_encoder *encoder);

#endif
