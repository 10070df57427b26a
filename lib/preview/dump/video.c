/* The preview or the ground as a video. */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/movie.h"
#include "preview/render/view.h"

enum {
    MAX_VIDEO_PIXELS = 4096 * 2304 /* H.264 level 5.2, where hardware decoders end */
};

typedef struct video {
    dlpc_outputs *outputs;
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view view;
    dlpc_movie *movie;
} video;

static dlpc_status begin(video *self, const dlpc_image *image, const dlpc_dump_request *request,
                         dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_screen screen = dlpc_screen_of(&info->settings.part, request->zoom, 1);
    if (request->zoom > 1 && (uint64_t)screen.width * screen.height > MAX_VIDEO_PIXELS)
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "%s: players cannot show %u x %u pixels; lower --zoom, or give -o a folder",
            request->output, screen.width, screen.height);
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, &info->settings.part.array,
                               dlpc_sequence_of_clip(image, request->clip), error));
    const dlpc_view_request view = dlpc_view_for(image, request);
    DLPC_TRY(dlpc_view_open(&self->view, &self->mirrors, &view, error));
    const dlpc_raster *raster = &self->view.raster;
    const dlpc_movie_format format = {request->output, raster->width, raster->height,
                                      info->clips[request->clip].fps, request->threads};
    return dlpc_movie_open(&self->movie, self->outputs, &format, error);
}

static dlpc_status record(video *self, dlpc_image *image, const dlpc_dump_request *request,
                          dlpc_observer *observer, dlpc_error *error)
{
    DLPC_TRY(begin(self, image, request, error));
    for (dlpc_runs runs = dlpc_runs_of(image, request); dlpc_runs_remain(&runs);) {
        DLPC_TRY(dlpc_runs_take(&runs, &self->run, error));
        dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
        DLPC_TRY(dlpc_movie_add(self->movie, &self->view.raster, self->run.frames, error));
        dlpc_progress(observer, "Drawing", runs.next - request->first_frame, request->frames);
    }
    return dlpc_movie_finish(self->movie, error);
}

dlpc_status dlpc_dump_video(dlpc_outputs *outputs, dlpc_image *image,
                            const dlpc_dump_request *request, dlpc_observer *observer,
                            dlpc_error *error)
{
    video self = {.outputs = outputs};
    const dlpc_status status = record(&self, image, request, observer, error);
    dlpc_movie_close(&self.movie);
    dlpc_view_close(&self.view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_buffer_free(&self.run.planes);
    return status;
}
