/* Tries a block's likely codings, and keeps the one whose visible error and bits add up to least.
 */
#include "codec/video/trial.h"

#include <math.h>
#include <string.h>

/* The error that a bit is worth, as a share of the squared step. */
#define LAMBDA_SHARE 0.11F
/* No block counts for more frames than this. */
#define MOST_WEIGHT 32
/* A skipped block whose source stays the same is tried again once lambda has fallen this far. */
#define UNSETTLING 0.7F
/* The last block's refinement serves if it is within this many half octaves of the ideal. */
#define NEAR_REFINEMENT 0.9F
/* An absolute difference that a bit is worth, over the root of lambda. */
#define DISTANCE_PER_BIT 2.5F

/* A search stops where the best coding so far costs less than this many bits are worth. */
enum {
    MOTION_BITS = 2,
    INTRA_BITS = 4,
    RESIDUAL_BITS = 7,
    REFINING_BITS = 12,
};

/* Without a flat colour, coding mirror by mirror pays only above this mean difference in codes. */
enum {
    SHARP_DISTANCE = 10
};

static bool costs_more_than(const dlpc_block_trial *self, float bits)
{
    return self->least_cost > bits * self->lambda;
}

static float bits_of(const dlpc_block_trial *self, const dlpc_video_block *block,
                     const dlpc_video_levels *levels)
{
    return dlpc_block_bits(self->task->prices, &self->task->shape, self->history, block, levels);
}

/* Returns false if it would spoil the flat colour. */
static bool consider(dlpc_block_trial *self, const dlpc_video_block *block,
                     const dlpc_video_levels *levels, const dlpc_video_codes *predicted)
{
    const dlpc_picture_task *task = self->task;
    dlpc_video_codes codes = *predicted;
    if (block->residual || block->masked)
        task->kernels->correct(&codes, &task->shape, block, levels, task->step);
    const float error = task->kernels->visible_error(&codes, &self->aim, &task->eye);
    if (error < 0 || error >= self->least_cost)
        return error >= 0;
    const float cost = error + self->lambda * bits_of(self, block, levels);
    if (cost < self->least_cost) {
        self->least_cost = cost;
        self->codes = codes;
        self->best->block = *block;
        if (block->residual)
            self->best->levels = *levels;
    }
    return true;
}

static void unmask(dlpc_video_block *block)
{
    block->masked = false;
    memset(block->mask, dlpc_video_implied_mask(block), sizeof block->mask);
}

static void try_alone(dlpc_block_trial *self, dlpc_video_block block,
                      const dlpc_video_codes *predicted)
{
    static const dlpc_video_levels none;
    unmask(&block);
    if (consider(self, &block, &none, predicted))
        return;
    if (block.prediction == DLPC_VIDEO_SKIP)
        block.prediction = DLPC_VIDEO_MOTION;
    dlpc_choose_mask(self, &block, predicted);
    consider(self, &block, &none, predicted);
}

static uint32_t distance_of(const dlpc_block_trial *self, const dlpc_video_codes *codes)
{
    return dlpc_distance((const uint8_t *)codes, (const uint8_t *)&self->aim.codes, sizeof *codes);
}

static void try_residuals(dlpc_block_trial *self, dlpc_video_block block,
                          const dlpc_video_codes *predicted)
{
    if (!costs_more_than(self, RESIDUAL_BITS))
        return;
    dlpc_block_values residual;
    self->task->kernels->subtract(&residual, &self->aim.codes, predicted);
    const dlpc_effort effort = self->task->effort;
    const bool sharp = self->has_flat_colour || effort == DLPC_EFFORT_MAX ||
                       (effort != DLPC_EFFORT_FAST &&
                        distance_of(self, predicted) > SHARP_DISTANCE * sizeof *predicted);
    dlpc_coding coding;
    dlpc_video_block masked = {0}; /* its mask suits every residual */
    block.refinement = self->refinement;
    for (block.residual = DLPC_VIDEO_DCT;
         block.residual <= (sharp ? DLPC_VIDEO_DPCM : DLPC_VIDEO_DCT); block.residual++) {
        const bool dct = block.residual == DLPC_VIDEO_DCT;
        const bool moved = block.prediction == DLPC_VIDEO_MOTION;
        coding.block = block;
        unmask(&coding.block);
        if (dct || !self->has_flat_colour || (moved && block.residual == DLPC_VIDEO_PCM)) {
            const bool clean = !dlpc_choose_levels(self, &coding, &residual) ||
                               consider(self, &coding.block, &coding.levels, predicted);
            if (!self->has_flat_colour || (clean && dct))
                continue;
        }
        if (!masked.masked) {
            masked = block;
            dlpc_choose_mask(self, &masked, predicted);
        }
        coding.block = masked;
        coding.block.residual = block.residual;
        if (dlpc_choose_levels(self, &coding, &residual))
            consider(self, &coding.block, &coding.levels, predicted);
    }
}

static void predict(const dlpc_block_trial *self, const dlpc_video_block *block,
                    dlpc_video_codes *codes)
{
    self->task->kernels->predict(codes, block, self->task->picture, self->task->before, self->spot);
}

/* The motion that leaves the least to be coded. */
typedef struct motion {
    dlpc_video_block block;
    dlpc_video_codes codes;
    uint32_t distance;
} motion;

static void try_vector(dlpc_block_trial *self, motion *best, int32_t u, int32_t v, bool alone)
{
    if ((!u && !v) || dlpc_video_size(u) > DLPC_LONGEST_VECTOR ||
        dlpc_video_size(v) > DLPC_LONGEST_VECTOR)
        return;
    motion tried = {.block = {.prediction = DLPC_VIDEO_MOTION, .vector = {(int8_t)u, (int8_t)v}}};
    predict(self, &tried.block, &tried.codes);
    tried.distance =
        distance_of(self, &tried.codes) +
        (uint32_t)(DISTANCE_PER_BIT * sqrtf(self->lambda) * bits_of(self, &tried.block, NULL));
    if (alone || tried.distance < best->distance)
        try_alone(self, tried.block, &tried.codes);
    if (tried.distance < best->distance)
        *best = tried;
}

/* Returns what the best motion leaves. */
static uint32_t try_motion(dlpc_block_trial *self, const dlpc_block_facts *facts,
                           const dlpc_video_codes *still)
{
    motion best = {{.prediction = DLPC_VIDEO_MOTION}, *still, distance_of(self, still)};
    const int8_t *starts[] = {self->history->left->vector, self->history->above->vector,
                              facts->vector};
    for (uint32_t i = 0; i < 3 && costs_more_than(self, MOTION_BITS); i++)
        if ((i < 1 || !dlpc_video_same_vector(starts[i], starts[0])) &&
            (i < 2 || !dlpc_video_same_vector(starts[i], starts[1])))
            try_vector(self, &best, starts[i][0], starts[i][1], true);
    const bool refines = !facts->unchanged && self->task->effort != DLPC_EFFORT_FAST;
    const int8_t from[2] = {best.block.vector[0], best.block.vector[1]};
    for (int32_t i = 0; refines && i < 4 && costs_more_than(self, REFINING_BITS); i++)
        try_vector(self, &best, from[0] + (i == 0) - (i == 1), from[1] + (i == 2) - (i == 3),
                   false);
    try_residuals(self, best.block, &best.codes);
    return best.distance;
}

static void try_intra(dlpc_block_trial *self, uint32_t motion_distance)
{
    dlpc_video_codes codes;
    dlpc_video_block block = {.prediction = DLPC_VIDEO_FLAT};
    if (self->has_flat_colour) {
        memcpy(block.colour, self->colour, sizeof block.colour);
        predict(self, &block, &codes);
        try_alone(self, block, &codes);
        try_residuals(self, block, &codes);
    }
    if (!costs_more_than(self, INTRA_BITS))
        return;
    block.prediction = DLPC_VIDEO_BLEND;
    predict(self, &block, &codes);
    if (distance_of(self, &codes) / 3 < motion_distance / 2) {
        try_alone(self, block, &codes);
        try_residuals(self, block, &codes);
    }
}

/* The best prediction again, with the next coarser and finer steps. */
static void try_other_steps(dlpc_block_trial *self)
{
    dlpc_video_block block = self->best->block;
    const uint32_t usual = self->refinement;
    dlpc_video_codes codes;
    if (block.prediction == DLPC_VIDEO_SKIP)
        block.prediction = DLPC_VIDEO_MOTION;
    predict(self, &block, &codes);
    for (uint32_t refinement = usual - 1; refinement != usual + 3; refinement += 2) {
        self->refinement = (uint8_t)refinement;
        if (refinement < DLPC_VIDEO_REFINEMENTS)
            try_residuals(self, block, &codes);
    }
}

/* A rest plane's block is skipped if it is black, and flat if white. Else it is black, with white
 * masked in. */
static void choose_exactly(dlpc_block_trial *self)
{
    dlpc_video_block *block = &self->best->block;
    uint32_t lit = 0;
    *block = (dlpc_video_block){.prediction = DLPC_VIDEO_FLAT};
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
        const bool on = self->aim.codes.at[0][place] != 0;
        block->mask[place / DLPC_VIDEO_SIDE] |= (uint8_t)(on << place % DLPC_VIDEO_SIDE);
        lit += on;
    }
    memset(block->colour, UINT8_MAX, sizeof block->colour);
    block->masked = lit % DLPC_VIDEO_MIRRORS != 0;
    block->prediction = block->masked ? DLPC_VIDEO_MOTION : lit ? DLPC_VIDEO_FLAT : DLPC_VIDEO_SKIP;
    if (!block->masked)
        unmask(block);
}

/* The step that suits a block falls with the root of its weight, as lambda does with the weight. */
static void set_refinement(dlpc_block_trial *self, float weight)
{
    const float step = dlpc_step_codes(self->task->step);
    const float ratio = weight * step * step / (self->task->step_codes * self->task->step_codes);
    /* Its logarithm, in straight pieces that are the same on any system. */
    int exponent = 0;
    const float ideal = 2 * frexpf(ratio, &exponent) + (float)(exponent - 2);
    self->refinement =
        fabsf(ideal - (float)self->history->refinement) < NEAR_REFINEMENT
            ? self->history->refinement
            : (uint8_t)dlpc_video_clamp((int32_t)(ideal + 0.5F), 0, DLPC_VIDEO_REFINEMENTS - 1);
}

/* The power 3/4, since later pictures mend some of what they copy. */
static float weight_of(float worth)
{
    const float weight = worth / sqrtf(sqrtf(worth));
    return weight < MOST_WEIGHT ? weight : MOST_WEIGHT;
}

void dlpc_choose_block(const dlpc_picture_task *task, const dlpc_video_history *history,
                       dlpc_video_spot spot, float *settled, dlpc_coding *best)
{
    const dlpc_video_picture *source = &task->source->picture;
    const dlpc_block_facts *facts =
        &task->source
             ->blocks[(spot.row * dlpc_blocks_across(source) + spot.column) / DLPC_VIDEO_SIDE];
    const float weight = weight_of(facts->worth);
    dlpc_block_trial self;
    self.task = task;
    self.history = history;
    self.spot = spot;
    self.best = best;
    self.lambda = LAMBDA_SHARE * task->step_codes * task->step_codes / weight;
    self.least_cost = INFINITY;
    best->block = dlpc_video_outside;
    task->kernels->predict(&self.aim.codes, &best->block, NULL, source, spot);
    predict(&self, &best->block, &self.codes);
    const bool is_settled =
        task->before && facts->unchanged && *settled > 0 && self.lambda > UNSETTLING * *settled;
    if (task->exact) {
        choose_exactly(&self);
    } else if (!is_settled && memcmp(&self.codes, &self.aim.codes, sizeof self.codes) != 0) {
        const dlpc_video_codes still = self.codes;
        task->kernels->weigh(&self.aim, source, spot);
        self.mean_slope = 0;
        for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place += DLPC_VIDEO_SIDE + 1)
            self.mean_slope += self.aim.slopes[place] / DLPC_VIDEO_SIDE;
        set_refinement(&self, weight);
        dlpc_find_flat_colour(&self);
        try_alone(&self, dlpc_video_outside, &still);
        try_intra(&self, task->before ? try_motion(&self, facts, &still) : UINT32_MAX);
        if (task->effort == DLPC_EFFORT_MAX)
            try_other_steps(&self);
        *settled = best->block.prediction == DLPC_VIDEO_SKIP ? self.lambda : 0;
    } else if (!is_settled) {
        *settled = 0;
    }
    dlpc_video_store(&self.codes, task->picture, spot);
}
