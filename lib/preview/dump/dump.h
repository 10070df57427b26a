/* The kinds of dump. Each gets a request that has been checked, with `frames` filled in. */
#ifndef DLPC_PREVIEW_DUMP_DUMP_H
#define DLPC_PREVIEW_DUMP_DUMP_H

#include "base/outputs.h"
#include "preview/dump/shots.h"
#include "preview/render/runs.h"
#include "preview/render/view.h"

/* One dump of one clip, or of all that follows it. */
typedef struct dlpc_dump_task {
    dlpc_outputs *outputs;
    dlpc_image *image;
    const dlpc_dump_request *request;
    dlpc_shots shots;
    bool one_picture; /* the output names a PNG file, and not a folder */
    dlpc_observer *observer;
} dlpc_dump_task;

static inline dlpc_runs dlpc_runs_of(dlpc_image *image, const dlpc_shot *shot)
{
    return (dlpc_runs){.image = image,
                       .clip = shot->clip,
                       .next = shot->first_frame,
                       .end = shot->first_frame + shot->frames};
}

/* Whether the mode draws what a person would see. */
static inline bool dlpc_is_view(dlpc_dump_mode mode)
{
    return mode == DLPC_DUMP_PREVIEW || mode == DLPC_DUMP_GROUND;
}

static inline dlpc_view_request dlpc_view_for(const dlpc_dump_task *task, const dlpc_shot *shot)
{
    return (dlpc_view_request){.info = dlpc_image_describe(task->image),
                               .clip = shot->clip,
                               .ground = task->request->mode == DLPC_DUMP_GROUND,
                               .zoom = task->request->zoom,
                               .reduction = 1,
                               .scale = &shot->scale};
}

dlpc_status dlpc_dump_frames(const dlpc_dump_task *task, dlpc_error *error);
dlpc_status dlpc_dump_duty(const dlpc_dump_task *task, dlpc_error *error);
dlpc_status dlpc_dump_video(const dlpc_dump_task *task, dlpc_error *error);

/* As dlpc_dump_clips(), as a part of a larger run. The caller protects the inputs. */
dlpc_status dlpc_dump_clips_into(dlpc_outputs *outputs, dlpc_image *image,
                                 const dlpc_dump_request *request, dlpc_observer *observer,
                                 dlpc_error *error);

#endif
