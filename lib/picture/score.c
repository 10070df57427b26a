#include "picture/score.h"

#include "base/aligned.h"
#include "base/bytes.h"
#include "base/error.h"
#include "base/geometry.h"
#include "picture/kernels/kernels.h"
#include "picture/resample/sampler.h"
#include "picture/resample/warp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_REACH = 10, /* the distant eye's, in a diamond array's rows */
    MAX_TAPS = 2 * MAX_REACH + 1,
};

/* A perfect picture scores 100 dB. */
#define LEAST_ERROR 1e-10

/* One axis of the blur, from `reach` mirrors before to `reach` after. */
typedef struct gaussian {
    uint32_t reach;
    float weights[MAX_TAPS];
} gaussian;

typedef struct eye {
    gaussian along[3]; /* a row: in place, half a column to the right, and half to the left */
    gaussian down;
    uint16_t *ideal; /* the source's sRGB codes in 16 bits, `stride` to a row */
} eye;

struct dlpc_scorer {
    const dlpc_kernels *kernels;
    dlpc_array array;
    bool blur_ideal; /* the sampler cannot apply the eye's blur itself */
    size_t stride;
    size_t channels;       /* of all positions */
    dlpc_sampler *sampler; /* with the filters of both eyes */
    eye distant;
    eye close;
    /* The last rows, blurred along their length: at the columns of plain and of indented rows. */
    _Alignas(DLPC_CACHE_LINE_BYTES) float across[2][MAX_TAPS][DLPC_MAX_COLUMNS];
    float line[DLPC_MAX_COLUMNS];
    float padded[DLPC_MAX_COLUMNS + MAX_TAPS];
    bool lit[MAX_TAPS]; /* the others of those rows are black, and not in `across` */
};

static double bell(double distance, double sigma)
{
    return exp(-distance * distance / (2 * sigma * sigma));
}

/* For mirrors `spacing` apart, the middle one `offset` away. The weights are divided by their sum
 * over whole pitches, so that a flat field keeps its light on either grid. */
static gaussian gaussian_of(double sigma, double spacing, double offset)
{
    double total = 0;
    for (int pitches = -MAX_REACH; pitches <= MAX_REACH; pitches++)
        total += bell(pitches, sigma);
    gaussian blur = {(uint32_t)((DLPC_GAUSSIAN_REACH * sigma + fabs(offset)) / spacing), {0}};
    for (uint32_t tap = 0; tap <= 2 * blur.reach; tap++)
        blur.weights[tap] =
            (float)(bell(((double)tap - blur.reach) * spacing + offset, sigma) / total);
    return blur;
}

static void open_eye(const dlpc_scorer *self, eye *view, dlpc_filter filter)
{
    const dlpc_array *array = &self->array;
    const double sigma = dlpc_filter_sigma(filter);
    const double spacing = dlpc_is_diamond(array) ? DLPC_SQRT2 : 1;
    view->along[0] = gaussian_of(sigma, spacing, 0);
    view->along[1] = gaussian_of(sigma, spacing, -spacing / 2);
    view->along[2] = gaussian_of(sigma, spacing, spacing / 2);
    view->down = gaussian_of(sigma, dlpc_mirror_y(array, 1) - dlpc_mirror_y(array, 0), 0);
}

/* One block holds both eyes'. */
uint8_t *dlpc_scorer_ideal(dlpc_scorer *scorer, size_t *bytes)
{
    *bytes = 2 * scorer->channels * scorer->array.rows * scorer->stride * sizeof(uint16_t);
    return (uint8_t *)scorer->distant.ideal;
}

static dlpc_status allocate_ideals(dlpc_scorer *self, dlpc_error *error)
{
    const size_t count = self->channels * self->array.rows * self->stride;
    self->distant.ideal = dlpc_aligned_calloc(2 * count, sizeof *self->distant.ideal);
    if (!self->distant.ideal)
        return dlpc_out_of_memory(error);
    self->close.ideal = self->distant.ideal + count;
    return DLPC_OK;
}

dlpc_status dlpc_scorer_create(dlpc_scorer **scorer, const dlpc_clip_plan *clip, dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    dlpc_scorer *self = *scorer = dlpc_aligned_calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->kernels = dlpc_kernels_get(settings->simd);
    self->array = settings->part.array;
    self->blur_ideal = dlpc_warp_is_asked(settings);
    self->stride = dlpc_round_up(self->array.columns, DLPC_LANES);
    self->channels = (size_t)dlpc_led_count(settings) * dlpc_positions(settings);
    open_eye(self, &self->distant, DLPC_FILTER_EYE);
    open_eye(self, &self->close, DLPC_FILTER_CLOSE_EYE);
    dlpc_status status = allocate_ideals(self, error);
    if (status == DLPC_OK)
        status = dlpc_sampler_create(&self->sampler, clip, DLPC_FILTER_EYE, error);
    if (status == DLPC_OK)
        dlpc_sampler_add_filter(self->sampler, DLPC_FILTER_CLOSE_EYE);
    else
        dlpc_scorer_destroy(scorer);
    return status;
}

void dlpc_scorer_destroy(dlpc_scorer **scorer)
{
    dlpc_scorer *self = *scorer;
    if (!self)
        return;
    dlpc_sampler_destroy(&self->sampler);
    free(self->distant.ideal);
    free(self);
    *scorer = NULL;
}

uint32_t dlpc_scored_frames(uint32_t first_frame, uint32_t repeats)
{
    return (first_frame + repeats + DLPC_SCORE_EVERY - 1) / DLPC_SCORE_EVERY -
           (first_frame + DLPC_SCORE_EVERY - 1) / DLPC_SCORE_EVERY;
}

static void blur_padded(const dlpc_scorer *self, const gaussian *blur, float *out)
{
    const float *shifted[MAX_TAPS];
    for (uint32_t tap = 0; tap <= 2 * blur->reach; tap++)
        shifted[tap] = self->padded + MAX_REACH - blur->reach + tap;
    self->kernels->mix_rows(out, shifted, blur->weights, 2 * blur->reach + 1, self->stride);
}

static void blur_along(dlpc_scorer *self, const eye *view, const float *channel, uint32_t row)
{
    const dlpc_array *array = &self->array;
    const bool indented = dlpc_row_is_indented(array, row);
    const float *light = channel + (size_t)row * array->columns;
    self->lit[row % MAX_TAPS] = !dlpc_is_black(light, array->columns);
    if (!self->lit[row % MAX_TAPS])
        return;
    memcpy(self->padded + MAX_REACH, light, array->columns * sizeof *light);
    blur_padded(self, &view->along[0], self->across[indented][row % MAX_TAPS]);
    if (dlpc_is_diamond(array))
        blur_padded(self, &view->along[1 + indented], self->across[!indented][row % MAX_TAPS]);
}

/* Puts one row of a channel, as the eye sees it, in `line`. Rows must be asked for in order. */
static void blur_row(dlpc_scorer *self, const eye *view, const float *channel, uint32_t row)
{
    const dlpc_array *array = &self->array;
    const uint32_t reach = view->down.reach;
    const uint32_t first = row > reach ? row - reach : 0;
    const uint32_t end = row + reach < array->rows ? row + reach + 1 : array->rows;
    for (uint32_t r = row ? row + reach : 0; r < end; r++)
        blur_along(self, view, channel, r);
    const float *rows[MAX_TAPS];
    float weights[MAX_TAPS];
    size_t taps = 0;
    for (uint32_t r = first; r < end; r++) {
        rows[taps] = self->across[dlpc_row_is_indented(array, row)][r % MAX_TAPS];
        weights[taps] = view->down.weights[r + reach - row];
        taps += self->lit[r % MAX_TAPS];
    }
    self->kernels->mix_rows(self->line, rows, weights, taps, self->stride);
}

static void aim_eye(dlpc_scorer *self, eye *view, const dlpc_light *light)
{
    const dlpc_array *array = &self->array;
    uint16_t *ideal = view->ideal;
    for (size_t i = 0; i < self->channels; i++) {
        const float *channel = light->values + i * dlpc_mirror_count(array);
        for (uint32_t row = 0; row < array->rows; row++, ideal += self->stride) {
            if (self->blur_ideal)
                blur_row(self, view, channel, row);
            float codes[DLPC_MAX_COLUMNS];
            self->kernels->to_srgb(
                codes, self->blur_ideal ? self->line : channel + (size_t)row * array->columns,
                array->columns);
            for (size_t column = 0; column < array->columns; column++)
                ideal[column] = (uint16_t)(codes[column] * UINT16_MAX + 0.5F);
        }
    }
}

dlpc_status dlpc_scorer_aim(dlpc_scorer *scorer, const dlpc_frame *frame, dlpc_error *error)
{
    const dlpc_light *lights[DLPC_MAX_FILTERS];
    DLPC_TRY(dlpc_sample(scorer->sampler, frame, lights, error));
    aim_eye(scorer, &scorer->distant, lights[0]);
    aim_eye(scorer, &scorer->close, lights[1]);
    return DLPC_OK;
}

static double error_seen(dlpc_scorer *self, const eye *view, const dlpc_light *shown)
{
    const dlpc_array *array = &self->array;
    const uint16_t *ideal = view->ideal;
    float codes[DLPC_MAX_COLUMNS] = {0}; /* beyond the last column it stays 0, as the ideal does */
    double sum = 0;
    for (size_t i = 0; i < self->channels; i++)
        for (uint32_t row = 0; row < array->rows; row++, ideal += self->stride) {
            blur_row(self, view, shown->values + i * dlpc_mirror_count(array), row);
            self->kernels->to_srgb(codes, self->line, array->columns);
            sum += self->kernels->squared_error(codes, ideal, self->stride);
        }
    return sum / UINT16_MAX / UINT16_MAX / (double)(self->channels * dlpc_mirror_count(array));
}

dlpc_errors dlpc_scorer_errors(dlpc_scorer *scorer, const dlpc_light *shown)
{
    const double distant = error_seen(scorer, &scorer->distant, shown);
    return (dlpc_errors){distant, error_seen(scorer, &scorer->close, shown)};
}

void dlpc_tally_add(dlpc_tally *tally, dlpc_errors errors, uint32_t frames)
{
    tally->sum.distant += errors.distant * frames;
    tally->sum.close += errors.close * frames;
    tally->frames += frames;
}

static double decibels(double mean_squared_error)
{
    return -10 * log10(fmax(mean_squared_error, LEAST_ERROR));
}

dlpc_scores dlpc_tally_scores(const dlpc_tally *tally)
{
    const double frames = fmax((double)tally->frames, 1);
    return (dlpc_scores){decibels(tally->sum.distant / frames),
                         decibels(tally->sum.close / frames)};
}
