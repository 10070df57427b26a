#include "picture/sampler.h"

#include "base/error.h"
#include "base/geometry.h"
#include "picture/neighbours.h"
#include "picture/resample.h"
#include "picture/steps.h"
#include "picture/warp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct dlpc_sampler {
    const dlpc_settings *settings;
    dlpc_filter filter;
    bool sharpens;
    bool mixes;
    float mix[3][3]; /* brightness, and the LEDs' colours or luminance */
    float background[3];
    dlpc_linear linear;
    dlpc_placement placement; /* that the resampler or the warp was made for */
    dlpc_resampler *resampler;
    dlpc_warp *warp;
    dlpc_light light;
    float *unsharpened; /* one channel */
};

static void choose_mix(dlpc_sampler *self, const double *from_srgb)
{
    static const double identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    static const double luminance[9] = {0.2126, 0.7152, 0.0722}; /* ITU-R BT.709 */
    const double *weights = from_srgb ? from_srgb : identity;
    if (self->settings->mono)
        weights = luminance;
    const double gain = self->settings->picture.brightness / 100;
    self->mixes = weights != identity || gain != 1;
    for (int i = 0; i < 9; i++)
        self->mix[i / 3][i % 3] = (float)(weights[i] * gain);
}

dlpc_status dlpc_sampler_create(dlpc_sampler **sampler, const dlpc_settings *settings,
                                dlpc_filter filter, const double *from_srgb, dlpc_error *error)
{
    dlpc_sampler *self = *sampler = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->settings = settings;
    self->filter = filter;
    choose_mix(self, from_srgb);
    dlpc_linear_init(&self->linear, settings);
    for (int channel = 0; channel < 3; channel++)
        self->background[channel] = self->linear.narrow[settings->source.background[channel]];
    self->light = (dlpc_light){settings->part.array, 3, dlpc_positions(settings), NULL};
    self->light.values =
        calloc(dlpc_mirror_count(&self->light.array) * 3 * self->light.positions, sizeof(float));
    self->unsharpened = calloc(dlpc_mirror_count(&self->light.array), sizeof(float));
    if (self->light.values && self->unsharpened)
        return DLPC_OK;
    dlpc_sampler_destroy(sampler);
    return dlpc_out_of_memory(error);
}

void dlpc_sampler_destroy(dlpc_sampler **sampler)
{
    dlpc_sampler *self = *sampler;
    if (!self)
        return;
    dlpc_linear_free(&self->linear);
    dlpc_resampler_destroy(&self->resampler);
    dlpc_warp_destroy(&self->warp);
    free(self->light.values);
    free(self->unsharpened);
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
    if ((self->resampler || self->warp) && now.transpose == self->placement.transpose &&
        same_axis(&now.along_row, &self->placement.along_row) &&
        same_axis(&now.along_column, &self->placement.along_column))
        return DLPC_OK;
    self->placement = now;
    dlpc_resampler_destroy(&self->resampler);
    dlpc_warp_destroy(&self->warp);
    if (dlpc_warp_is_asked(self->settings))
        return dlpc_warp_create(&self->warp, &now, self->settings, error);
    /* Artwork drawn for a square array's own grid must arrive pixel for mirror. */
    const bool aligned = !dlpc_is_diamond(&self->light.array) && is_on_grid(&now.along_row) &&
                         is_on_grid(&now.along_column);
    const dlpc_filter filter =
        self->filter == DLPC_FILTER_SMOOTH && aligned ? DLPC_FILTER_AREA : self->filter;
    self->sharpens = filter == DLPC_FILTER_SMOOTH;
    self->resampler = dlpc_resampler_create(&now, filter, self->settings);
    return self->resampler ? DLPC_OK : dlpc_out_of_memory(error);
}

/* Sharpens each channel or not, and in either case brings it within 0 to 1. */
static void finish_channels(dlpc_sampler *self)
{
    const size_t count = dlpc_mirror_count(&self->light.array);
    for (uint32_t channel = 0; channel < 3 * self->light.positions; channel++) {
        float *values = self->light.values + channel * count;
        if (self->sharpens) {
            memcpy(self->unsharpened, values, count * sizeof *values);
            dlpc_with_neighbours(self->linear.kernels->sharpen, &self->light.array,
                                 self->unsharpened, values);
        } else {
            for (size_t i = 0; i < count; i++)
                values[i] = dlpc_bounded(values[i]);
        }
    }
}

/* In place: one channel of output never overtakes the three of input. */
static void mix_channels(dlpc_sampler *self, uint32_t channels)
{
    const size_t count = dlpc_mirror_count(&self->light.array);
    for (size_t position = 0; position < self->light.positions; position++) {
        const float *in = self->light.values + position * 3 * count;
        float *out = self->light.values + position * channels * count;
        for (size_t i = 0; i < count; i++) {
            const float rgb[3] = {in[i], in[count + i], in[2 * count + i]};
            for (uint32_t channel = 0; channel < channels; channel++) {
                const float *weights = self->mix[channel];
                out[channel * count + i] =
                    dlpc_bounded(weights[0] * rgb[0] + weights[1] * rgb[1] + weights[2] * rgb[2]);
            }
        }
    }
    self->light.channels = channels;
}

dlpc_status dlpc_sample(dlpc_sampler *sampler, const dlpc_frame *frame, const dlpc_light **light,
                        dlpc_error *error)
{
    dlpc_sampler *self = sampler;
    DLPC_TRY(adapt(self, frame, error));
    if (!dlpc_linear_begin(&self->linear, frame))
        return dlpc_out_of_memory(error);
    self->light.channels = 3;
    if (self->warp)
        dlpc_warp_apply(self->warp, &self->linear, self->background, &self->light);
    else
        dlpc_resample(self->resampler, &self->linear, self->background, &self->light);
    finish_channels(self);
    if (self->mixes)
        mix_channels(self, dlpc_channels(self->settings));
    *light = &self->light;
    return DLPC_OK;
}
