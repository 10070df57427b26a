#include "picture/resample/sampler.h"

#include "base/aligned.h"
#include "base/error.h"
#include "base/geometry.h"
#include "picture/kernels/steps.h"
#include "picture/palette/palette.h"
#include "picture/resample/neighbours.h"
#include "picture/resample/resample.h"
#include "picture/resample/warp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What each of a sampler's filters has of its own. */
typedef struct view {
    dlpc_filter filter;
    bool sharpens;
    dlpc_light light;
} view;

struct dlpc_sampler {
    const dlpc_settings *settings;
    const dlpc_light_plan *plan;
    bool mixes;
    float mix[3][3]; /* brightness, and the LEDs' colours or luminance */
    float background[3];
    dlpc_linear linear;
    dlpc_placement placement; /* that the resamplers or the warp were made for */
    dlpc_warp *warp;
    uint32_t count;
    view views[DLPC_MAX_FILTERS];
    dlpc_resampler *resamplers[DLPC_MAX_FILTERS];
};

static void choose_mix(dlpc_sampler *self)
{
    static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    static const double luminance[9] = {0.2126, 0.7152, 0.0722}; /* ITU-R BT.709 */
    const double *weights = self->plan->leds.mapped ? *self->plan->leds.from_srgb : identity;
    if (self->settings->mono)
        weights = luminance;
    const double gain = self->settings->picture.brightness / 100;
    self->mixes = weights != identity || gain != 1;
    for (int i = 0; i < 9; i++)
        self->mix[i / 3][i % 3] = (float)(weights[i] * gain);
}

dlpc_status dlpc_sampler_create(dlpc_sampler **sampler, const dlpc_clip_plan *clip,
                                dlpc_filter filter, dlpc_error *error)
{
    dlpc_sampler *self = *sampler = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    const dlpc_settings *settings = self->settings = clip->settings;
    self->plan = &clip->light;
    dlpc_sampler_add_filter(self, filter);
    choose_mix(self);
    dlpc_linear_init(&self->linear, settings);
    for (int channel = 0; channel < 3; channel++)
        self->background[channel] = self->linear.narrow[settings->source.background[channel]];
    return DLPC_OK;
}

void dlpc_sampler_add_filter(dlpc_sampler *sampler, dlpc_filter filter)
{
    const dlpc_settings *settings = sampler->settings;
    sampler->views[sampler->count++] =
        (view){filter, false, {settings->part.array, 3, dlpc_positions(settings), NULL}};
}

void dlpc_sampler_destroy(dlpc_sampler **sampler)
{
    dlpc_sampler *self = *sampler;
    if (!self)
        return;
    dlpc_linear_free(&self->linear);
    dlpc_warp_destroy(&self->warp);
    for (uint32_t i = 0; i < self->count; i++) {
        dlpc_resampler_destroy(&self->resamplers[i]);
        free(self->views[i].light.values);
    }
    free(self);
    *sampler = NULL;
}

static bool same_axis(const dlpc_axis *a, const dlpc_axis *b)
{
    return a->first == b->first && a->count == b->count && a->origin == b->origin &&
           a->step == b->step;
}

static bool is_on_grid(const dlpc_axis *axis)
{
    return fabs(axis->step - round(axis->step)) < 1e-9 &&
           fabs(axis->origin - round(axis->origin)) < 1e-6;
}

/* A stream may change its size or shape at any frame. */
static dlpc_status adapt(dlpc_sampler *self, const dlpc_frame *frame, dlpc_error *error)
{
    dlpc_placement now;
    DLPC_TRY(dlpc_place(&now, frame, self->settings, error));
    if ((self->resamplers[self->count - 1] || self->warp) &&
        now.transpose == self->placement.transpose &&
        same_axis(&now.along_row, &self->placement.along_row) &&
        same_axis(&now.along_column, &self->placement.along_column))
        return DLPC_OK;
    self->placement = now;
    dlpc_warp_destroy(&self->warp);
    for (uint32_t i = 0; i < self->count; i++) {
        dlpc_light *light = &self->views[i].light;
        dlpc_resampler_destroy(&self->resamplers[i]);
        if (!light->values)
            light->values = dlpc_aligned_calloc(
                dlpc_mirror_count(&light->array) * 3 * light->positions, sizeof(float));
        if (!light->values)
            return dlpc_out_of_memory(error);
    }
    if (dlpc_warp_is_asked(self->settings))
        return dlpc_warp_create(&self->warp, &now, self->settings, error);
    /* Artwork drawn for a square array's own grid must arrive pixel for mirror. */
    const bool aligned = !dlpc_is_diamond(&self->settings->part.array) &&
                         is_on_grid(&now.along_row) && is_on_grid(&now.along_column);
    for (uint32_t i = 0; i < self->count; i++) {
        view *own = &self->views[i];
        const dlpc_filter filter =
            own->filter == DLPC_FILTER_SMOOTH && aligned ? DLPC_FILTER_AREA : own->filter;
        own->sharpens = filter == DLPC_FILTER_SMOOTH;
        self->resamplers[i] = dlpc_resampler_create(&now, filter, self->settings);
        if (!self->resamplers[i])
            return dlpc_out_of_memory(error);
    }
    return DLPC_OK;
}

/* Sharpens each channel or not, and in either case brings it within 0 to 1. */
static void finish_channels(const dlpc_sampler *self, view *own)
{
    const size_t count = dlpc_mirror_count(&own->light.array);
    for (uint32_t channel = 0; channel < own->light.channels * own->light.positions; channel++) {
        float *values = own->light.values + channel * count;
        if (own->sharpens) {
            dlpc_with_neighbours(self->linear.kernels->sharpen, &own->light.array, values, values);
        } else {
            for (size_t i = 0; i < count; i++)
                values[i] = dlpc_bounded(values[i]);
        }
    }
}

/* In place: one channel of output never overtakes the three of input. */
static void mix_channels(const dlpc_sampler *self, view *own, uint32_t channels)
{
    const size_t count = dlpc_mirror_count(&own->light.array);
    for (size_t position = 0; position < own->light.positions; position++) {
        const float *in = own->light.values + position * 3 * count;
        float *out = own->light.values + position * channels * count;
        for (size_t i = 0; i < count; i++) {
            const float rgb[3] = {in[i], in[count + i], in[2 * count + i]};
            for (uint32_t channel = 0; channel < channels; channel++) {
                const float *weights = self->mix[channel];
                out[channel * count + i] =
                    dlpc_bounded(weights[0] * rgb[0] + weights[1] * rgb[1] + weights[2] * rgb[2]);
            }
        }
    }
    own->light.channels = channels;
}

static void dim(const dlpc_light *light, float dimming)
{
    for (size_t i = 0, count = dimming > 0 ? dlpc_value_count(light) : 0; i < count; i++)
        light->values[i] *= 1 - dimming;
}

static void finish(const dlpc_sampler *self, view *own, float dimming)
{
    /* A palette comes before sharpening, which would give edges colours that it has not. */
    const bool planned = own->filter == DLPC_FILTER_SMOOTH && self->plan->channels.count;
    if (!planned)
        finish_channels(self, own);
    if (self->mixes)
        mix_channels(self, own, dlpc_led_count(self->settings));
    /* A fade comes before the plan, whose highest levels are those of the faded light. */
    dim(&own->light, dimming);
    if (planned) {
        dlpc_palette_apply(self->plan, &own->light);
        finish_channels(self, own);
    }
}

/* A warp has a filter of its own, so every view gets the same light. */
static void warp_once(dlpc_sampler *self)
{
    dlpc_light *first = &self->views[0].light;
    dlpc_warp_apply(self->warp, &self->linear, self->background, first);
    for (uint32_t i = 1; i < self->count; i++)
        memcpy(self->views[i].light.values, first->values,
               dlpc_mirror_count(&first->array) * 3 * first->positions * sizeof(float));
}

dlpc_status dlpc_sample(dlpc_sampler *sampler, const dlpc_frame *frame, const dlpc_light **lights,
                        dlpc_error *error)
{
    dlpc_sampler *self = sampler;
    DLPC_TRY(adapt(self, frame, error));
    if (!dlpc_linear_begin(&self->linear, frame))
        return dlpc_out_of_memory(error);
    dlpc_light *own[DLPC_MAX_FILTERS];
    for (uint32_t i = 0; i < self->count; i++) {
        lights[i] = own[i] = &self->views[i].light;
        own[i]->channels = 3;
    }
    if (self->warp)
        warp_once(self);
    else
        dlpc_resample(self->resamplers, own, self->count, &self->linear, self->background);
    for (uint32_t i = 0; i < self->count; i++)
        finish(self, &self->views[i], frame->dimming);
    return DLPC_OK;
}
