/* The kinds of dump. Each gets a request that has been checked, with `frames` filled in. */
#ifndef DLPC_PREVIEW_DUMP_H
#define DLPC_PREVIEW_DUMP_H

#include "dlpc/preview.h"
#include "preview/runs.h"

static inline dlpc_runs dlpc_runs_of(dlpc_image *image, const dlpc_dump_request *request)
{
    return (dlpc_runs){.image = image,
                       .clip = request->clip,
                       .next = request->first_frame,
                       .end = request->first_frame + request->frames};
}

dlpc_status dlpc_dump_frames(dlpc_image *image, const dlpc_dump_request *request,
                             dlpc_observer *observer, dlpc_error *error);
dlpc_status dlpc_dump_duty(dlpc_image *image, const dlpc_dump_request *request,
                           dlpc_observer *observer, dlpc_error *error);
dlpc_status dlpc_dump_video(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error);

#endif
