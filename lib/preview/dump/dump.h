/* The kinds of dump. Each gets a request that has been checked, with `frames` filled in. */
#ifndef DLPC_PREVIEW_DUMP_DUMP_H
#define DLPC_PREVIEW_DUMP_DUMP_H

#include "base/outputs.h"
#include "dlpc/preview.h"
#include "preview/render/runs.h"
#include "preview/render/view.h"

static inline dlpc_runs dlpc_runs_of(dlpc_image *image, const dlpc_dump_request *request)
{
    return (dlpc_runs){.image = image,
                       .clip = request->clip,
                       .next = request->first_frame,
                       .end = request->first_frame + request->frames};
}

/* Whether the mode draws what a person would see. */
static inline bool dlpc_is_view(dlpc_dump_mode mode)
{
    return mode == DLPC_DUMP_PREVIEW || mode == DLPC_DUMP_GROUND;
}

static inline dlpc_view_request dlpc_view_for(const dlpc_image *image,
                                              const dlpc_dump_request *request)
{
    return (dlpc_view_request){dlpc_image_describe(image), request->clip,
                               request->mode == DLPC_DUMP_GROUND, request->zoom, 1};
}

dlpc_status dlpc_dump_frames(dlpc_outputs *outputs, dlpc_image *image,
                             const dlpc_dump_request *request, dlpc_observer *observer,
                             dlpc_error *error);
dlpc_status dlpc_dump_duty(dlpc_outputs *outputs, dlpc_image *image,
                           const dlpc_dump_request *request, dlpc_observer *observer,
                           dlpc_error *error);
dlpc_status dlpc_dump_video(dlpc_outputs *outputs, dlpc_image *image,
                            const dlpc_dump_request *request, dlpc_observer *observer,
                            dlpc_error *error);

/* As dlpc_dump_clips(), as a part of a larger run. The caller protects the inputs. */
dlpc_status dlpc_dump_clips_into(dlpc_outputs *outputs, dlpc_image *image,
                                 const dlpc_dump_request *request, dlpc_observer *observer,
                                 dlpc_error *error);

#endif
