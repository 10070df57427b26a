/* A clip's pictures with its hold and its fades. Each frame of a fade is a picture of its own. */
#ifndef DLPC_PIPELINE_FADE_H
#define DLPC_PIPELINE_FADE_H

#include "base/clip_plan.h"
#include "pipeline/pictures.h"

/* Fills `clip->fade`. With a fade this reads the source through, to count its frames. */
dlpc_status dlpc_plan_fade(dlpc_clip_plan *clip, dlpc_error *error);

typedef struct dlpc_shared_frame dlpc_shared_frame;

/* Set `clip` and `pictures.source`, and leave the rest 0. */
typedef struct dlpc_fader {
    const dlpc_clip_plan *clip;
    dlpc_pictures pictures;
    dlpc_shared_frame *current;
    uint32_t frames_left; /* that show `current` */
    uint32_t frames_given;
} dlpc_fader;

/* As dlpc_source_next(). */
dlpc_status dlpc_fader_next(dlpc_fader *fader, dlpc_frame **frame, uint32_t *repeats,
                            dlpc_error *error);

/* Closes the source too. */
void dlpc_fader_close(dlpc_fader *fader);

#endif
