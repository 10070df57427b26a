#include "picture/score.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/geometry.h"
#include "base/srgb.h"
#include "picture/kernels.h"
#include "picture/sampler.h"
#include "picture/warp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SCORE_EVERY = 5,
    REACH = 10, /* rows or columns each way: over four sigmas even in a diamond array's rows */
    TAPS = 2 * REACH + 1,
    CURVE_STEPS = 4096,
};

struct dlpc_scorer {
    const dlpc_kernels *kernels;
    dlpc_array array;
    bool blur_ideal; /* the sampler could not apply the eye's blur itself */
    dlpc_sampler *sampler;
    size_t stride;
    size_t channels; /* of all positions */
    float *ideal;    /* sRGB codes */
    float *blurred;
    float *across[2]; /* blurred along rows: in place, and half a column to the right */
    float padded[DLPC_MAX_COLUMNS + TAPS + DLPC_LANES];
    float curve[CURVE_STEPS + 2]; /* sRGB code by the square root of light */
};

dlpc_status dlpc_scorer_create(dlpc_scorer **scorer, const dlpc_settings *settings,
                               const double *from_srgb, dlpc_error *error)
{
    dlpc_scorer *self = *scorer = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->kernels = dlpc_kernels_get(settings->simd);
    self->array = settings->part.array;
    self->blur_ideal = dlpc_warp_is_asked(settings);
    self->stride = dlpc_round_up(self->array.columns, DLPC_LANES);
    self->channels = (size_t)dlpc_channels(settings) * dlpc_positions(settings);
    const size_t count = self->stride * self->array.rows;
    self->ideal = calloc((self->channels + 3) * count, sizeof(float));
    const dlpc_status status = self->ideal ? dlpc_sampler_create(&self->sampler, settings,
                                                                 DLPC_FILTER_EYE, from_srgb, error)
                                           : dlpc_out_of_memory(error);
    if (status != DLPC_OK) {
        dlpc_scorer_destroy(scorer);
        return status;
    }
    self->blurred = self->ideal + self->channels * count;
    self->across[0] = self->blurred + count;
    self->across[1] = self->blurred + 2 * count;
    for (int i = 0; i < CURVE_STEPS + 2; i++) {
        const double light = (double)i * i / CURVE_STEPS / CURVE_STEPS;
        self->curve[i] = (float)dlpc_srgb_of_light(light);
    }
    return DLPC_OK;
}

void dlpc_scorer_destroy(dlpc_scorer **scorer)
{
    if (!*scorer)
        return;
    dlpc_sampler_destroy(&(*scorer)->sampler);
    free((*scorer)->ideal);
    free(*scorer);
    *scorer = NULL;
}

uint32_t dlpc_scored_frames(uint32_t first_frame, uint32_t repeats)
{
    return (first_frame + repeats + SCORE_EVERY - 1) / SCORE_EVERY -
           (first_frame + SCORE_EVERY - 1) / SCORE_EVERY;
}

static float code_of(const dlpc_scorer *self, float light)
{
    const float at = sqrtf(light) * CURVE_STEPS;
    const int32_t below = (int32_t)at;
    return self->curve[below] + (at - (float)below) * (self->curve[below + 1] - self->curve[below]);
}

/* The blur's weights for neighbours `spacing` apart, the middle one `offset` away. Rows are mixed
 * at half weight and less, so the kernel's limit of 1 is not met before the last pass. */
static void gaussian(float weights[TAPS], double spacing, double offset, double gain)
{
    for (int tap = 0; tap < TAPS; tap++) {
        const double d = ((tap - REACH) * spacing + offset) / DLPC_EYE_SIGMA;
        weights[tap] = (float)(gain * exp(-d * d / 2) / (DLPC_EYE_SIGMA * sqrt(2 * M_PI)));
    }
}

static void blur_rows(dlpc_scorer *self, const float *channel)
{
    const dlpc_array *array = &self->array;
    const double spacing = dlpc_is_diamond(array) ? DLPC_SQRT2 : 1;
    const float *shifted[TAPS];
    float weights[3][TAPS];
    for (int tap = 0; tap < TAPS; tap++)
        shifted[tap] = self->padded + tap;
    gaussian(weights[0], spacing, 0, 0.5);
    gaussian(weights[1], spacing, -spacing / 2, 0.5);
    gaussian(weights[2], spacing, spacing / 2, 0.5);
    for (uint32_t row = 0; row < array->rows; row++) {
        memcpy(self->padded + REACH, channel + (size_t)row * array->columns,
               array->columns * sizeof *channel);
        const bool indented = dlpc_row_is_indented(array, row);
        const size_t at = row * self->stride;
        self->kernels->mix_rows(self->across[indented] + at, shifted, weights[0], TAPS,
                                self->stride);
        if (dlpc_is_diamond(array))
            self->kernels->mix_rows(self->across[!indented] + at, shifted, weights[1 + indented],
                                    TAPS, self->stride);
    }
}

static void blur(dlpc_scorer *self, const float *channel)
{
    const dlpc_array *array = &self->array;
    float weights[TAPS];
    gaussian(weights, dlpc_mirror_y(array, 1) - dlpc_mirror_y(array, 0), 0, 2);
    blur_rows(self, channel);
    for (uint32_t row = 0; row < array->rows; row++) {
        const uint32_t first = row > REACH ? row - REACH : 0;
        const uint32_t end = row + REACH < array->rows ? row + REACH + 1 : array->rows;
        const float *rows[TAPS];
        for (uint32_t r = first; r < end; r++)
            rows[r - first] = self->across[dlpc_row_is_indented(array, row)] + r * self->stride;
        self->kernels->mix_rows(self->blurred + row * self->stride, rows,
                                weights + (first + REACH - row), end - first, self->stride);
    }
}

dlpc_status dlpc_scorer_aim(dlpc_scorer *scorer, const dlpc_frame *frame, dlpc_error *error)
{
    const dlpc_array *array = &scorer->array;
    const dlpc_light *light = NULL;
    DLPC_TRY(dlpc_sample(scorer->sampler, frame, &light, error));
    float *ideal = scorer->ideal;
    for (size_t channel = 0; channel < scorer->channels; channel++) {
        const float *from = light->values + channel * dlpc_mirror_count(array);
        size_t stride = array->columns;
        if (scorer->blur_ideal) {
            blur(scorer, from);
            from = scorer->blurred;
            stride = scorer->stride;
        }
        for (uint32_t row = 0; row < array->rows; row++)
            for (uint32_t column = 0; column < array->columns; column++)
                *ideal++ = code_of(scorer, from[row * stride + column]);
    }
    return DLPC_OK;
}

double dlpc_scorer_error(dlpc_scorer *scorer, const dlpc_light *shown)
{
    const dlpc_array *array = &scorer->array;
    const float *ideal = scorer->ideal;
    double sum = 0;
    for (size_t channel = 0; channel < scorer->channels; channel++) {
        blur(scorer, shown->values + channel * dlpc_mirror_count(array));
        for (uint32_t row = 0; row < array->rows; row++)
            for (uint32_t column = 0; column < array->columns; column++) {
                const double miss =
                    code_of(scorer, scorer->blurred[row * scorer->stride + column]) - *ideal++;
                sum += miss * miss;
            }
    }
    return sum / (double)(scorer->channels * dlpc_mirror_count(array));
}

double dlpc_score_db(double mean_squared_error)
{
    return -10 * log10(fmax(mean_squared_error, 1e-10));
}
