/* Decides which pictures the output frames show, and has only those converted. */
#include "source/source.h"

#include "base/error.h"
#include "source/cadence.h"
#include "source/colour/convert.h"
#include "source/file_list.h"
#include "source/input_formats.h"
#include "source/picture_rate.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct dlpc_source {
    char *path;
    dlpc_input_request request;
    dlpc_file_list files; /* empty unless the input is an image sequence */
    dlpc_input *input;
    dlpc_colour_map *colour_map;
    double frames_wanted;  /* by the duration setting; infinite without one */
    uint32_t frames_given; /* output frames */
    double reached_s;      /* the end of the last picture read */
    dlpc_decoded fallback; /* the last picture after the start, until a frame has been given */
    dlpc_picture_times times;
    dlpc_cadence cadence;
};

static _Atomic(const char *) path_in_use;

const char *dlpc_source_in_use(void)
{
    return path_in_use;
}

static dlpc_status too_long(const dlpc_source *source, double frames, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the clip reaches %.0f frames at %.0f a second, and the limit is %d; choose "
                     "a part with --start and --duration",
                     frames, source->request.settings->fps, DLPC_MAX_FRAMES);
}

static double expected_frames(const dlpc_source *source)
{
    const dlpc_settings *settings = source->request.settings;
    if (!source->input || source->input->length_s <= 0)
        return 0;
    const double remaining_s = source->input->length_s - settings->source.start_s;
    return fmin(dlpc_frames_before(settings->fps, remaining_s), source->frames_wanted);
}

static dlpc_status open_input(dlpc_source *source, dlpc_error *error)
{
    const dlpc_input_request *request = &source->request;
    DLPC_TRY(dlpc_colour_map_create(&source->colour_map, request, error));
    if (dlpc_names_sequence(request->path)) {
        DLPC_TRY(dlpc_file_list_find(&source->files, request, error));
        DLPC_TRY(dlpc_open_sequence(&source->input, request, &source->files, error));
    } else {
        DLPC_TRY(dlpc_open_by_content(&source->input, request, error));
    }
    const double frames = expected_frames(source);
    return frames > DLPC_MAX_FRAMES ? too_long(source, frames, error) : DLPC_OK;
}

dlpc_status dlpc_source_open(dlpc_source **source, const char *path, const dlpc_settings *settings,
                             dlpc_observer *observer, dlpc_error *error)
{
    dlpc_source *self = *source = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    path_in_use = self->path = strdup(path);
    self->request = (dlpc_input_request){self->path, settings, observer};
    const double duration_s = settings->source.duration_s;
    self->frames_wanted =
        duration_s > 0 ? fmax(dlpc_frames_before(settings->fps, duration_s), 1) : HUGE_VAL;
    const dlpc_status status = self->path ? open_input(self, error) : dlpc_out_of_memory(error);
    if (status != DLPC_OK) {
        dlpc_error_prefix(error, "%s", path);
        dlpc_source_close(source);
    }
    return status;
}

void dlpc_source_close(dlpc_source **source)
{
    dlpc_source *self = *source;
    if (!self)
        return;
    dlpc_decoded_free(&self->fallback);
    dlpc_input_close(&self->input);
    dlpc_colour_map_destroy(&self->colour_map);
    dlpc_file_list_free(&self->files);
    const char *own = self->path;
    atomic_compare_exchange_strong(&path_in_use, &own, NULL);
    free(self->path);
    free(self);
    *source = NULL;
}

static void warn_of_unused_rate(const dlpc_source *source, const dlpc_decoded *picture)
{
    const bool first = source->reached_s == 0;
    if (first && source->request.settings->source.fps > 0 && !picture->still &&
        source->input->assigned_fps == 0)
        dlpc_warn(source->request.observer, DLPC_WARN_SETTING_IGNORED,
                  "%s: it has its own timing, so --source-fps is ignored; that setting is for "
                  "image sequences",
                  source->path);
}

/* The number of output frames up to the end of `picture`. */
static double frames_through(dlpc_source *source, const dlpc_decoded *picture)
{
    const dlpc_settings *settings = source->request.settings;
    if (picture->still)
        return isinf(source->frames_wanted) ? 1 : source->frames_wanted;
    const double elapsed_s = picture->end_s - settings->source.start_s;
    return fmin(dlpc_cadence_frames(&source->cadence, settings->fps, elapsed_s),
                source->frames_wanted);
}

/* One frame is allowed for a duration that was rounded up. */
static void warn_of_early_end(const dlpc_source *source)
{
    const dlpc_source_settings *settings = &source->request.settings->source;
    if (isfinite(source->frames_wanted) && source->frames_wanted > source->frames_given + 1.0)
        dlpc_warn(source->request.observer, DLPC_WARN_SHORT_SOURCE,
                  "%s: it ends after %.0f ms, so the clip is shorter than the %.0f ms of "
                  "--duration; give a shorter one",
                  source->path, source->reached_s * 1000, settings->duration_s * 1000);
}

/* An input that ends before the middle of the first output frame still gives that frame. */
static dlpc_status finish(dlpc_source *source, dlpc_decoded *picture, uint32_t *repeats,
                          dlpc_error *error)
{
    if (source->frames_given || source->fallback.pixels)
        warn_of_early_end(source);
    if (source->frames_given)
        return DLPC_OK;
    if (!source->fallback.pixels && source->reached_s > 0)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it ends after %.0f ms, so nothing is left; give an earlier --start",
                         source->reached_s * 1000);
    if (!source->fallback.pixels)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it holds no picture that can be decoded; export it again");
    *picture = source->fallback;
    source->fallback = (dlpc_decoded){0};
    source->frames_wanted = *repeats = 1;
    return DLPC_OK;
}

static dlpc_status next_shown(dlpc_source *source, dlpc_decoded *picture, uint32_t *repeats,
                              dlpc_error *error)
{
    while (source->frames_given < source->frames_wanted) {
        DLPC_TRY(source->input->next(source->input, picture, error));
        if (!picture->pixels)
            return finish(source, picture, repeats, error);
        warn_of_unused_rate(source, picture);
        if (source->reached_s > 0) /* the first may begin later, after a seek */
            dlpc_picture_times_add(&source->times, picture->end_s - source->reached_s);
        dlpc_cadence_add(&source->cadence, picture->end_s - source->reached_s);
        source->reached_s = picture->end_s;
        dlpc_decoded_free(&source->fallback);
        const double frames = frames_through(source, picture);
        if (frames > DLPC_MAX_FRAMES)
            return too_long(source, frames, error);
        if (frames > source->frames_given) {
            *repeats = (uint32_t)frames - source->frames_given;
            break;
        }
        const double shown_s = picture->end_s - source->request.settings->source.start_s;
        if (!source->frames_given && shown_s > DLPC_SAME_TIME_S) {
            source->fallback = *picture;
            *picture = (dlpc_decoded){0};
        }
        dlpc_decoded_free(picture);
    }
    return DLPC_OK;
}

dlpc_status dlpc_source_next(dlpc_source *source, dlpc_frame **frame, uint32_t *repeats,
                             dlpc_error *error)
{
    path_in_use = source->path;
    *frame = NULL;
    *repeats = 0;
    dlpc_decoded picture = {0};
    dlpc_status status = next_shown(source, &picture, repeats, error);
    if (status == DLPC_OK && picture.pixels)
        status = dlpc_convert(source->colour_map, &source->request.settings->source, &picture,
                              frame, error);
    dlpc_decoded_free(&picture);
    source->frames_given += *repeats;
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s", source->path);
    return status;
}

uint32_t dlpc_source_expected_frames(const dlpc_source *source)
{
    return (uint32_t)expected_frames(source);
}

double dlpc_source_picture_fps(const dlpc_source *source)
{
    return dlpc_picture_rate(&source->times);
}

double dlpc_source_sequence_fps(const dlpc_source *source)
{
    return source->input->assigned_fps;
}

const char *dlpc_source_file(const dlpc_source *source, uint32_t index)
{
    if (source->files.count)
        return index < source->files.count ? source->files.paths[index] : NULL;
    return index == 0 ? source->path : NULL;
}
