#include "pipeline/fade.h"

#include "base/error.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Numbers of frames that differ by less than this differ only by rounding. */
#define ROUNDING_FRAMES 1e-6

/* A source's frame, which several workers may be showing at different points of a fade. */
struct dlpc_shared_frame {
    dlpc_frame *frame;
    atomic_uint users;
};

typedef struct dimmed_frame {
    dlpc_frame frame;
    dlpc_shared_frame *shared;
} dimmed_frame;

static dlpc_status count_frames(const dlpc_clip_plan *clip, uint32_t *frames, dlpc_error *error)
{
    dlpc_source *source = NULL;
    dlpc_status status = dlpc_source_open(&source, clip->source, clip->settings, NULL, error);
    for (uint32_t repeats = 1; status == DLPC_OK && repeats; *frames += repeats) {
        dlpc_frame *frame = NULL;
        status = dlpc_source_next(source, &frame, &repeats, error);
        if (status == DLPC_OK && frame)
            frame->release(frame);
    }
    dlpc_source_close(&source);
    return status;
}

static dlpc_status refuse_length(const dlpc_clip_plan *clip, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "%s: with its hold the clip passes the limit of %d frames; shorten it, or go "
                     "on to a still with --then",
                     clip->source, DLPC_MAX_FRAMES);
}

dlpc_status dlpc_plan_fade(dlpc_clip_plan *clip, dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    const double in = settings->fade_in_s * settings->fps;
    const double out = settings->fade_out_s * settings->fps;
    const double hold = round(settings->hold_s * settings->fps);
    uint32_t own = 0;
    if (in + out > 0)
        DLPC_TRY(count_frames(clip, &own, error));
    const double frames = own + hold;
    if (frames > DLPC_MAX_FRAMES)
        return refuse_length(clip, error);
    /* Half a frame is what rounding the clip's time to frames can have taken from it. */
    if (in + out > frames + 0.5)
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "%s: its fades take %.0f ms, and it lasts only %.0f ms; shorten them, or "
            "lengthen the clip with --hold%s",
            clip->source, 1000 * (in + out) / settings->fps, 1000 * frames / settings->fps,
            frames == 1 ? "; to keep a still lit after that, go on to a copy of it with --then"
                        : "");
    clip->fade = (dlpc_fade_plan){.hold = (uint32_t)hold};
    if (own)
        clip->fade = (dlpc_fade_plan){fmin(in, frames - 1), fmin(out, frames - 1), (uint32_t)hold,
                                      (uint32_t)frames};
    return DLPC_OK;
}

/* The share of each code that a frame keeps. A fade's outer frame is black. */
static double level_at(const dlpc_fade_plan *fade, uint32_t frame)
{
    const double to_last = fmax((double)fade->frames - 1 - frame, 0);
    return fmin(frame < fade->in - ROUNDING_FRAMES ? frame / fade->in : 1,
                to_last < fade->out - ROUNDING_FRAMES ? to_last / fade->out : 1);
}

static void leave(dlpc_shared_frame *shared)
{
    if (shared && atomic_fetch_sub(&shared->users, 1) == 1) {
        shared->frame->release(shared->frame);
        free(shared);
    }
}

static void release_dimmed(dlpc_frame *frame)
{
    leave(((dimmed_frame *)frame)->shared);
    free(frame);
}

/* `current` is NULL at the end. */
static dlpc_status take_picture(dlpc_fader *self, dlpc_error *error)
{
    leave(self->current);
    self->current = NULL;
    dlpc_frame *frame = NULL;
    DLPC_TRY(dlpc_pictures_next(&self->pictures, &frame, &self->frames_left, error));
    if (!frame)
        return DLPC_OK;
    self->current = malloc(sizeof *self->current);
    if (!self->current) {
        frame->release(frame);
        return dlpc_out_of_memory(error);
    }
    self->current->frame = frame;
    atomic_init(&self->current->users, 1);
    self->frames_left += self->pictures.ahead ? 0 : self->clip->fade.hold;
    return self->frames_given + self->frames_left > DLPC_MAX_FRAMES
               ? refuse_length(self->clip, error)
               : DLPC_OK;
}

dlpc_status dlpc_fader_next(dlpc_fader *fader, dlpc_frame **frame, uint32_t *repeats,
                            dlpc_error *error)
{
    *frame = NULL;
    if (!fader->frames_left)
        DLPC_TRY(take_picture(fader, error));
    if (!fader->current)
        return DLPC_OK;
    dimmed_frame *dimmed = malloc(sizeof *dimmed);
    if (!dimmed)
        return dlpc_out_of_memory(error);
    const dlpc_fade_plan *fade = &fader->clip->fade;
    const double level = level_at(fade, fader->frames_given);
    *repeats = 1;
    while (*repeats < fader->frames_left && level_at(fade, fader->frames_given + *repeats) == level)
        ++*repeats;
    fader->frames_given += *repeats;
    fader->frames_left -= *repeats;
    atomic_fetch_add(&fader->current->users, 1);
    *dimmed = (dimmed_frame){*fader->current->frame, fader->current};
    dimmed->frame.dimming = (float)(1 - pow(level, fader->clip->settings->picture.gamma));
    dimmed->frame.release = release_dimmed;
    *frame = &dimmed->frame;
    return DLPC_OK;
}

void dlpc_fader_close(dlpc_fader *fader)
{
    leave(fader->current);
    fader->current = NULL;
    dlpc_pictures_close(&fader->pictures);
}
