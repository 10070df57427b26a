/* One pass over a clip that writes its body. */
#include "codec/planes/planes.h"

#include "base/error.h"
#include "codec/planes/encoder.h"
#include "formats/open/body.h"
#include "picture/quantise/quantise.h"
#include "picture/resample/placement.h"
#include "pipeline/measure.h"
#include "sequence/duty.h"

#include <stdlib.h>
#include <string.h>

/* What the quantiser is told that levels cost. */
static dlpc_level_costs level_costs(const dlpc_settings *settings)
{
    return (dlpc_level_costs){
        .cell_bytes = 1,
        /* The block's mask, and its share of the masks above. With 0, images were 3% larger. */
        .block_bytes = 1.2F,
        /* LZ4 finds repeats in ordered dither, and a regular pattern looks calmer. Images were the
         * same size with 1, and 3% larger with 0.4. */
        .ordered_share = 0.7F,
        /* This error, where it covers a cell, is worth the third of a byte that its dither takes.
         */
        .fill_error = 0.06F,
        .from_last_frame = dlpc_codec_of(settings->profile)->decodes_ahead};
}

typedef struct clip_writer {
    dlpc_stages stages;
    const dlpc_pass *pass;
    dlpc_coded_body *encoded;
    const dlpc_cost_model *model;
    const dlpc_budget *budget; /* or NULL */
    dlpc_quantiser *quantiser;
    dlpc_meter *meter; /* NULL unless the pass scores */
    dlpc_grain_meter *grain;
    dlpc_duty_map *duty;
    dlpc_body *body;
    uint32_t workers;
    dlpc_plane_encoder *encoders[DLPC_MAX_THREADS];
    const dlpc_coded_plane *coded[DLPC_MAX_THREADS]; /* NULL for a held picture */
    /* The planes of the pictures in flight and of the one before them, by index in turn. */
    uint8_t *ring;
    size_t frame_bytes;
    dlpc_frame_cost last;
    dlpc_cost_curve last_curves[DLPC_MAX_PLANES];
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
        self->encoded->coded.aspect = dlpc_picture_aspect(work->frame, self->pass->clip->settings);
    const bool finer = work->first_frame < self->pass->finer_frames;
    const double quality = finer ? self->pass->finer_quality : self->pass->quality;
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
    if (!held && self->budget)
        dlpc_plane_encoder_meet(self->encoders[work->worker], self->budget, work->first_frame);
    return dlpc_meter_compare(self->meter, work, error);
}

static dlpc_status store_frame(clip_writer *self, const dlpc_coded_plane *coded, uint32_t count,
                               dlpc_error *error)
{
    dlpc_frame_cost frame = {.planes = count};
    for (uint32_t i = 0; i < count; i++) {
        frame.offsets[i] = DLPC_BODY_BLANK;
        frame.clocks[i] = coded[i].cost.clocks;
        if (coded[i].kind == DLPC_PLANE_CODED) {
            DLPC_TRY(dlpc_body_add_plane(self->body, &coded[i].payload, &frame.offsets[i], error));
        } else if (coded[i].kind != DLPC_PLANE_BLANK) {
            const dlpc_frame_cost *from =
                coded[i].kind == DLPC_PLANE_AS_EARLIER ? &frame : &self->last;
            frame.offsets[i] = from->offsets[coded[i].twin];
            frame.clocks[i] = from->clocks[coded[i].twin];
        }
    }
    self->last = frame;
    return dlpc_body_add_frame(self->body, frame.offsets, count, &self->record, error);
}

static void note_curves(clip_writer *self, const dlpc_coded_plane *coded, uint32_t count)
{
    dlpc_cost_curve curves[DLPC_MAX_PLANES];
    for (uint32_t i = 0; i < count; i++) {
        if (coded[i].kind == DLPC_PLANE_AS_EARLIER)
            curves[i] = curves[coded[i].twin];
        else if (coded[i].kind == DLPC_PLANE_AS_PREVIOUS)
            curves[i] = self->last_curves[coded[i].twin];
        else
            curves[i] = coded[i].cost.curve;
        dlpc_curve_raise(&self->encoded->curves[i], &curves[i]);
    }
    memcpy(self->last_curves, curves, count * sizeof *curves);
}

static dlpc_status write_frame(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    if (self->coded[work->worker]) {
        DLPC_TRY(
            store_frame(self, self->coded[work->worker], self->encoded->sequence.planes, error));
        dlpc_worst_frames_add(self->encoded->worst, self->model->codec, work->first_frame,
                              &self->last);
        note_curves(self, self->coded[work->worker], self->encoded->sequence.planes);
    }
    dlpc_meter_add(self->meter, work);
    dlpc_grain_meter_add(
        self->grain, work->light,
        (dlpc_shown){.levels = dlpc_quantiser_levels(self->quantiser, work->index)}, work->repeats);
    dlpc_body_show(self->body, self->record, work->repeats);
    dlpc_duty_map_add(self->duty, planes_of(self, work->index), work->repeats);
    return DLPC_OK;
}

static dlpc_status write_rest(clip_writer *self, dlpc_error *error)
{
    _Static_assert(DLPC_REST_PLANES <= 2, "the ring holds two planes at the least");
    if (!dlpc_plan_rest(self->encoded, self->duty, self->ring))
        return DLPC_OK;
    DLPC_TRY(store_frame(self, dlpc_encode_alone(self->encoders[0], self->ring, DLPC_REST_PLANES),
                         DLPC_REST_PLANES, error));
    self->encoded->entry.rest_record = self->record;
    return DLPC_OK;
}

static dlpc_status set_up(clip_writer *self, dlpc_error *error)
{
    const dlpc_clip_plan *clip = self->pass->clip;
    const dlpc_settings *settings = clip->settings;
    const dlpc_sequence *sequence = &self->encoded->sequence;
    const dlpc_level_costs costs = level_costs(settings);
    self->workers = dlpc_pipeline_workers(settings);
    self->frame_bytes = sequence->planes * dlpc_plane_bytes(&settings->part.array);
    self->ring = calloc(self->workers + 1, self->frame_bytes);
    if (!self->ring)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < self->workers; i++)
        DLPC_TRY(dlpc_plane_encoder_create(&self->encoders[i], clip, self->model, error));
    DLPC_TRY(dlpc_quantiser_create(&self->quantiser, clip, &costs, self->workers, error));
    if (self->pass->score)
        DLPC_TRY(dlpc_meter_create(&self->meter, self->pass, self->quantiser, error));
    DLPC_TRY(dlpc_grain_meter_create(&self->grain, clip, error));
    DLPC_TRY(dlpc_duty_map_create(&self->duty, &settings->part.array, sequence, error));
    return dlpc_body_create(&self->body, self->pass->store, error);
}

dlpc_status dlpc_planes_encode(dlpc_coded_body *body, const dlpc_cost_model *model,
                               const dlpc_budget *budget, dlpc_error *error)
{
    const dlpc_pass *pass = &body->coded.pass;
    clip_writer self = {
        .stages = {quantise, encode, write_frame, .baseline = pass->baseline != NULL},
        .pass = pass,
        .encoded = body,
        .model = model,
        .budget = budget};
    dlpc_status status = set_up(&self, error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(pass, &self.stages, error);
    if (status == DLPC_OK)
        status = write_rest(&self, error);
    if (status == DLPC_OK)
        status = dlpc_body_finish(self.body, &body->entry, error);
    if (status == DLPC_OK && self.meter) {
        body->coded.scored = true;
        dlpc_meter_read(self.meter, &body->coded.scores);
    }
    if (status == DLPC_OK)
        body->coded.grain = dlpc_grain_meter_read(self.grain);
    dlpc_grain_meter_destroy(&self.grain);
    dlpc_meter_destroy(&self.meter);
    for (uint32_t i = 0; i < self.workers; i++)
        dlpc_plane_encoder_destroy(&self.encoders[i]);
    dlpc_quantiser_destroy(&self.quantiser);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_body_destroy(&self.body);
    free(self.ring);
    return status;
}

dlpc_status dlpc_planes_measure(const dlpc_pass *pass, const double *qualities, uint32_t count,
                                dlpc_scores *scores, dlpc_error *error)
{
    const dlpc_level_costs costs = level_costs(pass->clip->settings);
    return dlpc_measure(pass, &costs, qualities, count, scores, error);
}
