/* What a dump shows, and when: stretches of clips, laid end to end at one frame rate. */
#ifndef DLPC_PREVIEW_DUMP_SHOTS_H
#define DLPC_PREVIEW_DUMP_SHOTS_H

#include "dlpc/preview.h"
#include "preview/render/light_scale.h"

typedef struct dlpc_shot {
    uint32_t clip;
    uint32_t first_frame;
    uint32_t frames;
    uint32_t plays;
    double start_s;
    double fps;
    dlpc_light_scale scale;
} dlpc_shot;

/* Start from {0}, and free `list` at the end. */
typedef struct dlpc_shots {
    dlpc_shot *list;
    uint32_t count;
    double fps; /* of the dump */
    uint32_t frames;
} dlpc_shots;

/* The request has been checked, and has `frames` and `lumens` filled in. */
dlpc_status dlpc_shots_plan(dlpc_shots *shots, const dlpc_image *image,
                            const dlpc_dump_request *request, dlpc_error *error);

/* One expression for every time, so that a shot's end and the next one's start round alike. */
static inline double dlpc_time_after(double start_s, uint64_t frames, double fps)
{
    return start_s + (double)frames / fps;
}

/* The dump's frame, counting from 0, at which one of the clip's frames begins in one play. */
uint32_t dlpc_shot_begins(const dlpc_shots *shots, const dlpc_shot *shot, uint32_t play,
                          uint32_t frame);

#endif
