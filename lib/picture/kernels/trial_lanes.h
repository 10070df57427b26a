/* The kernel that tries levels for cells, and keeps those whose error and bytes add up to least.
 * It has a cell in each lane; see lanes.h. */
#ifndef DLPC_PICTURE_KERNELS_TRIAL_LANES_H
#define DLPC_PICTURE_KERNELS_TRIAL_LANES_H

#include "picture/kernels/lanes.h"
#include "picture/kernels/steps.h"
#include "picture/kernels/trial.h"

/* The slope of the sRGB curve falls with this power of light, 1 - 1 / 2.4. */
#define SLOPE_POWER 0.5833F
/* The finest step that is tried is at most this many times the error that is worth a byte. From 0.7
 * to 1 the size changed by 2%. */
#define FINEST_STEP 0.8F

enum {
    /* Steps an octave apart. Two gave images 7% larger. */
    TRIED_STEPS = 3,
    TRY_PREDICTED = TRIED_STEPS,
    TRY_ORDERED,
    TRIES,
};

/* Mirror `i` of the cells `at`, in one of a span's arrays. */
#define MIRROR(array, at, i)                                                     \
    ((array)[(i) / DLPC_CELL_COLUMNS]                                            \
            [(at).place * DLPC_CELL_COLUMNS + (size_t)(i) % DLPC_CELL_COLUMNS] + \
     (at).lane)

/* A vector of cells. */
typedef struct cells_at {
    size_t place;
    size_t lane;  /* the first one's block in the span */
    size_t block; /* and in the strip */
} cells_at;

/* One set of levels, as far as it has been chosen. */
typedef struct attempt {
    ints levels[DLPC_CELL];
    floats errors[DLPC_CELL]; /* weighted */
    floats summed_error;      /* in levels, with that of the cells around */
    floats cost;
    ints planes; /* in which it differs from its prediction */
} attempt;

/* How visible a small change is in this light, against one at full light. A float's bits are close
 * to its logarithm, so scaling them gives the power within 6%, the same on every processor. */
LANE_FUNCTION floats visibility(floats light)
{
    const ints logarithm = (ints)(light + DLPC_TOE_LIGHT) - FLOAT_ONE_BITS;
    return (floats)(FLOAT_ONE_BITS - AS_INTS(AS_FLOATS(logarithm) * SLOPE_POWER));
}

/* What it costs to differ in these planes. One population count serves both costs: the low 16 bits
 * hold all the planes, and the high 16 those in which the block has not been paid for. */
LANE_FUNCTION floats bytes_of(ints planes, ints paid, const dlpc_level_costs *costs)
{
    typedef uint32_t words __attribute__((vector_size(4 * LANES)));
    words bits = (words)planes | (words)(planes & ~paid) << 16;
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    bits = (bits + (bits >> 4)) & 0x0F0F0F0F;
    bits += bits >> 8;
    return AS_FLOATS((ints)(bits & 0xFF)) * costs->cell_bytes +
           AS_FLOATS((ints)(bits >> 16 & 0xFF)) * costs->block_bytes;
}

/* The nearest level to `wanted` that has the prediction's bits in the planes below `step`. */
LANE_FUNCTION ints nearest_level(floats wanted, ints predicted, ints step, int32_t top)
{
    const ints free_bits = predicted & (step - 1);
    const ints level = ((AS_INTS(wanted + 0.5F) + (step >> 1) - free_bits) & -step) | free_bits;
    return (level & ~(level >> 31)) | (top - level) >> 31;
}

/* The weighted errors of the cells around, as mirror `i` sees them, or the cell as a whole. */
LANE_FUNCTION floats errors_around(const dlpc_cell_errors *errors, cells_at at, int i)
{
    floats sum = {0};
    for (uint32_t term = 0; term < errors->seen[i].count; term++)
        sum += FLOATS_AT(errors->seen[i].errors[term] + at.block) * errors->seen[i].shares[term];
    return sum;
}

/* Adds mirror `i` to every attempt. With the mirrors before it fixed, an error of e levels costs
 * e (own e + 2 cross), so the best error is -cross / own. */
LANE_FUNCTION void try_mirror(attempt *attempts, const dlpc_trial_rules *rules,
                              const dlpc_cell_span *span, cells_at at, int i, floats outside,
                              floats mean_weight, ints finest)
{
    const floats light = FLOATS_AT(MIRROR(span->light, at, i));
    const floats value = light * (float)rules->top;
    const floats off_background = distance(light, (floats){0} + rules->background);
    const ints chosen = (light > 0) & (light < 1) & (off_background > DLPC_FLAT_LIGHT);
    const ints allowed = chosen & rules->top;
    const ints kept = ~chosen & INTS_AT(MIRROR(span->levels, at, i));
    const floats weight = visibility(FLOATS_AT(MIRROR(span->surround, at, i))) * rules->weight;
    const floats own = weight * weight + mean_weight * mean_weight;
    const floats inverse = 1 / own;
#pragma GCC unroll 8
    for (int which = 0; which < TRIES; which++) {
        attempt *a = &attempts[which];
        floats around = outside;
#pragma GCC unroll 4
        for (int back = DLPC_CELL_LINKS; back > 0; back--)
            if (back <= i)
                around += a->errors[i - back] * rules->links[i][back - 1];
        const floats cross = weight * around + mean_weight * mean_weight * a->summed_error;
        ints predicted = INTS_AT(MIRROR(span->predicted, at, i));
        if (i >= DLPC_CELL_LAG * DLPC_CELL_COLUMNS)
            predicted |= a->levels[i - DLPC_CELL_LAG * DLPC_CELL_COLUMNS] & rules->lagged;
        ints level = which == TRY_ORDERED ? INTS_AT(MIRROR(span->levels, at, i)) : predicted;
        if (which < TRIED_STEPS)
            level = nearest_level(value - cross * inverse, predicted, finest << which, rules->top);
        a->levels[i] = (level & allowed) | kept;
        const floats error = AS_FLOATS(a->levels[i]) - value;
        a->errors[i] = error * weight;
        a->summed_error += error;
        a->cost += error * (own * error + (cross + cross));
        a->planes |= a->levels[i] ^ predicted;
    }
}

LANE_FUNCTION void keep_best(const attempt *attempts, dlpc_cell_span *span,
                             const dlpc_cell_errors *errors, cells_at at, floats mean_weight,
                             floats error_around, const dlpc_level_costs *costs)
{
    const ints paid = INTS_AT(errors->paid + at.block);
    const ints tried = INTS_AT(span->tried[at.place] + at.lane);
    attempt best = attempts[0];
    best.cost += bytes_of(best.planes, paid, costs);
#pragma GCC unroll 8
    for (int which = 1; which < TRIES; which++) {
        const attempt *a = &attempts[which];
        const floats cost = a->cost + bytes_of(a->planes, paid, costs) *
                                          (which == TRY_ORDERED ? costs->ordered_share : 1);
        const ints better = cost < best.cost;
        best.cost = (floats)either(better, (ints)cost, (ints)best.cost);
        best.planes = either(better, a->planes, best.planes);
        best.summed_error = (floats)either(better, (ints)a->summed_error, (ints)best.summed_error);
#pragma GCC unroll 8
        for (int i = 0; i < DLPC_CELL; i++) {
            best.levels[i] = either(better, a->levels[i], best.levels[i]);
            best.errors[i] = (floats)either(better, (ints)a->errors[i], (ints)best.errors[i]);
        }
    }
    for (int i = 0; i < DLPC_CELL; i++) {
        int32_t *levels = MIRROR(span->levels, at, i);
        INTS_AT(levels) = either(tried, best.levels[i], INTS_AT(levels));
        FLOATS_AT(errors->left[i] + at.block) = (floats)(tried & (ints)best.errors[i]);
    }
    FLOATS_AT(errors->left[DLPC_CELL] + at.block) =
        (floats)(tried & (ints)((best.summed_error - error_around) * mean_weight));
    INTS_AT(errors->paid + at.block) = paid | (tried & best.planes);
}

/* The largest power of two within `wanted`, so long as the coarsest step tried has a plane. */
LANE_FUNCTION ints finest_step(floats wanted, int32_t top)
{
    const ints step = AS_INTS((floats)((ints)wanted & FLOAT_EXPONENT_BITS));
    const ints most = (ints){0} + ((top + 1) >> (TRIED_STEPS - 1));
    const ints bounded = either(step < most, step, most);
    return bounded - (bounded == 0);
}

LANE_TARGET static void try_cells(dlpc_cell_span *span, size_t first_block, size_t place,
                                  const dlpc_cell_errors *errors, const dlpc_trial_rules *rules)
{
    for (size_t lane = 0; lane < DLPC_SPAN_BLOCKS; lane += LANES) {
        const cells_at at = {place, lane, first_block + lane};
        int32_t any = 0;
        for (size_t i = 0; i < LANES; i++)
            any |= span->tried[place][lane + i];
        if (!any)
            continue;
        floats outside[DLPC_CELL_ERRORS];
        for (int i = 0; i < DLPC_CELL_ERRORS; i++)
            outside[i] = errors_around(errors, at, i);
        floats light = {0};
        for (int i = 0; i < DLPC_CELL; i++)
            light += FLOATS_AT(MIRROR(span->surround, at, i));
        const floats weight = visibility(light * (1.0F / DLPC_CELL)) * rules->weight;
        const floats mean_weight = weight * rules->mean_weight;
        const floats error_around = outside[DLPC_CELL] / mean_weight;
        const ints finest = finest_step(FINEST_STEP / weight, rules->top);
        attempt attempts[TRIES];
        for (int which = 0; which < TRIES; which++) {
            attempts[which].summed_error = error_around;
            attempts[which].cost = (floats){0};
            attempts[which].planes = (ints){0};
        }
#pragma GCC unroll 8
        for (int i = 0; i < DLPC_CELL; i++)
            try_mirror(attempts, rules, span, at, i, outside[i], mean_weight, finest);
        keep_best(attempts, span, errors, at, mean_weight, error_around, &rules->costs);
    }
}

#endif
