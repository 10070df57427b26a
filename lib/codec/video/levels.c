/* Quantises a residual. Each level is the one whose error and bits add up to least. */
#include "codec/video/trial.h"

#include <math.h>
#include <string.h>

/* A frequency's step is some number of dlpc_step_unit(), and an eye weighs its squared error by the
 * square of this over that number. */
#define EVEN_UNITS 26
/* The same weight for one mirror. */
#define MIRROR_WEIGHT 0.36F
/* A mirror makes up this share of the errors of each of its two neighbours. */
#define FEEDBACK 0.3F
/* However dark a mirror is, a large error in it would show. */
#define LEAST_SLOPE 0.1F
/* A component with less energy than this many bits are worth is left out unseen. */
#define LEAST_BITS 4

/* To code a component at all costs about this many bits. */
#define CODED_BITS 2
/* The highest frequencies are not tried where they are below this share of a step. */
#define DEAD_ZONE 0.6F

enum {
    MOST_SIZE = 4000,
};

/* The squared length in red, green and blue of one unit of each component. */
static const float norms[DLPC_VIDEO_CHANNELS] = {3.0F / 256, 2.0F / 256, 6.0F / 256};

typedef struct component_task {
    const dlpc_block_trial *trial;
    dlpc_coding *coding;
    uint32_t component;
    float values[DLPC_VIDEO_MIRRORS];
} component_task;

/* `steps` is the wanted value in steps, and `weight` the cost of being one step off. Returns the
 * cost of the level that it sets. */
static inline float choose_level(const component_task *self, uint32_t index, uint32_t place,
                                 float steps, float weight)
{
    const dlpc_picture_task *task = self->trial->task;
    const float lambda = self->trial->lambda;
    dlpc_video_levels *levels = &self->coding->levels;
    const dlpc_video_level_contexts contexts = dlpc_video_contexts_of_level(
        &task->shape, &self->coding->block, levels, self->component, index, place);
    const float *bits = task->prices->bits[contexts.nonzero];
    const float wanted = fabsf(steps) < MOST_SIZE ? fabsf(steps) : MOST_SIZE;
    const int32_t nearest = (int32_t)(wanted + 0.5F);
    float least = wanted * wanted * weight + lambda * bits[0];
    int32_t best = 0;
    for (int32_t size = nearest; size > 0 && size >= nearest - 1; size--) {
        const float off = wanted - (float)size;
        const float cost =
            off * off * weight +
            lambda * (bits[1] + dlpc_level_bits(task->prices, contexts.size, (uint32_t)size));
        if (cost < least) {
            least = cost;
            best = size;
        }
    }
    levels->at[self->component][place] = (int16_t)(steps < 0 ? -best : best);
    return least;
}

/* Returns whether any level is not 0. */
static bool choose_frequencies(const component_task *self, float slope)
{
    const dlpc_block_trial *trial = self->trial;
    const dlpc_picture_task *task = trial->task;
    const uint8_t *scan = task->shape.scan;
    int16_t *levels = self->coding->levels.at[self->component];
    float frequencies[DLPC_VIDEO_MIRRORS];
    task->kernels->forward_dct(frequencies, self->values);
    const float unit = dlpc_step_unit(task->step, trial->refinement, self->component);
    const float weight = unit * unit * EVEN_UNITS * EVEN_UNITS * norms[self->component] * slope;
    uint32_t count = DLPC_VIDEO_MIRRORS;
    while (count && fabsf(frequencies[scan[count - 1]]) <
                        DEAD_ZONE * unit * (float)(DLPC_VIDEO_STEP_OFFSET + count - 1))
        count--;
    memset(levels, 0, DLPC_VIDEO_MIRRORS * sizeof *levels);
    float gain = 0;
    float most_gain = CODED_BITS * trial->lambda;
    uint32_t end = 0;
    for (uint32_t index = 0; index < count; index++) {
        const uint32_t place = scan[index];
        const float steps =
            frequencies[place] /
            (float)dlpc_video_step(task->step, trial->refinement, self->component, index);
        gain += steps * steps * weight - choose_level(self, index, place, steps, weight);
        if (!levels[place])
            continue;
        const uint8_t *near = task->shape.near[0][place];
        const float *last = task->prices->bits[dlpc_video_last_context(
            self->component, index, levels[place],
            dlpc_video_size(levels[near[0]]) + dlpc_video_size(levels[near[1]]))];
        if (gain - trial->lambda * last[1] > most_gain) {
            most_gain = gain - trial->lambda * last[1];
            end = index + 1;
        }
        gain -= trial->lambda * last[0];
    }
    for (uint32_t index = end; index < count; index++)
        levels[scan[index]] = 0;
    return end > 0;
}

static bool choose_dct(const component_task *self)
{
    const dlpc_video_block *block = &self->coding->block;
    float slope = 0;
    float count = 0;
    for (uint32_t place = 0; block->masked && place < DLPC_VIDEO_MIRRORS; place++)
        if (!dlpc_video_is_masked(block, place)) {
            slope += self->trial->aim.slopes[place];
            count++;
        }
    slope = count > 0 ? slope / count : self->trial->mean_slope;
    slope = slope > LEAST_SLOPE ? slope : LEAST_SLOPE;
    return choose_frequencies(self, slope);
}

static bool choose_mirrors(const component_task *self)
{
    const dlpc_block_trial *trial = self->trial;
    const dlpc_video_shape *shape = &trial->task->shape;
    const dlpc_video_block *block = &self->coding->block;
    int16_t *levels = self->coding->levels.at[self->component];
    const int32_t step = dlpc_video_step(trial->task->step, trial->refinement, self->component,
                                         DLPC_VIDEO_PCM_INDEX);
    const float per_step = 1 / (float)step;
    int16_t given[DLPC_VIDEO_PLACES] = {0};
    float seen_errors[DLPC_VIDEO_PLACES] = {0};
    float gain = 0;
    int32_t any = 0;
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
        if (dlpc_video_is_masked(block, place))
            continue;
        const float slope =
            trial->aim.slopes[place] > LEAST_SLOPE ? trial->aim.slopes[place] : LEAST_SLOPE;
        const float weight = MIRROR_WEIGHT * norms[self->component] * slope;
        const uint8_t *near = shape->near[1][place];
        const int32_t carried =
            block->residual == DLPC_VIDEO_DPCM ? dlpc_video_carried(shape, given, place) : 0;
        const float value = self->values[place];
        const float wanted = value + FEEDBACK * (seen_errors[near[0]] + seen_errors[near[1]]);
        gain += value * value * weight - choose_level(self, place, place,
                                                      (wanted - (float)carried) * per_step,
                                                      weight * (float)step * (float)step);
        given[place] = dlpc_video_saturate(carried + levels[place] * step);
        seen_errors[place] = (value - (float)given[place]) * (slope < 1 ? slope : 1);
        any |= levels[place];
    }
    if (gain < 0)
        memset(levels, 0, DLPC_VIDEO_MIRRORS * sizeof *levels);
    return any && gain >= 0;
}

bool dlpc_choose_levels(const dlpc_block_trial *trial, dlpc_coding *coding,
                        const dlpc_block_values *residual)
{
    component_task self;
    self.trial = trial;
    self.coding = coding;
    memset(&coding->levels, 0, sizeof coding->levels);
    float open[DLPC_VIDEO_MIRRORS];
    for (uint32_t place = 0; coding->block.masked && place < DLPC_VIDEO_MIRRORS; place++)
        open[place] = dlpc_video_is_masked(&coding->block, place) ? 0 : 1;
    bool any = false;
    for (self.component = 0; self.component < DLPC_VIDEO_CHANNELS; self.component++) {
        memcpy(self.values, residual->at[self.component], sizeof self.values);
        for (uint32_t place = 0; coding->block.masked && place < DLPC_VIDEO_MIRRORS; place++)
            self.values[place] *= open[place];
        float energies[DLPC_VIDEO_SIDE] = {0};
        for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place += DLPC_VIDEO_SIDE)
            for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
                energies[x] += self.values[place + x] * self.values[place + x];
        float energy = 0;
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            energy += energies[x];
        if (energy * norms[self.component] >= LEAST_BITS * trial->lambda)
            any |= coding->block.residual == DLPC_VIDEO_DCT ? choose_dct(&self)
                                                            : choose_mirrors(&self);
    }
    return any;
}
