/* The preview or the ground as a video. */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/movie.h"
#include "preview/render/view.h"

enum {
    MAX_VIDEO_PIXELS = 4096 * 2304 /* H.264 level 5.2, where hardware decoders end */
};

typedef struct video {
    const dlpc_dump_task *task;
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view view;
    dlpc_movie *movie;
    uint32_t frames_done;
} video;

static dlpc_status open_movie(video *self, dlpc_error *error)
{
    const dlpc_dump_request *request = self->task->request;
    const dlpc_raster *raster = &self->view.raster;
    if (request->zoom > 1 && (uint64_t)raster->width * raster->height > MAX_VIDEO_PIXELS)
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "%s: players cannot show %u x %u pixels; lower --zoom, or give -o a folder",
            request->output, raster->width, raster->height);
    const dlpc_movie_format format = {request->output, raster->width, raster->height,
                                      self->task->shots.fps, request->threads};
    return dlpc_movie_open(&self->movie, self->task->outputs, &format, error);
}

/* Every clip of an image has a view of the same size, so the first one's serves for the movie. */
static dlpc_status begin_shot(video *self, const dlpc_shot *shot, dlpc_error *error)
{
    const dlpc_view_request view = dlpc_view_for(self->task, shot);
    dlpc_view_close(&self->view);
    dlpc_mirrors_free(&self->mirrors);
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, &view.info->settings.part.array,
                               dlpc_sequence_of_clip(self->task->image, shot->clip), error));
    DLPC_TRY(dlpc_view_open(&self->view, &self->mirrors, &view, error));
    return self->movie ? DLPC_OK : open_movie(self, error);
}

static dlpc_status record_play(video *self, const dlpc_shot *shot, uint32_t play, dlpc_error *error)
{
    const dlpc_dump_task *task = self->task;
    for (dlpc_runs runs = dlpc_runs_of(task->image, shot); dlpc_runs_remain(&runs);) {
        DLPC_TRY(dlpc_runs_take(&runs, &self->run, error));
        dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
        const uint32_t end = dlpc_shot_begins(&task->shots, shot, play, runs.next);
        DLPC_TRY(dlpc_movie_add(self->movie, &self->view.raster, end - self->frames_done, error));
        self->frames_done = end;
        dlpc_progress(task->observer, "Drawing", end, task->shots.frames);
    }
    return DLPC_OK;
}

static dlpc_status record(video *self, dlpc_error *error)
{
    const dlpc_shots *shots = &self->task->shots;
    for (const dlpc_shot *shot = shots->list; shot < shots->list + shots->count; shot++) {
        DLPC_TRY(begin_shot(self, shot, error));
        /* A play fills the video up to its own end, so a still needs only its last play drawn. */
        for (uint32_t play = shot->frames == 1 ? shot->plays - 1 : 0; play < shot->plays; play++)
            DLPC_TRY(record_play(self, shot, play, error));
    }
    return dlpc_movie_finish(self->movie, error);
}

dlpc_status dlpc_dump_video(const dlpc_dump_task *task, dlpc_error *error)
{
    video self = {.task = task};
    const dlpc_status status = record(&self, error);
    dlpc_movie_close(&self.movie);
    dlpc_view_close(&self.view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_buffer_free(&self.run.planes);
    return status;
}
