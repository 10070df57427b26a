/* One pass over a clip that writes its body, or only scores it. */
#include "codec/video/video.h"

#include "base/error.h"
#include "codec/video/codes.h"
#include "codec/video/encoder.h"
#include "codec/video/lookahead.h"
#include "formats/open/body.h"
#include "picture/resample/placement.h"
#include "sequence/duty.h"

#include <math.h>
#include <stdlib.h>

/* The quantiser's step at the default quality, in codes, and the points that double it. */
#define DEFAULT_STEP_CODES 10
#define POINTS_PER_OCTAVE 14.0
/* An eye adapts to a picture whose brightest code is below this, as in a fade, so the step shrinks
 * with it, down to a share. */
#define DIM_CODE 100.0F
#define LEAST_DIM_SHARE 0.15F
/* A key picture's faults differ from those that motion leaves. So a loop's step shrinks to this
 * share at its seam, over this many pictures on each side. */
#define SEAM_SHARE 0.5F
#define SEAM_PICTURES 4
/* The step of a frame that would be late grows by this much at a time, to at most so many times its
 * own or the default. Beyond that, blocks would be plain to see. */
#define COARSENING 1.26F
#define MOST_COARSENING 4

/* A preview decodes from the key picture before it, so one comes after about this many mirrors. */
enum {
    MIRRORS_BETWEEN_KEYS = 100000000,
    LEAST_PICTURES_BETWEEN_KEYS = 120,
};

enum {
    CONVERTING_STEP,
    ANALYSING_STEP,
};

typedef struct clip_writer {
    dlpc_stages stages;
    const dlpc_pass *pass;
    dlpc_coded_body *encoded;
    const dlpc_cost_model *model; /* NULL if the pass only scores */
    const dlpc_budget *budget;    /* or NULL */
    dlpc_code_table table;
    dlpc_lookahead lookahead;
    dlpc_picture_encoder *encoders[DLPC_MAX_POSITIONS];
    dlpc_meter *meter; /* NULL unless the pass scores */
    dlpc_grain_meter *grain;
    dlpc_duty_map *duty;
    dlpc_body *body;
    uint32_t read; /* pictures */
    uint32_t coded;
    double lost_points; /* of quality, summed over the frames */
    uint32_t until_key; /* pictures that differ */
    /* Of the last picture that was coded. */
    dlpc_buffer payloads[DLPC_MAX_POSITIONS];
    dlpc_frame_cost cost;
    dlpc_light source;
    uint16_t *levels;
    uint8_t *planes;
    uint32_t record;
} clip_writer;

static float step_codes_of(const dlpc_pass *pass, uint32_t frame)
{
    const double quality = frame < pass->finer_frames ? pass->finer_quality : pass->quality;
    return (float)(DEFAULT_STEP_CODES * exp2((DLPC_DEFAULT_QUALITY - quality) / POINTS_PER_OCTAVE));
}

static dlpc_status analyse(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    (void)error;
    const dlpc_settings *settings = self->pass->clip->settings;
    dlpc_waiting_picture *own = dlpc_lookahead_at(&self->lookahead, work->index);
    if (work->step == CONVERTING_STEP) {
        if (work->index == 0)
            self->encoded->coded.aspect = dlpc_picture_aspect(work->frame, settings);
        own->first_frame = work->first_frame;
        own->repeats = work->repeats;
        own->step_codes = step_codes_of(self->pass, work->first_frame);
        for (uint32_t i = 0; i < self->lookahead.positions; i++)
            dlpc_codes_of_light(&own->positions[i].picture, &self->table, work->light, i);
    } else if (work->step == ANALYSING_STEP) {
        const dlpc_waiting_picture *before =
            work->index ? dlpc_lookahead_at(&self->lookahead, work->index - 1) : NULL;
        for (uint32_t i = 0; i < self->lookahead.positions; i++)
            dlpc_analyse(&own->positions[i], before ? &before->positions[i] : NULL,
                         dlpc_video_kernels_get(settings->simd));
    }
    return DLPC_OK;
}

static dlpc_status aim(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    DLPC_TRY(dlpc_meter_compare(self->meter, work, error));
    return dlpc_meter_keep_ideal(self->meter, work,
                                 &dlpc_lookahead_at(&self->lookahead, work->index)->ideal, error);
}

static dlpc_status store_frame(clip_writer *self, uint32_t first_frame, dlpc_error *error)
{
    const uint32_t positions = self->lookahead.positions;
    uint32_t *offsets = self->cost.offsets;
    if (!self->model)
        return DLPC_OK;
    for (uint32_t i = 0; i < positions; i++)
        DLPC_TRY(dlpc_body_add_plane(self->body, &self->payloads[i], &offsets[i], error));
    dlpc_worst_frames_add(self->encoded->worst, self->model->codec, first_frame, &self->cost);
    return dlpc_body_add_frame(self->body, offsets, positions, &self->record, error);
}

static void dither(clip_writer *self)
{
    const dlpc_clip_plan *clip = self->pass->clip;
    const uint32_t positions = self->lookahead.positions;
    const size_t frame_bytes = dlpc_clip_planes(clip) * dlpc_plane_bytes(&self->source.array);
    for (uint32_t i = 0; i < positions; i++)
        dlpc_dither_codes(self->levels + i * dlpc_value_count(&self->source) / positions,
                          self->planes + i * frame_bytes / positions,
                          dlpc_picture_encoder_decoded(self->encoders[i]), clip);
}

/* The oldest waiting picture's. Its neighbours in the lookahead show if the clip is about to end.
 */
static float seam_share(const clip_writer *self)
{
    const dlpc_settings *settings = self->pass->clip->settings;
    const uint32_t from_seam = dlpc_video_least(self->coded, self->read - 1 - self->coded);
    const bool loops = (settings->loop || settings->repeat > 1) && self->read > 1;
    if (!loops || from_seam >= SEAM_PICTURES)
        return 1;
    return SEAM_SHARE + (1 - SEAM_SHARE) * (float)from_seam / SEAM_PICTURES;
}

static float step_share(const clip_writer *self, const dlpc_analysed *source)
{
    return fmaxf(fminf((float)source->brightest / DIM_CODE, 1), LEAST_DIM_SHARE) * seam_share(self);
}

/* Returns false if the frame is the same as the one before. Otherwise it fills the payloads and the
 * cost. */
static bool code_frame(clip_writer *self, const dlpc_waiting_picture *own, float step_codes,
                       bool key)
{
    const dlpc_clip_plan *clip = self->pass->clip;
    const uint32_t positions = self->lookahead.positions;
    dlpc_picture_request requests[DLPC_MAX_POSITIONS] = {0};
    bool differs = false;
    for (uint32_t i = 0; i < positions; i++) {
        requests[i] =
            (dlpc_picture_request){.source = &own->positions[i],
                                   .step_codes = step_codes * step_share(self, &own->positions[i]),
                                   .key = key};
        memcpy(requests[i].bits, dlpc_clip_bits(clip), dlpc_clip_channels(clip) * sizeof(uint32_t));
        differs |= dlpc_picture_encoder_choose(self->encoders[i], &requests[i]);
    }
    self->cost.planes = dlpc_clip_planes(clip);
    for (uint32_t i = 0; differs && i < positions; i++) {
        dlpc_beats beats = dlpc_beats_begin(self->model, key);
        dlpc_picture_encoder_write(self->encoders[i], &requests[i], &self->payloads[i],
                                   self->model ? &beats : NULL);
        if (self->model)
            self->cost.clocks[i] = dlpc_picture_clocks(self->model, dlpc_beats_finish(&beats),
                                                       dlpc_record_bytes(self->payloads[i].bytes),
                                                       self->cost.planes / positions);
    }
    return differs;
}

static uint64_t frame_clocks(const clip_writer *self)
{
    uint64_t clocks = 0;
    for (uint32_t i = 0; i < self->lookahead.positions; i++)
        clocks += self->cost.clocks[i];
    return clocks;
}

static bool is_late(const clip_writer *self, uint32_t frame)
{
    return self->budget && frame_clocks(self) > self->budget->frame_clocks[dlpc_frame_kind(frame)];
}

static void note_coarsening(clip_writer *self, const dlpc_waiting_picture *own, float times)
{
    dlpc_coarsening *told = &self->encoded->coded.coarsened;
    told->frames++;
    if (times > told->most_times) {
        told->most_times = times;
        told->worst_frame = own->first_frame;
    }
    const double over_asked = (double)times * seam_share(self);
    self->lost_points += own->repeats * POINTS_PER_OCTAVE * fmax(log2(over_asked), 0);
}

/* As code_frame(), with as coarse a step as it takes to keep to the budget. Once a frame is late
 * even so, the clip is, and no later frame is made worse. */
static bool code_in_time(clip_writer *self, const dlpc_waiting_picture *own, bool key)
{
    const float most_times =
        MOST_COARSENING * fmaxf(DEFAULT_STEP_CODES / own->step_codes, 1) / seam_share(self);
    bool differs = code_frame(self, own, own->step_codes, key);
    float times = 1;
    while (differs && is_late(self, own->first_frame) && times < most_times) {
        for (uint32_t i = 0; i < self->lookahead.positions; i++)
            dlpc_picture_encoder_retract(self->encoders[i]);
        times = fminf(times * COARSENING, most_times);
        differs = code_frame(self, own, own->step_codes * times, key);
    }
    if (times > 1)
        note_coarsening(self, own, times);
    if (differs && is_late(self, own->first_frame)) {
        self->encoded->stuck =
            (dlpc_worst_frame){own->first_frame, frame_clocks(self), {frame_clocks(self)}};
        self->budget = NULL;
    }
    return differs;
}

static dlpc_status code_oldest(clip_writer *self, uint32_t worker, dlpc_error *error)
{
    dlpc_waiting_picture *own = dlpc_lookahead_at(&self->lookahead, self->coded);
    dlpc_lookahead_weigh(&self->lookahead, self->coded, self->read - 1);
    const bool key = self->until_key == 0;
    const bool differs = code_in_time(self, own, key);
    self->coded++;
    if (key) {
        const size_t mirrors = dlpc_mirror_count(&self->source.array) * self->source.positions;
        self->until_key =
            (uint32_t)fmax(MIRRORS_BETWEEN_KEYS / (double)mirrors, LEAST_PICTURES_BETWEEN_KEYS);
    }
    if (differs) {
        self->until_key--;
        DLPC_TRY(store_frame(self, own->first_frame, error));
        dither(self);
    }
    dlpc_meter_add_levels(self->meter, worker, &own->ideal, self->levels,
                          dlpc_scored_frames(own->first_frame, own->repeats));
    if (!self->model)
        return DLPC_OK;
    dlpc_light_of_codes(&self->source, &own->positions[0].picture);
    dlpc_grain_meter_add(self->grain, &self->source, (dlpc_shown){.levels = self->levels},
                         own->repeats);
    dlpc_body_show(self->body, self->record, own->repeats);
    dlpc_duty_map_add(self->duty, self->planes, own->repeats);
    return DLPC_OK;
}

static dlpc_status take_in(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    clip_writer *self = (clip_writer *)stages;
    dlpc_meter_add(self->meter, work);
    return ++self->read > self->lookahead.ahead ? code_oldest(self, work->worker, error) : DLPC_OK;
}

static dlpc_status write_rest(clip_writer *self, dlpc_error *error)
{
    const dlpc_array *array = &self->source.array;
    dlpc_openfmt_clip *entry = &self->encoded->entry;
    if (!dlpc_plan_rest(self->encoded, self->duty, self->planes))
        return DLPC_OK;
    const dlpc_picture_request request = {.source =
                                              &dlpc_lookahead_at(&self->lookahead, 0)->positions[0],
                                          .bits = {1},
                                          .key = true,
                                          .exact = true};
    uint32_t offsets[DLPC_REST_PLANES];
    for (uint32_t i = 0; i < DLPC_REST_PLANES; i++) {
        dlpc_codes_of_plane(&request.source->picture, array,
                            self->planes + i * dlpc_plane_bytes(array));
        dlpc_picture_encoder_choose(self->encoders[0], &request);
        dlpc_picture_encoder_write(self->encoders[0], &request, self->payloads, NULL);
        DLPC_TRY(dlpc_body_add_plane(self->body, self->payloads, &offsets[i], error));
    }
    return dlpc_body_add_frame(self->body, offsets, DLPC_REST_PLANES, &entry->rest_record, error);
}

static dlpc_status set_up(clip_writer *self, dlpc_error *error)
{
    const dlpc_clip_plan *clip = self->pass->clip;
    const dlpc_settings *settings = clip->settings;
    const dlpc_array *array = &settings->part.array;
    const uint32_t workers = dlpc_pipeline_workers(settings);
    dlpc_code_table_fill(&self->table);
    self->source = (dlpc_light){*array, dlpc_clip_channels(clip), dlpc_positions(settings), NULL};
    self->source.values = calloc(dlpc_value_count(&self->source), sizeof *self->source.values);
    self->levels = calloc(dlpc_value_count(&self->source), sizeof *self->levels);
    self->planes = calloc(dlpc_clip_planes(clip) + DLPC_REST_PLANES, dlpc_plane_bytes(array));
    bool made = self->source.values && self->levels && self->planes &&
                dlpc_lookahead_init(&self->lookahead, settings, workers);
    for (uint32_t i = 0; made && i < self->lookahead.positions; i++) {
        self->encoders[i] = dlpc_picture_encoder_create(settings, workers);
        made = self->encoders[i] != NULL;
    }
    if (!made)
        return dlpc_out_of_memory(error);
    if (self->pass->score)
        DLPC_TRY(dlpc_meter_create(&self->meter, self->pass, NULL, error));
    if (!self->model)
        return DLPC_OK;
    DLPC_TRY(dlpc_grain_meter_create(&self->grain, clip, error));
    DLPC_TRY(dlpc_duty_map_create(&self->duty, array, &self->encoded->sequence, error));
    return dlpc_body_create(&self->body, self->pass->store, error);
}

static dlpc_status run(clip_writer *self, dlpc_error *error)
{
    dlpc_coded_clip *coded = &self->encoded->coded;
    DLPC_TRY(set_up(self, error));
    DLPC_TRY(dlpc_pipeline_run(self->pass, &self->stages, error));
    while (self->coded < self->read)
        DLPC_TRY(code_oldest(self, 0, error));
    if (self->meter) {
        coded->scored = true;
        dlpc_meter_read(self->meter, &coded->scores);
    }
    if (!self->model)
        return DLPC_OK;
    coded->grain = dlpc_grain_meter_read(self->grain);
    DLPC_TRY(write_rest(self, error));
    dlpc_openfmt_clip *entry = &self->encoded->entry;
    DLPC_TRY(dlpc_body_finish(self->body, entry, error));
    coded->lost_quality = fmin(self->lost_points / entry->frames, entry->quality);
    entry->quality -= coded->lost_quality;
    return DLPC_OK;
}

dlpc_status dlpc_video_encode(dlpc_coded_body *body, const dlpc_cost_model *model,
                              const dlpc_budget *budget, dlpc_error *error)
{
    const dlpc_pass *pass = &body->coded.pass;
    clip_writer self = {.stages = {analyse, aim, take_in, .baseline = pass->baseline != NULL},
                        .pass = pass,
                        .encoded = body,
                        .model = model,
                        .budget = budget};
    const dlpc_status status = run(&self, error);
    for (uint32_t i = 0; i < DLPC_MAX_POSITIONS; i++) {
        dlpc_picture_encoder_destroy(&self.encoders[i]);
        dlpc_buffer_free(&self.payloads[i]);
    }
    dlpc_lookahead_free(&self.lookahead);
    dlpc_meter_destroy(&self.meter);
    dlpc_grain_meter_destroy(&self.grain);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_body_destroy(&self.body);
    free(self.source.values);
    free(self.levels);
    free(self.planes);
    return status;
}

dlpc_status dlpc_video_measure(const dlpc_pass *pass, const double *qualities, uint32_t count,
                               dlpc_scores *scores, dlpc_error *error)
{
    if (!count)
        return dlpc_measure(pass, NULL, NULL, 0, NULL, error);
    dlpc_coded_body *body = calloc(1, sizeof *body);
    dlpc_status status = body ? DLPC_OK : dlpc_out_of_memory(error);
    for (uint32_t i = 0; body && status == DLPC_OK && i < count; i++) {
        body->coded.pass = *pass;
        body->coded.pass.quality = qualities[i];
        body->coded.pass.score = true;
        status = dlpc_video_encode(body, NULL, NULL, error);
        scores[i] = body->coded.scores;
    }
    free(body);
    return status;
}
