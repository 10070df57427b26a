#include "picture/quantise/quantise.h"

#include "base/aligned.h"
#include "base/error.h"
#include "picture/kernels/kernels.h"
#include "picture/kernels/steps.h"
#include "picture/quantise/cells.h"
#include "picture/quantise/diffuse.h"
#include "picture/quantise/thresholds.h"
#include "picture/resample/neighbours.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Steps and hysteresis are shares of full light, at full light. Both shrink in the dark.
 *
 * The scale of qualities: the step is STEP_UNIT times (2 ^ (points given up / POINTS_PER_OCTAVE) -
 * 1). These two only name the qualities. They put a step of two 7-bit levels in the highlights at
 * the default, where previews show no dither, and a step of all the light near quality 10. */
#define POINTS_PER_OCTAVE 16
#define STEP_UNIT (1.0 / 46)

/* Halftone's step starts HALFTONE_OCTAVES larger, where its size on footage meets that of the
 * quality above, and reaches one bit a colour at quality 0. */
#define HALFTONE_OCTAVES 1.4
#define HALFTONE_OCTAVES_PER_POINT 0.56

/* A mirror keeps its level while its light moves by less than this share of a step. More saves
 * bytes, and leaves ghosts of moving things; this much shows none in previews. Where the codec
 * saves nothing by an old level, a quarter of a 7-bit level just calms a source's noise. */
#define HYSTERESIS_STEPS 0.05
#define CALMING_HYSTERESIS 0.002

/* Levels are chosen by cost only below the default quality, which keeps the default quick. That
 * begins in the highlights and reaches the shadows over COSTED_POINTS, so that size falls evenly
 * and a search needs few trials. Steps under about one 7-bit level are left alone, since there is
 * little to save there, and dark ramps keep their even dither. */
#define COSTED_POINTS 18
#define LEAST_COSTED_STEP 0.008

/* Steps are powers of two, so flat artwork would change all at once as quality falls. They grow by
 * this share from the array's top to its bottom, which spreads that over two points of quality. */
#define STEP_TILT 0.1

enum {
    /* Each blurs by a variance of a third of a pitch squared, so three come between the eyes of the
     * two scores. Two made text and line art 0.5% larger at the default quality. */
    SURROUND_PASSES = 3
};

/* What one colour's steps keep between frames. No other colour touches it. */
typedef struct colour {
    _Alignas(DLPC_CACHE_LINE_BYTES) dlpc_thresholds thresholds;
    float blurred[(SURROUND_PASSES - 1) * 3 * DLPC_MAX_COLUMNS]; /* see blurred_row() */
    const dlpc_settings *settings;
    const dlpc_kernels *kernels;
    double most_hysteresis;
    double quality;
    double coarseness; /* these two as shares of full light */
    double hysteresis;
    dlpc_diffusion diffusion;
    float *surround;   /* at one position */
    dlpc_cells *cells; /* NULL unless the dither is ordered */
    bool same_quality; /* as the last frame, if there is one */
    /* By position. Only error diffusion and the cells keep the light. */
    float *last_light;
    uint16_t *steps;
} colour;

struct dlpc_quantiser {
    colour colours[DLPC_QUANTISER_STEPS];
    const dlpc_clip_plan *clip;
    size_t count;     /* of mirrors in all channels */
    uint32_t kept;    /* pictures */
    uint16_t *levels; /* theirs in turn, each in the order of the light's values */
};

static double step_for(double points_given_up)
{
    return (exp2(fmax(points_given_up, 0) / POINTS_PER_OCTAVE) - 1) * STEP_UNIT;
}

static void set_quality(colour *self, double quality)
{
    const dlpc_settings *settings = self->settings;
    if (self->same_quality && quality != self->quality) { /* or the old steps would stay */
        memset(self->steps, 0,
               dlpc_mirror_count(&settings->part.array) * dlpc_positions(settings) *
                   sizeof *self->steps);
        self->same_quality = false;
    }
    self->quality = quality;
    /* Without dither a step shows as a band, so by default there is only plain rounding. */
    const double best = settings->dither == DLPC_DITHER_NONE ? DLPC_DEFAULT_QUALITY : 100;
    self->coarseness = step_for(best - quality);
    self->hysteresis = fmin(self->coarseness * HYSTERESIS_STEPS, self->most_hysteresis);
    if (quality < DLPC_HALFTONE_BELOW)
        self->coarseness *=
            exp2(HALFTONE_OCTAVES + (DLPC_HALFTONE_BELOW - quality) * HALFTONE_OCTAVES_PER_POINT);
}

static bool set_up(colour *self, const dlpc_settings *settings, const dlpc_level_costs *costs)
{
    const size_t mirrors = dlpc_mirror_count(&settings->part.array);
    const size_t count = mirrors * dlpc_positions(settings);
    const bool ordered = settings->dither == DLPC_DITHER_ORDERED;
    self->settings = settings;
    self->kernels = dlpc_kernels_get(settings->simd);
    self->most_hysteresis = costs->from_last_frame ? INFINITY : CALMING_HYSTERESIS;
    dlpc_thresholds_init(&self->thresholds, &settings->part.array, settings->dither);
    self->surround = dlpc_aligned_calloc(mirrors, sizeof *self->surround);
    self->cells = ordered ? dlpc_cells_create(settings, costs) : NULL;
    self->last_light = dlpc_aligned_calloc(count, sizeof *self->last_light);
    self->steps = dlpc_aligned_calloc(count, sizeof *self->steps);
    return self->surround && (self->cells || !ordered) && self->last_light && self->steps;
}

dlpc_status dlpc_quantiser_create(dlpc_quantiser **quantiser, const dlpc_clip_plan *clip,
                                  const dlpc_level_costs *costs, uint32_t workers,
                                  dlpc_error *error)
{
    dlpc_quantiser *self = *quantiser = dlpc_aligned_calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    const dlpc_settings *settings = clip->settings;
    self->clip = clip;
    self->count = dlpc_mirror_count(&settings->part.array) * dlpc_clip_channels(clip) *
                  dlpc_positions(settings);
    self->kept = workers + 1;
    self->levels = dlpc_aligned_calloc(self->count * self->kept, sizeof *self->levels);
    bool made = self->levels != NULL;
    for (uint32_t i = 0; made && i < dlpc_clip_channels(clip); i++)
        made = set_up(&self->colours[i], settings, costs);
    if (made)
        return DLPC_OK;
    dlpc_quantiser_destroy(quantiser);
    return dlpc_out_of_memory(error);
}

void dlpc_quantiser_destroy(dlpc_quantiser **quantiser)
{
    if (!*quantiser)
        return;
    for (size_t i = 0; i < DLPC_QUANTISER_STEPS; i++) {
        colour *own = &(*quantiser)->colours[i];
        free(own->surround);
        dlpc_cells_destroy(&own->cells);
        free(own->last_light);
        free(own->steps);
    }
    free((*quantiser)->levels);
    free(*quantiser);
    *quantiser = NULL;
}

/* One of the last three rows of an earlier pass. They lie end to end, since rows that are a power
 * of two apart would compete for the same places in the cache. */
static float *blurred_row(colour *self, uint32_t pass, uint32_t row)
{
    return self->blurred + (size_t)(pass * 3 + row % 3) * self->settings->part.array.columns;
}

/* Finds the surround of `row`. Rows come in order. Each pass runs a row ahead of the next, so
 * that what they share stays in the cache. `black_rows` counts back from the last row of light that
 * reaches this one. */
static void find_surround(colour *self, const float *light, uint32_t row, uint32_t black_rows,
                          float *surround)
{
    const dlpc_array *array = &self->settings->part.array;
    for (uint32_t pass = 0; pass < SURROUND_PASSES; pass++) {
        const uint32_t last = row + (SURROUND_PASSES - 1 - pass);
        for (uint32_t r = row ? last : 0; r <= last && r < array->rows; r++) {
            const float *own = light + (size_t)r * array->columns;
            const float *rows[3] = {r ? own - array->columns : own, own, own + array->columns};
            for (uint32_t i = 0; pass && i < 3; i++)
                rows[i] = blurred_row(self, pass - 1, r + i + 2);
            float *out = last == row ? surround : blurred_row(self, pass, r);
            if (black_rows > 2 * (pass + 1))
                memset(out, 0, array->columns * sizeof *out);
            else
                dlpc_row_with_neighbours(self->kernels->surround, array, r, rows, out);
        }
    }
}

static float top_level(uint32_t bits)
{
    return (float)((1U << bits) - 1);
}

/* A channel whose colour is dim can take larger steps, as the dim parts of a bright one do. */
static double dimness_of(const dlpc_clip_plan *clip, uint32_t channel)
{
    float brightest = DLPC_TOE_LIGHT;
    for (uint32_t led = 0; led < dlpc_led_count(clip->settings); led++)
        brightest = fmaxf(brightest, dlpc_channel_share(clip, channel, led));
    return 1 / sqrt((double)brightest);
}

/* One channel at one actuator position. */
typedef struct channel_job {
    const float *light;
    uint16_t *levels;
    const uint16_t *last_levels;
    bool first_frame;
    size_t start; /* in the colour's own arrays */
    uint32_t first_plane;
    uint32_t bits;
    double dimness;
    /* The other two colours and the leader's levels; NULL for a channel that follows none. */
    const float *others[2];
    const uint16_t *leader_levels;
    uint32_t extra_bits; /* over the leader */
} channel_job;

/* Greys stay grey if red, green and blue take the same levels. The one with fewest bits leads. */
static uint32_t leader_of(const dlpc_clip_plan *clip)
{
    const uint32_t *bits = dlpc_clip_bits(clip);
    uint32_t leader = 0;
    for (uint32_t i = 1; i < dlpc_clip_channels(clip); i++)
        leader = bits[i] < bits[leader] ? i : leader;
    return leader;
}

static uint16_t *levels_of(const dlpc_quantiser *self, uint32_t picture)
{
    return self->levels + picture % self->kept * self->count;
}

static channel_job channel_of(const dlpc_quantiser *self, uint32_t picture, const dlpc_light *light,
                              uint32_t position, uint32_t index)
{
    const dlpc_clip_plan *clip = self->clip;
    const uint32_t *bits = dlpc_clip_bits(clip);
    const uint32_t leader = leader_of(clip);
    const size_t count = dlpc_mirror_count(&light->array);
    const size_t first = (size_t)position * light->channels * count;
    channel_job own = {.light = dlpc_light_channel(light, position, index),
                       .start = position * count,
                       .bits = bits[index],
                       .dimness = dimness_of(clip, index),
                       .extra_bits = bits[index] - bits[leader]};
    own.levels = levels_of(self, picture) + first + index * count;
    own.last_levels = levels_of(self, picture + self->kept - 1) + first + index * count;
    own.first_frame = picture == 0;
    for (uint32_t i = 0; i < position * light->channels + index; i++)
        own.first_plane += bits[i % light->channels];
    /* A palette's channels make no grey, so they follow no leader. Nor does a channel with two or
     * more bits over the leader, since following would waste its finer levels. */
    if (index == leader || light->channels != 3 || clip->light.palette.count ||
        own.extra_bits > 1 || clip->settings->dither == DLPC_DITHER_NONE)
        return own;
    own.leader_levels = levels_of(self, picture) + first + leader * count;
    for (uint32_t i = 0; i < 2; i++)
        own.others[i] = dlpc_light_channel(light, position, (index + 1 + i) % 3);
    return own;
}

/* The least light at which levels are chosen by cost; above 1 if they never are. */
static float costed_from(const colour *self, const channel_job *own)
{
    if (!self->cells || self->quality >= DLPC_DEFAULT_QUALITY ||
        self->quality < DLPC_HALFTONE_BELOW)
        return 2;
    const double slope = LEAST_COSTED_STEP / (self->coarseness * own->dimness);
    return (float)fmax(slope * slope - DLPC_TOE_LIGHT,
                       1 - (DLPC_DEFAULT_QUALITY - self->quality) / COSTED_POINTS);
}

static void dither_channel(colour *self, const channel_job *own)
{
    const dlpc_array *array = &self->settings->part.array;
    const double top = top_level(own->bits);
    const float fine_from = costed_from(self, own);
    const bool diffuses = self->settings->dither == DLPC_DITHER_DIFFUSION;
    uint32_t black_rows = 0;
    for (uint32_t row = 0; row < array->rows; row++) {
        const size_t offset = (size_t)row * array->columns;
        const size_t at = own->start + offset;
        const bool black =
            row + SURROUND_PASSES >= array->rows ||
            dlpc_is_black(own->light + offset + (size_t)SURROUND_PASSES * array->columns,
                          array->columns);
        black_rows = black ? black_rows + 1 : 0;
        /* Only the cells need it later. One row over and over stays in the cache. */
        float *surround = self->surround + (fine_from > 1 ? 0 : offset);
        find_surround(self, own->light, row, black_rows, surround);
        if (black_rows > SURROUND_PASSES && !diffuses) {
            memset(own->levels + offset, 0, array->columns * sizeof *own->levels);
            memset(self->steps + at, 0, array->columns * sizeof *self->steps);
            continue;
        }
        const double tilt = 1 + STEP_TILT * ((double)row / array->rows - 0.5);
        dlpc_dither_row job = {.light = own->light + offset,
                               .surround = surround,
                               .thresholds = self->thresholds.at[row % DLPC_TILE],
                               .last_levels = own->last_levels + offset,
                               .levels = own->levels + offset,
                               .steps = self->steps + at,
                               .top = (float)top,
                               .coarseness = (float)(self->coarseness * own->dimness * top * tilt),
                               .hysteresis = (float)(self->hysteresis * own->dimness * top),
                               .fine_from = fine_from};
        for (size_t i = 0; i < 2 && own->leader_levels && own->extra_bits; i++)
            job.others[i] = own->others[i] + offset;
        if (diffuses)
            dlpc_diffuse_row(&self->diffusion, array, row, &job, self->last_light + at);
        else
            self->kernels->dither(&job, array->columns);
    }
}

static void quantise_channel(colour *self, const channel_job *own)
{
    const float from_light = costed_from(self, own);
    dither_channel(self, own);
    if (from_light > 1)
        return;
    const dlpc_cell_job job = {.light = own->light,
                               .surround = self->surround,
                               .levels = own->levels,
                               .thresholds = &self->thresholds,
                               .last_light = self->last_light + own->start,
                               .last_levels = own->first_frame ? NULL : own->last_levels,
                               .same_quality = self->same_quality,
                               .leader_levels = own->leader_levels,
                               .others = {own->others[0], own->others[1]},
                               .extra_bits = own->extra_bits,
                               .bits = own->bits,
                               .coarseness =
                                   (float)(self->coarseness * own->dimness * top_level(own->bits)),
                               .from_light = from_light};
    dlpc_cells_choose(self->cells, &job);
}

static void slice_channel(const colour *self, const channel_job *own, uint8_t *planes)
{
    const dlpc_array *array = &self->settings->part.array;
    const uint16_t *levels = own->levels;
    planes += own->first_plane * dlpc_plane_bytes(array);
    memset(planes, 0, own->bits * dlpc_plane_bytes(array));
    for (uint32_t row = 0; row < array->rows; row++, levels += array->columns)
        self->kernels->slice(planes + row * dlpc_row_bytes(array), dlpc_plane_bytes(array), levels,
                             own->bits, array->columns);
}

void dlpc_quantise(dlpc_quantiser *quantiser, dlpc_quantiser_step step, const dlpc_light *light,
                   uint8_t *planes)
{
    if (step.number >= light->channels)
        return;
    const uint32_t channel = (leader_of(quantiser->clip) + step.number) % light->channels;
    colour *self = &quantiser->colours[channel];
    set_quality(self, step.quality);
    for (uint32_t position = 0; position < light->positions; position++) {
        const channel_job own = channel_of(quantiser, step.picture, light, position, channel);
        quantise_channel(self, &own);
        if (planes)
            slice_channel(self, &own, planes);
    }
    self->same_quality = true;
}

const uint16_t *dlpc_quantiser_levels(const dlpc_quantiser *quantiser, uint32_t picture)
{
    return levels_of(quantiser, picture);
}

void dlpc_levels_shown(const dlpc_clip_plan *clip, const uint16_t *levels, dlpc_light *shown)
{
    const size_t count = dlpc_mirror_count(&shown->array);
    memset(shown->values, 0, count * shown->channels * shown->positions * sizeof *shown->values);
    for (uint32_t position = 0; position < shown->positions; position++)
        for (uint32_t channel = 0; channel < dlpc_clip_channels(clip); channel++, levels += count)
            for (uint32_t led = 0; led < shown->channels; led++) {
                const float unit = dlpc_channel_share(clip, channel, led) /
                                   top_level(dlpc_clip_bits(clip)[channel]);
                float *light = dlpc_light_channel(shown, position, led);
                for (size_t at = 0; unit > 0 && at < count; at++)
                    light[at] += (float)levels[at] * unit;
            }
}
