#include "pack/encode.h"

#include "base/error.h"
#include "codec/encoder.h"
#include "formats/open/body.h"
#include "picture/quantise.h"
#include "pipeline/pipeline.h"
#include "sequence/duty.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct clip_writer {
    dlpc_stages stages;
    const dlpc_settings *settings;
    dlpc_encoded_clip *encoded;
    dlpc_deadlines deadlines;
    dlpc_quantiser *quantiser;
    dlpc_duty_map *duty;
    dlpc_body *body;
    uint32_t finer_frames;
    uint32_t workers;
    dlpc_encoder *encoders[DLPC_MAX_THREADS];
    const dlpc_coded_plane *coded[DLPC_MAX_THREADS]; /* NULL for a held picture */
    /* The planes of the pictures in flight and of the one before them, by index in turn. */
    uint8_t *ring;
    size_t frame_bytes;
    dlpc_body_plane stored[DLPC_MAX_PLANES]; /* the last frame's */
    uint32_t record;
} clip_writer;

static uint8_t *planes_of(const clip_writer *self, uint32_t index)
{
    return self->ring + index % (self->workers + 1) * self->frame_bytes;
}

static dlpc_status quantise(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    (void)error;
    const bool finer = work->first_frame < self->finer_frames;
    dlpc_quantiser_set_quality(self->quantiser, self->settings->quality + (finer ? 0.01 : 0));
    dlpc_quantise(self->quantiser, work->light, planes_of(self, work->index));
    return DLPC_OK;
}

static dlpc_status encode(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    const uint8_t *planes = planes_of(self, work->index);
    const uint8_t *previous = work->index ? planes_of(self, work->index - 1) : NULL;
    const bool held = previous && memcmp(planes, previous, self->frame_bytes) == 0;
    (void)error;
    self->coded[work->worker] =
        held ? NULL : dlpc_encode_frame(self->encoders[work->worker], planes, previous);
    return DLPC_OK;
}

static dlpc_status store_frame(clip_writer *self, const dlpc_coded_plane *coded, uint32_t count,
                               dlpc_error *error)
{
    dlpc_body_plane planes[DLPC_MAX_PLANES];
    for (uint32_t i = 0; i < count; i++) {
        if (coded[i].kind == DLPC_PLANE_BLANK)
            planes[i] = (dlpc_body_plane){DLPC_BODY_BLANK, 0};
        else if (coded[i].kind == DLPC_PLANE_CODED)
            DLPC_TRY(dlpc_body_add_plane(self->body, &coded[i].payload, &planes[i], error));
        else
            planes[i] =
                (coded[i].kind == DLPC_PLANE_AS_EARLIER ? planes : self->stored)[coded[i].twin];
    }
    memcpy(self->stored, planes, count * sizeof *planes);
    return dlpc_body_add_frame(self->body, planes, count, &self->record, error);
}

static void time_frame(clip_writer *self, uint32_t frame)
{
    uint32_t bytes[DLPC_MAX_PLANES];
    for (uint32_t i = 0; i < DLPC_MAX_PLANES; i++)
        bytes[i] = self->stored[i].bytes;
    const dlpc_frame_timing timing = dlpc_time_frame(&self->deadlines, bytes);
    dlpc_frame_timing *worst = &self->encoded->timing;
    if (frame == 0)
        *worst = timing;
    if (timing.margin_ticks < worst->margin_ticks) {
        worst->margin_ticks = timing.margin_ticks;
        self->encoded->tightest_frame = frame;
    }
    if (timing.longest_ticks > worst->longest_ticks)
        worst->longest_ticks = timing.longest_ticks;
}

static dlpc_status write_frame(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    if (self->coded[work->worker]) {
        DLPC_TRY(
            store_frame(self, self->coded[work->worker], dlpc_plane_count(self->settings), error));
        time_frame(self, work->first_frame);
    }
    dlpc_body_show(self->body, self->record, work->repeats);
    dlpc_duty_map_add(self->duty, planes_of(self, work->index), work->repeats);
    return DLPC_OK;
}

static dlpc_status write_rest(clip_writer *self, dlpc_error *error)
{
    dlpc_open_clip *entry = &self->encoded->entry;
    entry->rest_duty = entry->duty = dlpc_duty_map_range(self->duty);
    if (!self->settings->rest)
        return DLPC_OK;
    _Static_assert(DLPC_REST_PLANES <= 2, "the ring holds two planes at the least");
    const dlpc_rest rest = dlpc_rest_pattern(self->duty, self->ring);
    if (rest.seconds == 0)
        return DLPC_OK;
    DLPC_TRY(store_frame(self, dlpc_encode_alone(self->encoders[0], self->ring, DLPC_REST_PLANES),
                         DLPC_REST_PLANES, error));
    entry->rest_record = self->record;
    entry->rest_planes = DLPC_REST_PLANES;
    entry->rest_ms = (uint32_t)fmin(fmax(round(rest.seconds * 1000), 1), UINT32_MAX);
    entry->rest_duty = rest.duty;
    return DLPC_OK;
}

static dlpc_status set_up(clip_writer *self, dlpc_output *output, dlpc_error *error)
{
    const dlpc_settings *settings = self->settings;
    const dlpc_sequence *sequence = self->encoded->entry.sequence;
    dlpc_deadlines_init(&self->deadlines, settings, sequence);
    self->workers = dlpc_pipeline_workers(settings);
    self->frame_bytes = dlpc_plane_count(settings) * dlpc_plane_bytes(&settings->part.array);
    self->ring = calloc(self->workers + 1, self->frame_bytes);
    if (!self->ring)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < self->workers; i++)
        DLPC_TRY(dlpc_encoder_create(&self->encoders[i], settings, error));
    DLPC_TRY(dlpc_quantiser_create(&self->quantiser, settings, error));
    DLPC_TRY(dlpc_duty_map_create(&self->duty, &settings->part.array, sequence, error));
    return dlpc_body_create(&self->body, output, error);
}

dlpc_status dlpc_encode_clip(const dlpc_job_clip *clip, const dlpc_sequence *sequence,
                             uint32_t finer_frames, bool warn, dlpc_output *output,
                             dlpc_encoded_clip *encoded, dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_settings *settings = &clip->settings;
    *encoded = (dlpc_encoded_clip){.entry = {.name = clip->name,
                                             .sequence = sequence,
                                             .loop = settings->loop,
                                             .fps = settings->fps,
                                             .quality = settings->quality}};
    clip_writer self = {.stages = {quantise, encode, write_frame},
                        .settings = settings,
                        .encoded = encoded,
                        .finer_frames = finer_frames};
    dlpc_status status = set_up(&self, output, error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(clip, &self.stages, clip->name, warn, observer, error);
    if (status == DLPC_OK)
        status = write_rest(&self, error);
    if (status == DLPC_OK)
        status = dlpc_body_finish(self.body, &encoded->entry, error);
    for (uint32_t i = 0; i < self.workers; i++)
        dlpc_encoder_destroy(&self.encoders[i]);
    dlpc_quantiser_destroy(&self.quantiser);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_body_destroy(&self.body);
    free(self.ring);
    return status;
}
