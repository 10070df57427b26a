#include "pipeline/measure.h"

#include "base/error.h"
#include "formats/stock/plane.h"
#include "picture/kernels.h"
#include "picture/quantise.h"
#include "picture/sampler.h"
#include "picture/score.h"
#include "pipeline/pipeline.h"
#include "pipeline/search.h"
#include "sequence/leds.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A search aims this far above the asked score, so that another tool's rounding agrees. */
#define SCORE_MARGIN_DB 0.02
#define SCORE_TOLERANCE_DB 0.04
#define DB_PER_QUALITY 0.2

typedef struct bench {
    dlpc_scorer *scorer;
    dlpc_sampler *plain;
    dlpc_light shown;
    uint8_t *planes;
    double error;
    double baseline_error;
    uint64_t stock_bytes;
} bench;

typedef struct measurer {
    dlpc_stages stages;
    const dlpc_settings *settings;
    dlpc_quantiser *quantiser;
    bench benches[DLPC_MAX_THREADS];
    double error;
    double baseline_error;
    uint64_t scored;
    uint64_t stock_bytes;
} measurer;

static dlpc_status quantise(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    measurer *self = (measurer *)stages;
    bench *own = &self->benches[work->worker];
    (void)error;
    dlpc_quantise(self->quantiser, work->light, own->planes);
    if (dlpc_scored_frames(work->first_frame, work->repeats))
        dlpc_quantiser_shown(self->quantiser, &own->shown);
    return DLPC_OK;
}

/* The baseline: plain rounding. Fills the bench's light and planes. */
static void round_plainly(const dlpc_settings *settings, const dlpc_light *light, bench *own)
{
    const dlpc_array *array = &light->array;
    uint8_t *planes = own->planes;
    size_t at = 0;
    for (uint32_t channel = 0; channel < light->positions * light->channels; channel++) {
        const uint32_t bits = settings->bits[channel % light->channels];
        const float top = (float)((1U << bits) - 1);
        for (uint32_t row = 0; row < array->rows; row++) {
            uint16_t levels[DLPC_MAX_COLUMNS];
            for (uint32_t column = 0; column < array->columns; column++, at++) {
                levels[column] = (uint16_t)lrintf(light->values[at] * top);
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
    measurer *self = (measurer *)stages;
    bench *own = &self->benches[work->worker];
    const bool scored = dlpc_scored_frames(work->first_frame, work->repeats) > 0;
    if (scored) {
        DLPC_TRY(dlpc_scorer_aim(own->scorer, work->frame, error));
        own->error = dlpc_scorer_error(own->scorer, &own->shown);
    }
    if (!own->plain)
        return DLPC_OK;
    const dlpc_light *light = NULL;
    DLPC_TRY(dlpc_sample(own->plain, work->frame, &light, error));
    round_plainly(self->settings, light, own);
    if (scored)
        own->baseline_error = dlpc_scorer_error(own->scorer, &own->shown);
    own->stock_bytes = 0;
    for (uint32_t i = 0; i < dlpc_plane_count(self->settings); i++)
        own->stock_bytes +=
            dlpc_stock_plane_size(&light->array, own->planes + i * dlpc_plane_bytes(&light->array));
    return DLPC_OK;
}

/* In order, so that the sums do not depend on the number of workers. */
static dlpc_status add_up(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    measurer *self = (measurer *)stages;
    const bench *own = &self->benches[work->worker];
    const uint32_t scored = dlpc_scored_frames(work->first_frame, work->repeats);
    (void)error;
    self->error += own->error * scored;
    self->baseline_error += own->baseline_error * scored;
    self->scored += scored;
    self->stock_bytes += own->stock_bytes * work->repeats;
    return DLPC_OK;
}

static dlpc_status set_up(measurer *self, bool baseline, dlpc_error *error)
{
    const dlpc_settings *settings = self->settings;
    const dlpc_array *array = &settings->part.array;
    dlpc_led_plan leds = {0};
    if (!settings->mono)
        DLPC_TRY(dlpc_led_plan_solve(&settings->leds, &leds, error));
    const double *from_srgb = leds.mapped ? *leds.from_srgb : NULL;
    for (uint32_t i = 0; i < dlpc_pipeline_workers(settings); i++) {
        bench *own = &self->benches[i];
        own->shown = (dlpc_light){*array, dlpc_channels(settings), dlpc_positions(settings), NULL};
        own->shown.values = calloc(dlpc_mirror_count(array) * own->shown.channels,
                                   own->shown.positions * sizeof(float));
        own->planes = calloc(dlpc_plane_count(settings), dlpc_plane_bytes(array));
        if (!own->shown.values || !own->planes)
            return dlpc_out_of_memory(error);
        DLPC_TRY(dlpc_scorer_create(&own->scorer, settings, from_srgb, error));
        if (baseline)
            DLPC_TRY(
                dlpc_sampler_create(&own->plain, settings, DLPC_FILTER_TENT, from_srgb, error));
    }
    return dlpc_quantiser_create(&self->quantiser, settings, error);
}

dlpc_status dlpc_measure(const dlpc_job_clip *clip, double quality, bool baseline,
                         dlpc_clip_result *result, dlpc_observer *observer, dlpc_error *error)
{
    dlpc_job_clip trial = *clip;
    trial.settings.quality = quality;
    measurer self = {.stages = {quantise, compare, add_up}, .settings = &trial.settings};
    char task[DLPC_MAX_NAME_BYTES + 48];
    snprintf(task, sizeof task, "%s: scoring quality %.1f", clip->name, quality);
    dlpc_status status = set_up(&self, baseline, error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(&trial, &self.stages, task, false, observer, error);
    for (uint32_t i = 0; i < DLPC_MAX_THREADS; i++) {
        dlpc_scorer_destroy(&self.benches[i].scorer);
        dlpc_sampler_destroy(&self.benches[i].plain);
        free(self.benches[i].shown.values);
        free(self.benches[i].planes);
    }
    dlpc_quantiser_destroy(&self.quantiser);
    DLPC_TRY(status);
    result->score_db = dlpc_score_db(self.error / (double)self.scored);
    if (baseline) {
        result->scored = true;
        result->baseline_db = dlpc_score_db(self.baseline_error / (double)self.scored);
        result->stock_bytes = self.stock_bytes;
    }
    return DLPC_OK;
}

dlpc_status dlpc_quality_for_score(const dlpc_job_clip *clip, double *quality,
                                   dlpc_observer *observer, dlpc_error *error)
{
    const double asked = clip->settings.min_score_db;
    const double goal = asked + SCORE_MARGIN_DB + SCORE_TOLERANCE_DB / 2;
    dlpc_clip_result result = {0};
    DLPC_TRY(dlpc_measure(clip, *quality = 100, false, &result, observer, error));
    if (result.score_db < asked)
        return dlpc_fail(
            error, DLPC_NO_FIT,
            "%s: the best score that it can reach is %.2f dB, below the --min-score of "
            "%g; ask for less, or for more --bits",
            clip->source, floor(result.score_db * 100) / 100, asked);
    dlpc_search search =
        dlpc_search_begin((dlpc_trial){100, result.score_db - goal}, DB_PER_QUALITY);
    double trial = 0;
    while (search.over.excess > SCORE_TOLERANCE_DB / 2 && dlpc_search_next(&search, &trial)) {
        DLPC_TRY(dlpc_measure(clip, trial, false, &result, observer, error));
        const double excess = result.score_db - goal;
        dlpc_search_record(
            &search, (dlpc_trial){trial, fabs(excess) <= SCORE_TOLERANCE_DB / 2 ? 0 : excess});
    }
    *quality = search.over.quality;
    return DLPC_OK;
}
