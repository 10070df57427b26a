#include "pipeline/measure.h"

#include "base/error.h"
#include "formats/stock/plane.h"
#include "picture/kernels/kernels.h"
#include "picture/score.h"
#include "pipeline/pipeline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A float this large has no fraction, so adding it rounds as lrintf() does, without the call. */
#define ROUNDER 8388608.0F

/* One worker's buffers and results. */
typedef struct worker {
    dlpc_scorer *scorer;
    dlpc_light shown;
    uint8_t *planes;
    dlpc_errors errors[DLPC_MAX_MEASURED];
    dlpc_errors baseline_errors;
    uint64_t stock_bytes;
} worker;

struct dlpc_meter {
    dlpc_stages stages;
    const dlpc_pass *pass;
    uint32_t count;
    const double *qualities;
    dlpc_quantiser *quantisers[DLPC_MAX_MEASURED];
    worker workers[DLPC_MAX_THREADS];
    bool scores_later; /* it has no quantiser, and is given levels when their picture has gone */
    dlpc_tally tallies[DLPC_MAX_MEASURED];
    dlpc_tally baseline_tally;
    uint64_t stock_bytes;
};

static dlpc_status quantise(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    dlpc_meter *self = (dlpc_meter *)stages;
    (void)error;
    for (uint32_t i = 0; i < self->count; i++)
        dlpc_quantise(self->quantisers[i],
                      (dlpc_quantiser_step){work->step, work->index, self->qualities[i]},
                      work->light, NULL);
    return DLPC_OK;
}

/* The clip's own. But the video profile's cost no flash, so it is set beside the stock FPGA's. */
static uint32_t baseline_bits(const dlpc_settings *settings, uint32_t led)
{
    static const uint32_t stock[3] = {7, 7, 6};
    return settings->profile == DLPC_PROFILE_VIDEO && settings->bits[led] > stock[led]
               ? stock[led]
               : settings->bits[led];
}

/* The baseline has a channel for each LED, whatever the clip's palette. */
static uint32_t baseline_planes(const dlpc_settings *settings)
{
    uint32_t planes = 0;
    for (uint32_t led = 0; led < dlpc_led_count(settings); led++)
        planes += baseline_bits(settings, led);
    return planes * dlpc_positions(settings);
}

/* The baseline: plain rounding. Fills the worker's light and planes. */
static void round_plainly(const dlpc_settings *settings, const dlpc_light *light, worker *own)
{
    const dlpc_array *array = &light->array;
    uint8_t *planes = own->planes;
    size_t at = 0;
    memset(planes, 0, baseline_planes(settings) * dlpc_plane_bytes(array));
    for (uint32_t channel = 0; channel < light->positions * light->channels; channel++) {
        const uint32_t bits = baseline_bits(settings, channel % light->channels);
        const float top = (float)((1U << bits) - 1);
        for (uint32_t row = 0; row < array->rows; row++) {
            uint16_t levels[DLPC_MAX_COLUMNS];
            for (uint32_t column = 0; column < array->columns; column++, at++) {
                levels[column] = (uint16_t)((light->values[at] * top + ROUNDER) - ROUNDER);
                own->shown.values[at] = (float)levels[column] / top;
            }
            dlpc_kernels_get(settings->simd)
                ->slice(planes + row * dlpc_row_bytes(array), dlpc_plane_bytes(array), levels, bits,
                        array->columns);
        }
        planes += bits * dlpc_plane_bytes(array);
    }
}

static dlpc_status compare(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    dlpc_meter *self = (dlpc_meter *)stages;
    worker *own = &self->workers[work->worker];
    const bool scored = dlpc_scored_frames(work->first_frame, work->repeats) > 0;
    if (scored)
        DLPC_TRY(dlpc_light_cache_aim(self->pass->cache, own->scorer, work, error));
    for (uint32_t i = 0; scored && i < self->count; i++) {
        dlpc_levels_shown(self->pass->clip, dlpc_quantiser_levels(self->quantisers[i], work->index),
                          &own->shown);
        own->errors[i] = dlpc_scorer_errors(own->scorer, &own->shown);
    }
    if (!work->plain)
        return DLPC_OK;
    const dlpc_settings *settings = self->pass->clip->settings;
    const dlpc_light *light = work->plain;
    round_plainly(settings, light, own);
    if (scored)
        own->baseline_errors = dlpc_scorer_errors(own->scorer, &own->shown);
    own->stock_bytes = 0;
    for (uint32_t i = 0; i < baseline_planes(settings); i++)
        own->stock_bytes +=
            dlpc_stock_plane_size(&light->array, own->planes + i * dlpc_plane_bytes(&light->array));
    return DLPC_OK;
}

dlpc_status dlpc_meter_compare(dlpc_meter *meter, const dlpc_work *work, dlpc_error *error)
{
    return meter ? compare(&meter->stages, work, error) : DLPC_OK;
}

/* In order, so that the sums do not depend on the number of workers. */
void dlpc_meter_add(dlpc_meter *meter, const dlpc_work *work)
{
    dlpc_meter *self = meter;
    if (!self)
        return;
    const worker *own = &self->workers[work->worker];
    const uint32_t scored = dlpc_scored_frames(work->first_frame, work->repeats);
    for (uint32_t i = 0; i < self->count; i++)
        dlpc_tally_add(&self->tallies[i], own->errors[i], scored);
    dlpc_tally_add(&self->baseline_tally, own->baseline_errors, scored);
    self->stock_bytes += own->stock_bytes * work->repeats;
}

dlpc_status dlpc_meter_keep_ideal(dlpc_meter *meter, const dlpc_work *work, uint8_t **ideal,
                                  dlpc_error *error)
{
    if (!meter || !dlpc_scored_frames(work->first_frame, work->repeats))
        return DLPC_OK;
    size_t bytes = 0;
    const uint8_t *aimed = dlpc_scorer_ideal(meter->workers[work->worker].scorer, &bytes);
    *ideal = malloc(bytes);
    if (!*ideal)
        return dlpc_out_of_memory(error);
    memcpy(*ideal, aimed, bytes);
    return DLPC_OK;
}

void dlpc_meter_add_levels(dlpc_meter *meter, uint32_t worker_index, uint8_t **ideal,
                           const uint16_t *levels, uint32_t scored_frames)
{
    if (!*ideal)
        return;
    worker *own = &meter->workers[worker_index];
    size_t bytes = 0;
    uint8_t *aimed = dlpc_scorer_ideal(own->scorer, &bytes);
    memcpy(aimed, *ideal, bytes);
    free(*ideal);
    *ideal = NULL;
    dlpc_levels_shown(meter->pass->clip, levels, &own->shown);
    dlpc_tally_add(&meter->tallies[0], dlpc_scorer_errors(own->scorer, &own->shown), scored_frames);
}

static dlpc_status add_up(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    (void)error;
    dlpc_meter_add((dlpc_meter *)stages, work);
    return DLPC_OK;
}

static dlpc_status set_up(dlpc_meter *self, dlpc_error *error)
{
    const dlpc_settings *settings = self->pass->clip->settings;
    const dlpc_array *array = &settings->part.array;
    for (uint32_t i = 0; i < dlpc_pipeline_workers(settings); i++) {
        worker *own = &self->workers[i];
        own->shown = (dlpc_light){*array, dlpc_led_count(settings), dlpc_positions(settings), NULL};
        own->shown.values = calloc(dlpc_mirror_count(array) * own->shown.channels,
                                   own->shown.positions * sizeof(float));
        own->planes = calloc(baseline_planes(settings), dlpc_plane_bytes(array));
        if (!own->shown.values || !own->planes)
            return dlpc_out_of_memory(error);
        DLPC_TRY(dlpc_scorer_create(&own->scorer, self->pass->clip, error));
    }
    return DLPC_OK;
}

static void free_workers(dlpc_meter *self)
{
    for (uint32_t i = 0; i < DLPC_MAX_THREADS; i++) {
        dlpc_scorer_destroy(&self->workers[i].scorer);
        free(self->workers[i].shown.values);
        free(self->workers[i].planes);
    }
}

dlpc_status dlpc_meter_create(dlpc_meter **meter, const dlpc_pass *pass, dlpc_quantiser *quantiser,
                              dlpc_error *error)
{
    dlpc_meter *self = *meter = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->pass = pass;
    self->quantisers[0] = quantiser;
    self->count = quantiser != NULL;
    self->scores_later = !quantiser;
    return set_up(self, error);
}

void dlpc_meter_destroy(dlpc_meter **meter)
{
    if (*meter)
        free_workers(*meter);
    free(*meter);
    *meter = NULL;
}

void dlpc_meter_read(const dlpc_meter *meter, dlpc_scores *scores)
{
    for (uint32_t i = 0; i < meter->count + meter->scores_later; i++)
        scores[i] = dlpc_tally_scores(&meter->tallies[i]);
    if (meter->pass->baseline)
        *meter->pass->baseline =
            (dlpc_baseline){dlpc_tally_scores(&meter->baseline_tally), meter->stock_bytes};
}

dlpc_status dlpc_measure(const dlpc_pass *pass, const dlpc_level_costs *costs,
                         const double *qualities, uint32_t count, dlpc_scores *scores,
                         dlpc_error *error)
{
    dlpc_meter self = {.stages = {quantise, compare, add_up, .baseline = pass->baseline != NULL},
                       .pass = pass,
                       .count = count,
                       .qualities = qualities};
    dlpc_status status = set_up(&self, error);
    for (uint32_t i = 0; status == DLPC_OK && i < count; i++)
        status = dlpc_quantiser_create(&self.quantisers[i], pass->clip, costs,
                                       dlpc_pipeline_workers(pass->clip->settings), error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(pass, &self.stages, error);
    dlpc_meter_read(&self, scores);
    free_workers(&self);
    for (uint32_t i = 0; i < count; i++)
        dlpc_quantiser_destroy(&self.quantisers[i]);
    return status;
}
