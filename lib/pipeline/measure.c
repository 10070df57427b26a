#include "pipeline/measure.h"

#include "base/error.h"
#include "formats/stock/plane.h"
#include "picture/kernels/kernels.h"
#include "picture/score.h"
#include "pipeline/pipeline.h"
#include "sequence/leds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A float this large has no fraction, so adding it rounds as lrintf() does, without the call. */
#define ROUNDER 8388608.0F

/* One worker's buffers and results. */
typedef struct bench {
    dlpc_scorer *scorer;
    dlpc_light shown;
    uint8_t *planes;
    dlpc_errors errors[DLPC_MAX_MEASURED];
    dlpc_errors baseline_errors;
    uint64_t stock_bytes;
} bench;

struct dlpc_meter {
    dlpc_stages stages;
    const dlpc_settings *settings;
    uint32_t count;
    const double *qualities;
    dlpc_quantiser *quantisers[DLPC_MAX_MEASURED];
    bench benches[DLPC_MAX_THREADS];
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

/* The baseline has a channel for each LED, whatever the clip's palette. */
static uint32_t baseline_planes(const dlpc_settings *settings)
{
    const uint32_t *bits = settings->bits;
    return dlpc_positions(settings) * (settings->mono ? bits[0] : bits[0] + bits[1] + bits[2]);
}

/* The baseline: plain rounding. Fills the bench's light and planes. */
static void round_plainly(const dlpc_settings *settings, const dlpc_light *light, bench *own)
{
    const dlpc_array *array = &light->array;
    uint8_t *planes = own->planes;
    size_t at = 0;
    memset(planes, 0, baseline_planes(settings) * dlpc_plane_bytes(array));
    for (uint32_t channel = 0; channel < light->positions * light->channels; channel++) {
        const uint32_t bits = settings->bits[channel % light->channels];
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
    bench *own = &self->benches[work->worker];
    const bool scored = dlpc_scored_frames(work->first_frame, work->repeats) > 0;
    if (scored)
        DLPC_TRY(dlpc_light_cache_aim(stages->cache, own->scorer, work, error));
    for (uint32_t i = 0; scored && i < self->count; i++) {
        dlpc_quantiser_shown(self->quantisers[i], work->index, &own->shown);
        own->errors[i] = dlpc_scorer_errors(own->scorer, &own->shown);
    }
    if (!work->plain)
        return DLPC_OK;
    const dlpc_light *light = work->plain;
    round_plainly(self->settings, light, own);
    if (scored)
        own->baseline_errors = dlpc_scorer_errors(own->scorer, &own->shown);
    own->stock_bytes = 0;
    for (uint32_t i = 0; i < baseline_planes(self->settings); i++)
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
    const bench *own = &self->benches[work->worker];
    const uint32_t scored = dlpc_scored_frames(work->first_frame, work->repeats);
    for (uint32_t i = 0; i < self->count; i++)
        dlpc_tally_add(&self->tallies[i], own->errors[i], scored);
    dlpc_tally_add(&self->baseline_tally, own->baseline_errors, scored);
    self->stock_bytes += own->stock_bytes * work->repeats;
}

static dlpc_status add_up(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    (void)error;
    dlpc_meter_add((dlpc_meter *)stages, work);
    return DLPC_OK;
}

static dlpc_status set_up(dlpc_meter *self, dlpc_error *error)
{
    const dlpc_settings *settings = self->settings;
    const dlpc_array *array = &settings->part.array;
    dlpc_led_plan leds = {0};
    if (!settings->mono)
        DLPC_TRY(dlpc_led_plan_solve(&settings->leds, &leds, error));
    const double *from_srgb = leds.mapped ? *leds.from_srgb : NULL;
    for (uint32_t i = 0; i < dlpc_pipeline_workers(settings); i++) {
        bench *own = &self->benches[i];
        own->shown = (dlpc_light){*array, dlpc_led_count(settings), dlpc_positions(settings), NULL};
        own->shown.values = calloc(dlpc_mirror_count(array) * own->shown.channels,
                                   own->shown.positions * sizeof(float));
        own->planes = calloc(baseline_planes(settings), dlpc_plane_bytes(array));
        if (!own->shown.values || !own->planes)
            return dlpc_out_of_memory(error);
        DLPC_TRY(dlpc_scorer_create(&own->scorer, settings, from_srgb, error));
    }
    return DLPC_OK;
}

static void free_benches(dlpc_meter *self)
{
    for (uint32_t i = 0; i < DLPC_MAX_THREADS; i++) {
        dlpc_scorer_destroy(&self->benches[i].scorer);
        free(self->benches[i].shown.values);
        free(self->benches[i].planes);
    }
}

dlpc_status dlpc_meter_create(dlpc_meter **meter, const dlpc_settings *settings,
                              dlpc_quantiser *quantiser, dlpc_light_cache *cache, dlpc_error *error)
{
    dlpc_meter *self = *meter = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->stages.cache = cache;
    self->settings = settings;
    self->quantisers[self->count++] = quantiser;
    return set_up(self, error);
}

void dlpc_meter_destroy(dlpc_meter **meter)
{
    if (*meter)
        free_benches(*meter);
    free(*meter);
    *meter = NULL;
}

dlpc_scores dlpc_meter_scores(const dlpc_meter *meter)
{
    return dlpc_tally_scores(&meter->tallies[0]);
}

dlpc_baseline dlpc_meter_baseline(const dlpc_meter *meter)
{
    return (dlpc_baseline){dlpc_tally_scores(&meter->baseline_tally), meter->stock_bytes};
}

dlpc_status dlpc_measure_cached(const dlpc_job_clip *clip, dlpc_light_cache *cache,
                                const double *qualities, uint32_t count, dlpc_scores *scores,
                                dlpc_baseline *baseline, const char *task, dlpc_observer *observer,
                                dlpc_error *error)
{
    const dlpc_settings *settings = &clip->settings;
    dlpc_meter self = {
        .stages = {quantise, compare, add_up, .baseline = baseline != NULL, .cache = cache},
        .settings = settings,
        .count = count,
        .qualities = qualities};
    dlpc_status status = set_up(&self, error);
    for (uint32_t i = 0; status == DLPC_OK && i < count; i++)
        status = dlpc_quantiser_create(&self.quantisers[i], settings,
                                       dlpc_pipeline_workers(settings), error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(clip, &self.stages, task, false, observer, error);
    free_benches(&self);
    for (uint32_t i = 0; i < count; i++) {
        dlpc_quantiser_destroy(&self.quantisers[i]);
        scores[i] = dlpc_tally_scores(&self.tallies[i]);
    }
    if (baseline)
        *baseline = dlpc_meter_baseline(&self);
    return status;
}
