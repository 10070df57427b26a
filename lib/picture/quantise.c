#include "picture/quantise.h"

#include "base/error.h"
#include "picture/diffuse.h"
#include "picture/kernels.h"
#include "picture/neighbours.h"
#include "picture/thresholds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct dlpc_quantiser {
    const dlpc_settings *settings;
    const dlpc_kernels *kernels;
    size_t count; /* of mirrors in all channels */
    double quality;
    double coarseness; /* these two as shares of full light */
    double patience;
    dlpc_thresholds thresholds;
    dlpc_diffusion diffusion;
    float *surround; /* one channel, and room for another */
    float *before;   /* the last frame's light, for error diffusion */
    uint16_t *levels;
    uint16_t *steps;
};

/* The one quality control. The step at full light doubles for each 16 points given up. */
void dlpc_quantiser_set_quality(dlpc_quantiser *quantiser, double quality)
{
    dlpc_quantiser *self = quantiser;
    const dlpc_settings *settings = self->settings;
    if (quality != self->quality) /* or the old steps would stay */
        memset(self->steps, 0, self->count * sizeof *self->steps);
    self->quality = quality;
    /* Without dither a step shows as a band, so by default there is only plain rounding. */
    const double best = settings->dither == DLPC_DITHER_NONE ? DLPC_DEFAULT_QUALITY : 100;
    const double given_up = fmax(best - quality, 0);
    self->coarseness = (exp2(given_up / 16) - 1) / 48;
    /* In `stream` an old level saves nothing, so there patience only calms the source's noise. */
    self->patience = self->coarseness * 0.05;
    if (settings->profile == DLPC_PROFILE_STREAM)
        self->patience = fmin(self->patience, 0.002);
    /* The last ten points fall steeply to one bit a colour, so that shrinking has a long reach. */
    self->coarseness *= exp2(fmax(10 - quality, 0) * 0.7);
}

dlpc_status dlpc_quantiser_create(dlpc_quantiser **quantiser, const dlpc_settings *settings,
                                  dlpc_error *error)
{
    dlpc_quantiser *self = *quantiser = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    const size_t count = dlpc_mirror_count(&settings->part.array) * dlpc_channels(settings) *
                         dlpc_positions(settings);
    self->before = calloc(settings->dither == DLPC_DITHER_DIFFUSION ? count : 1, sizeof(float));
    self->levels = calloc(count, sizeof *self->levels);
    self->surround = calloc(2 * dlpc_mirror_count(&settings->part.array), sizeof(float));
    self->steps = calloc(count, sizeof *self->steps);
    if (!self->steps || !self->surround || !self->before || !self->levels) {
        dlpc_quantiser_destroy(quantiser);
        return dlpc_out_of_memory(error);
    }
    self->settings = settings;
    self->count = count;
    self->kernels = dlpc_kernels_get(settings->simd);
    dlpc_quantiser_set_quality(self, settings->quality);
    dlpc_thresholds_init(&self->thresholds, &settings->part.array, settings->dither);
    return DLPC_OK;
}

void dlpc_quantiser_destroy(dlpc_quantiser **quantiser)
{
    if (!*quantiser)
        return;
    free((*quantiser)->surround);
    free((*quantiser)->before);
    free((*quantiser)->levels);
    free((*quantiser)->steps);
    free(*quantiser);
    *quantiser = NULL;
}

/* Three passes come near to the eye's blur. */
static void find_surround(dlpc_quantiser *self, const float *light)
{
    const dlpc_array *array = &self->settings->part.array;
    float *between = self->surround + dlpc_mirror_count(array);
    dlpc_with_neighbours(self->kernels->surround, array, light, self->surround);
    dlpc_with_neighbours(self->kernels->surround, array, self->surround, between);
    dlpc_with_neighbours(self->kernels->surround, array, between, self->surround);
}

static float top_level(uint32_t bits)
{
    return (float)((1U << bits) - 1);
}

static void quantise_channel(dlpc_quantiser *self, const float *light, size_t start, uint32_t bits,
                             uint8_t *planes)
{
    const dlpc_array *array = &self->settings->part.array;
    const double top = top_level(bits);
    find_surround(self, light + start);
    for (uint32_t row = 0; row < array->rows; row++) {
        const size_t at = start + (size_t)row * array->columns;
        /* Steps are powers of two, so flat artwork would change all at once as quality falls. A
         * slight tilt down the array keeps the size continuous. */
        const double tilt = 0.95 + 0.1 * row / array->rows;
        const dlpc_dither_row job = {.light = light + at,
                                     .surround = self->surround + (at - start),
                                     .thresholds = self->thresholds.at[row % DLPC_TILE],

                                     .levels = self->levels + at,
                                     .steps = self->steps + at,
                                     .top = (float)top,
                                     .coarseness = (float)(self->coarseness * top * tilt),
                                     .patience = (float)(self->patience * top)};
        if (self->settings->dither == DLPC_DITHER_DIFFUSION)
            dlpc_diffuse_row(&self->diffusion, array, row, &job, self->before + at);
        else
            self->kernels->dither(&job, array->columns);
        self->kernels->slice(planes + row * dlpc_row_bytes(array), dlpc_plane_bytes(array),
                             job.levels, bits, array->columns);
    }
}

void dlpc_quantise(dlpc_quantiser *quantiser, const dlpc_light *light, uint8_t *planes)
{
    for (uint32_t i = 0; i < light->positions * light->channels; i++) {
        const uint32_t bits = quantiser->settings->bits[i % light->channels];
        quantise_channel(quantiser, light->values, i * dlpc_mirror_count(&light->array), bits,
                         planes);
        planes += bits * dlpc_plane_bytes(&light->array);
    }
}

void dlpc_quantiser_shown(const dlpc_quantiser *quantiser, dlpc_light *shown)
{
    const size_t count = dlpc_mirror_count(&shown->array);
    for (uint32_t i = 0; i < shown->positions * shown->channels; i++) {
        const float top = top_level(quantiser->settings->bits[i % shown->channels]);
        for (size_t at = i * count; at < (i + 1) * count; at++)
            shown->values[at] = (float)quantiser->levels[at] / top;
    }
}
