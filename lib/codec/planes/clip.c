#include "targets/open/clip.h"

#include "base/error.h"
#include "codec/planes/encoder.h"
#include "formats/open/body.h"
#include "picture/quantise/quantise.h"
#include "picture/resample/placement.h"
#include "pipeline/measure.h"
#include "pipeline/pipeline.h"
#include "sequence/duty.h"
#include "targets/open/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each plane's record in the body, and what it costs. */
typedef struct stored_frame {
    uint32_t offsets[DLPC_MAX_PLANES];
    uint64_t clocks[DLPC_MAX_PLANES];
} stored_frame;

typedef struct clip_writer {
    dlpc_stages stages;
    const dlpc_settings *settings;
    dlpc_openfmt_coded *encoded;
    const dlpc_deadlines *deadlines; /* or NULL */
    dlpc_quantiser *quantiser;
    dlpc_meter *meter; /* NULL unless the pass scores */
    dlpc_duty_map *duty;
    dlpc_body *body;
    uint32_t workers;
    dlpc_plane_encoder *encoders[DLPC_MAX_THREADS];
    const dlpc_coded_plane *coded[DLPC_MAX_THREADS]; /* NULL for a held picture */
    /* The planes of the pictures in flight and of the one before them, by index in turn. */
    uint8_t *ring;
    size_t frame_bytes;
    stored_frame last;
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
    if (work->index == 0 && work->step == 0)
        self->encoded->coded.aspect = dlpc_picture_aspect(work->frame, self->settings);
    const bool finer = work->first_frame < self->encoded->coded.pass.finer_frames;
    const double quality =
        finer ? self->encoded->coded.pass.finer_quality : self->settings->quality;
    dlpc_quantise(self->quantiser, (dlpc_quantiser_step){work->step, work->index, quality},
                  work->light, planes_of(self, work->index));
    return DLPC_OK;
}

static dlpc_status encode(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    const uint8_t *planes = planes_of(self, work->index);
    const uint8_t *previous = work->index ? planes_of(self, work->index - 1) : NULL;
    const bool held = previous && memcmp(planes, previous, self->frame_bytes) == 0;
    self->coded[work->worker] =
        held ? NULL : dlpc_encode_frame(self->encoders[work->worker], planes, previous);
    if (!held && self->deadlines)
        dlpc_plane_encoder_meet(self->encoders[work->worker], self->deadlines, work->first_frame);
    return dlpc_meter_compare(self->meter, work, error);
}

static dlpc_status store_frame(clip_writer *self, const dlpc_coded_plane *coded, uint32_t count,
                               dlpc_error *error)
{
    stored_frame frame = {0};
    for (uint32_t i = 0; i < count; i++) {
        frame.offsets[i] = DLPC_BODY_BLANK;
        frame.clocks[i] = coded[i].clocks;
        if (coded[i].kind == DLPC_PLANE_CODED) {
            DLPC_TRY(dlpc_body_add_plane(self->body, &coded[i].payload, &frame.offsets[i], error));
        } else if (coded[i].kind != DLPC_PLANE_BLANK) {
            const stored_frame *from =
                coded[i].kind == DLPC_PLANE_AS_EARLIER ? &frame : &self->last;
            frame.offsets[i] = from->offsets[coded[i].twin];
            frame.clocks[i] = from->clocks[coded[i].twin];
        }
    }
    self->last = frame;
    return dlpc_body_add_frame(self->body, frame.offsets, count, &self->record, error);
}

static dlpc_status write_frame(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    if (self->coded[work->worker]) {
        DLPC_TRY(
            store_frame(self, self->coded[work->worker], dlpc_plane_count(self->settings), error));
        dlpc_worst_frames_add(self->encoded->worst, self->settings->profile, work->first_frame,
                              self->last.clocks, dlpc_plane_count(self->settings));
    }
    dlpc_meter_add(self->meter, work);
    dlpc_body_show(self->body, self->record, work->repeats);
    dlpc_duty_map_add(self->duty, planes_of(self, work->index), work->repeats);
    return DLPC_OK;
}

static dlpc_status write_rest(clip_writer *self, dlpc_error *error)
{
    dlpc_openfmt_clip *entry = &self->encoded->entry;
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
    self->workers = dlpc_pipeline_workers(settings);
    self->frame_bytes = sequence->planes * dlpc_plane_bytes(&settings->part.array);
    self->ring = calloc(self->workers + 1, self->frame_bytes);
    if (!self->ring)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < self->workers; i++)
        DLPC_TRY(dlpc_plane_encoder_create(&self->encoders[i], settings, error));
    DLPC_TRY(dlpc_quantiser_create(&self->quantiser, settings, self->workers, error));
    if (self->encoded->coded.pass.score && !self->encoded->coded.scored)
        DLPC_TRY(
            dlpc_meter_create(&self->meter, settings, self->quantiser, self->stages.cache, error));
    DLPC_TRY(dlpc_duty_map_create(&self->duty, &settings->part.array, sequence, error));
    return dlpc_body_create(&self->body, output, error);
}

dlpc_status dlpc_openfmt_encode_body(const dlpc_plan *plan, dlpc_openfmt_coded *encoded,
                                     const dlpc_deadlines *deadlines, dlpc_error *error)
{
    const dlpc_pass *pass = &encoded->coded.pass;
    dlpc_job_clip clip = plan->job->clips[pass->clip];
    clip.settings.quality = pass->quality;
    encoded->offset = dlpc_store_end(pass->store);
    encoded->entry = (dlpc_openfmt_clip){.name = clip.name,
                                         .sequence = &encoded->sequence,
                                         .loop = clip.settings.loop,
                                         .fps = clip.settings.fps,
                                         .quality = pass->quality};
    memset(encoded->worst, 0, sizeof encoded->worst);
    clip_writer self = {.stages = {quantise, encode, write_frame,
                                   .baseline = pass->baseline && !encoded->coded.scored,
                                   .colors = pass->colors, .cache = pass->cache},
                        .settings = &clip.settings,
                        .encoded = encoded,
                        .deadlines = deadlines};
    dlpc_status status = set_up(&self, pass->store, error);
    if (status == DLPC_OK)
        status =
            dlpc_pipeline_run(&clip, &self.stages, pass->task, pass->warn, plan->observer, error);
    if (status == DLPC_OK)
        status = write_rest(&self, error);
    if (status == DLPC_OK)
        status = dlpc_body_finish(self.body, &encoded->entry, error);
    if (status == DLPC_OK && self.meter) {
        encoded->coded.scored = true;
        encoded->coded.scores = dlpc_meter_scores(self.meter);
        if (pass->baseline)
            *pass->baseline = dlpc_meter_baseline(self.meter);
    }
    dlpc_meter_destroy(&self.meter);
    for (uint32_t i = 0; i < self.workers; i++)
        dlpc_plane_encoder_destroy(&self.encoders[i]);
    dlpc_quantiser_destroy(&self.quantiser);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_body_destroy(&self.body);
    free(self.ring);
    encoded->coded.bytes = encoded->entry.bytes;
    encoded->coded.frames = encoded->entry.frames;
    return status;
}

dlpc_status dlpc_openfmt_encode(dlpc_plan *plan, const dlpc_pass *pass, dlpc_coded_clip **coded,
                                dlpc_error *error)
{
    dlpc_openfmt_coded *encoded = calloc(1, sizeof *encoded);
    if (!encoded)
        return dlpc_out_of_memory(error);
    *coded = &encoded->coded;
    encoded->coded.pass = *pass;
    encoded->sequence = dlpc_openfmt_plan_of(plan)->sequences[pass->clip];
    return dlpc_openfmt_encode_body(plan, encoded, NULL, error);
}
