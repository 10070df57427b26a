/* The kernels that AVX2 and AVX-512 share. Each does whole vectors, and leaves a row's tail to its
 * C twin, or to a last vector that overlaps the one before. Besides what lanes.h needs, the file
 * that includes this gives:
 *
 *   X86(name), integers     the intrinsic of that name for its width, and its integer vector
 *   IS(), mask              a comparison, and its result
 *   both(), one_of(), but_not(), any_of(), pick(), only_if(), unless()     logic on masks
 *   load_levels(), store_levels()     between 16-bit integers in memory and floats
 *   load_codes(), store_codes()       between bytes in memory and 16-bit integers, saturating
 *   store_unpacked()                  stores the results of unpacklo and unpackhi in order */
#ifndef DLPC_PICTURE_KERNELS_X86_LANES_H
#define DLPC_PICTURE_KERNELS_X86_LANES_H

#include "picture/kernels/lanes.h"
#include "picture/kernels/steps.h"
#include "picture/quantise/thresholds.h"

enum {
    WORDS = 2 * LANES, /* 16-bit integers in a vector */
    SUMS = 8,          /* vectors that are added up side by side, to hide an addition's delay */
};

#define INTEGERS_AT(at) ((integers)INTS_AT(at))

LANE_FUNCTION floats all(float value)
{
    return X86(set1_ps)(value);
}

LANE_FUNCTION floats least(floats a, floats b)
{
    return X86(min_ps)(a, b);
}

LANE_FUNCTION floats greatest(floats a, floats b)
{
    return X86(max_ps)(a, b);
}

LANE_FUNCTION bool is_black(floats light)
{
    return !any_of(IS(light, NEQ, all(0)));
}

LANE_FUNCTION integers triple(integers value)
{
    return X86(add_epi16)(value, X86(add_epi16)(value, value));
}

LANE_TARGET static void blend_chroma(int16_t *out, const uint8_t *near, const uint8_t *far,
                                     size_t count)
{
    size_t i = 0;
    for (; i + WORDS <= count; i += WORDS) {
        const integers sum = X86(add_epi16)(triple(load_codes(near + i)), load_codes(far + i));
        INTS_AT(out + i) = (ints)X86(sub_epi16)(sum, X86(set1_epi16)(512));
    }
    dlpc_kernels_c.blend_chroma(out + i, near + i, far + i, count - i);
}

LANE_TARGET static void widen_chroma(int16_t *out, const int16_t *in, bool centred, size_t count)
{
    size_t i = 0;
    for (; i + WORDS <= count; i += WORDS) {
        const integers own = INTEGERS_AT(in + i);
        const integers next = INTEGERS_AT(in + i + 1);
        const integers even = X86(add_epi16)(triple(own), centred ? INTEGERS_AT(in + i - 1) : own);
        const integers odd = centred ? X86(add_epi16)(triple(own), next)
                                     : X86(slli_epi16)(X86(add_epi16)(own, next), 1);
        store_unpacked(out + 2 * i, X86(unpacklo_epi16)(even, odd), X86(unpackhi_epi16)(even, odd));
    }
    dlpc_kernels_c.widen_chroma(out + 2 * i, in + i, centred, count - i);
}

LANE_FUNCTION integers pair_of(int16_t first, int16_t second)
{
    return X86(unpacklo_epi16)(X86(set1_epi16)(first), X86(set1_epi16)(second));
}

LANE_FUNCTION integers codes_of(const integers grey[2], const integers chroma[2], integers weights)
{
    const integers low = X86(add_epi32)(grey[0], X86(madd_epi16)(chroma[0], weights));
    const integers high = X86(add_epi32)(grey[1], X86(madd_epi16)(chroma[1], weights));
    return X86(packs_epi32)(X86(srai_epi32)(low, DLPC_YUV_FRACTION),
                            X86(srai_epi32)(high, DLPC_YUV_FRACTION));
}

LANE_TARGET static void yuv_to_rgb(uint8_t *const rgb[3], const uint8_t *luma, const int16_t *cb,
                                   const int16_t *cr, const dlpc_yuv_matrix *matrix, size_t count)
{
    /* Luma is paired with 256, whose weight makes the half that rounds. */
    const integers constant = X86(set1_epi16)(256);
    const integers to_grey = pair_of(matrix->luma, 1 << (DLPC_YUV_FRACTION - 9));
    const integers black = X86(set1_epi16)(matrix->black);
    const integers to_red = pair_of(0, matrix->cr_red);
    const integers to_green = pair_of(matrix->cb_green, matrix->cr_green);
    const integers to_blue = pair_of(matrix->cb_blue, 0);
    uint8_t *const out[3] = {rgb[0], rgb[1], rgb[2]}; /* which no store can alias */
    size_t i = 0;
    for (; i + WORDS <= count; i += WORDS) {
        const integers y = X86(slli_epi16)(X86(sub_epi16)(load_codes(luma + i), black), 4);
        const integers grey[2] = {X86(madd_epi16)(X86(unpacklo_epi16)(y, constant), to_grey),
                                  X86(madd_epi16)(X86(unpackhi_epi16)(y, constant), to_grey)};
        const integers chroma[2] = {X86(unpacklo_epi16)(INTEGERS_AT(cb + i), INTEGERS_AT(cr + i)),
                                    X86(unpackhi_epi16)(INTEGERS_AT(cb + i), INTEGERS_AT(cr + i))};
        store_codes(out[0] + i, codes_of(grey, chroma, to_red));
        store_codes(out[1] + i, codes_of(grey, chroma, to_green));
        store_codes(out[2] + i, codes_of(grey, chroma, to_blue));
    }
    uint8_t *const tail[3] = {rgb[0] + i, rgb[1] + i, rgb[2] + i};
    dlpc_kernels_c.yuv_to_rgb(tail, luma + i, cb + i, cr + i, matrix, count - i);
}

/* Mixes `vectors` vectors of each of `lines` lines, from column `first`. */
LANE_FUNCTION void mix_vectors(float *const *out, size_t lines, const float *const *rows,
                               size_t first, const float *weights, size_t taps, size_t vectors)
{
    floats sums[SUMS];
    for (size_t i = 0; i < lines * vectors; i++)
        sums[i] = all(0);
    for (size_t tap = 0; tap < taps; tap++) {
        const floats *row = (const floats *)(rows[tap] + first);
#pragma GCC unroll 8
        for (size_t i = 0; i < lines * vectors; i++)
            sums[i] += row[i / lines] * weights[tap * lines + i % lines];
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < lines * vectors; i++)
        FLOATS_AT(out[i % lines] + first + i / lines * LANES) =
            least(greatest(sums[i], all(0)), all(1));
}

LANE_FUNCTION void mix(float *const *out, size_t lines, const float *const *rows,
                       const float *weights, size_t taps, size_t count)
{
    const size_t vectors = SUMS / lines;
    size_t at = 0;
    for (; at + vectors * LANES <= count; at += vectors * LANES)
        mix_vectors(out, lines, rows, at, weights, taps, vectors);
    for (; at < count; at += LANES)
        mix_vectors(out, lines, rows, at + LANES <= count ? at : count - LANES, weights, taps, 1);
}

LANE_TARGET static void mix_rows(float *out, const float *const *rows, const float *weights,
                                 size_t taps, size_t count)
{
    if (count < LANES)
        dlpc_kernels_c.mix_rows(out, rows, weights, taps, count);
    else
        mix(&out, 1, rows, weights, taps, count);
}

LANE_TARGET static void mix_lines(float *const *out, const float *const *rows, const float *weights,
                                  size_t taps, size_t count)
{
    if (count < LANES)
        dlpc_kernels_c.mix_lines(out, rows, weights, taps, count);
    else
        mix(out, DLPC_MIXED_LINES, rows, weights, taps, count);
}

/* Where the vector after the one at `at` starts, in a row of at least one vector; `count` after the
 * last. All but the first and the last are aligned in `out`. */
LANE_FUNCTION size_t next_vector(const float *out, size_t at, size_t count)
{
    const size_t next = at ? at + LANES : LANES - (uintptr_t)out / sizeof *out % LANES;
    return next + LANES <= count ? next : at + LANES < count ? count - LANES : count;
}

LANE_TARGET static void surround(float *out, const float *own, const float *const neighbours[4],
                                 size_t count)
{
    if (count < LANES) {
        dlpc_kernels_c.surround(out, own, neighbours, count);
        return;
    }
    const float *const n[4] = {neighbours[0], neighbours[1], neighbours[2], neighbours[3]};
    for (size_t i = 0; i < count; i = next_vector(out, i, count)) {
        fetch_ahead(n[3] + i);
        fetch_ahead(out + i);
        const floats light = FLOATS_AT(own + i);
        const floats others = (FLOATS_AT(n[0] + i) + FLOATS_AT(n[1] + i)) +
                              (FLOATS_AT(n[2] + i) + FLOATS_AT(n[3] + i));
        const floats mean = (others + (light + light)) * (1.0F / 6);
        FLOATS_AT(out + i) = pick(IS(distance(mean, light), LE, all(DLPC_FLAT_LIGHT)), light, mean);
    }
}

LANE_TARGET static void sharpen(float *out, const float *own, const float *const neighbours[4],
                                size_t count)
{
    if (count < LANES) {
        dlpc_kernels_c.sharpen(out, own, neighbours, count);
        return;
    }
    const float *const n[4] = {neighbours[0], neighbours[1], neighbours[2], neighbours[3]};
    for (size_t i = 0; i < count; i = next_vector(out, i, count)) {
        fetch_ahead(n[3] + i);
        const floats light = FLOATS_AT(own + i);
        if (is_black(light)) {
            FLOATS_AT(out + i) = all(0);
            continue;
        }
        floats sum = light;
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) {
            const floats other = FLOATS_AT(n[k] + i);
            const floats room = least(least(light, other), 1 - greatest(light, other));
            const floats limit = greatest(room, all(0)) * DLPC_SHARPEN_LIMIT;
            sum += greatest(least((light - other) * DLPC_SHARPEN_GAIN, limit), 0 - limit);
        }
        sum = only_if(IS(sum, GT, all(DLPC_NEARLY_BLACK)), sum);
        FLOATS_AT(out + i) = pick(IS(sum, LT, all(DLPC_NEARLY_WHITE)), sum, all(1));
    }
}

LANE_TARGET static void to_srgb(float *out, const float *light, size_t count)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const floats own = FLOATS_AT(light + i);
        const mask curved = IS(own, GT, all(DLPC_SRGB_TOE));
        floats code = all(dlpc_srgb_polynomial[DLPC_SRGB_DEGREE]);
        if (any_of(curved)) {
            const floats root = X86(sqrt_ps)(X86(sqrt_ps)(own));
            for (size_t power = DLPC_SRGB_DEGREE; power-- > 0;)
                code = code * root + dlpc_srgb_polynomial[power];
        }
        FLOATS_AT(out + i) = pick(curved, code, own * DLPC_SRGB_TOE_SLOPE);
    }
    dlpc_kernels_c.to_srgb(out + i, light + i, count - i);
}

LANE_FUNCTION mask dark_greys(const dlpc_dither_row *row, size_t i, floats light)
{
    const floats limit = all(2 / (row->top - 1));
    if (!row->others[0] || !any_of(IS(light, LT, limit)))
        return (mask){0};
    fetch_ahead(row->others[0] + i);
    fetch_ahead(row->others[1] + i);
    const floats a = FLOATS_AT(row->others[0] + i);
    const floats b = FLOATS_AT(row->others[1] + i);
    const floats most = greatest(light, greatest(a, b));
    return both(IS(most, LT, limit), IS(least(light, least(a, b)), GE, most * DLPC_GREY_RATIO));
}

/* What choose_steps() hands to choose_levels(), for one vector of mirrors. */
typedef struct stepped {
    floats value;
    floats slope;
    floats step;
    mask may_keep;
} stepped;

/* The C twin explains the rule. It comes in two halves here, since the processor overlaps more
 * turns of two short loops than of one long one. */
LANE_FUNCTION stepped choose_steps(const dlpc_dither_row *row, size_t i, floats light)
{
    const floats around = FLOATS_AT(row->surround + i);
    const mask grey = dark_greys(row, i, light);
    const floats value = light * (row->top - only_if(grey, all(1)));
    const floats slope = X86(sqrt_ps)(around + DLPC_TOE_LIGHT);
    const mask flat = IS(light, EQ, around);
    const mask fine = both(flat, IS(light, GE, all(row->fine_from)));
    const floats wanted = greatest(unless(fine, slope * row->coarseness), only_if(grey, all(2)));
    const mask exact = one_of(one_of(IS(light, EQ, all(0)), IS(light, EQ, all(1))), flat);

    const floats old_step = load_levels(row->steps + i);
    const mask steady = but_not(both(IS(wanted, GE, old_step * DLPC_STEP_KEPT_FROM),
                                     IS(wanted, LT, old_step * DLPC_STEP_KEPT_TO)),
                                exact);
    const floats below =
        (floats)((ints)least(greatest(wanted, all(1)), all(row->top)) & FLOAT_EXPONENT_BITS);
    const mask one_bit =
        IS(wanted, GT, all(row->top < UINT16_MAX ? row->top * DLPC_ONE_BIT_FROM : INFINITY));
    const floats whole = pick(steady, old_step, pick(one_bit, all(row->top + 1), below));
    const mask near_top =
        both(IS(value + whole, GT, all(row->top + 1)), IS(whole, LE, all(row->top)));
    const floats step = pick(near_top, whole * 0.5F, whole);
    return (stepped){value, slope, step, but_not(IS(step, EQ, old_step), exact)};
}

LANE_FUNCTION void choose_levels(const dlpc_dither_row *row, size_t i, floats light,
                                 const stepped *at)
{
    const floats around = FLOATS_AT(row->surround + i);
    const floats threshold = FLOATS_AT(row->thresholds + i % DLPC_TILE);
    /* A step is a power of two, so negating its exponent gives its inverse. */
    const floats inverse = (floats)(2 * FLOAT_ONE_BITS - (ints)at->step);
    const floats low = AS_FLOATS(AS_INTS(at->value * inverse)) * at->step;
    const floats high = least(low + at->step, all(row->top));
    const floats width = high - low;
    const mask fringe = both(IS(light + light, LT, around),
                             IS(at->value, LT, at->slope * row->coarseness * DLPC_FRINGE_STEPS));
    const floats fresh =
        unless(fringe, pick(IS(at->value - low, GE, threshold * width), high, low));

    const floats old = load_levels(row->last_levels + i);
    const floats miss = distance(old, at->value + (0.5F - threshold) * width);
    const mask keep = both(at->may_keep, IS(miss, LT, 0.5F * width + at->slope * row->hysteresis));
    const mask forget = one_of(IS(light, EQ, all(0)), but_not(fringe, keep));
    store_levels(row->levels + i, pick(keep, old, fresh));
    store_levels(row->steps + i, unless(forget, at->step));
}

LANE_TARGET static void dither(const dlpc_dither_row *row, size_t count)
{
    const dlpc_dither_row fixed = *row; /* which no store can alias */
    const size_t whole = count / LANES * LANES;
    _Alignas(sizeof(floats)) stepped halfway[DLPC_MAX_COLUMNS / LANES];
    uint16_t lit[DLPC_MAX_COLUMNS / LANES]; /* where the vectors that are not black start */
    size_t lit_count = 0;
    for (size_t i = 0; i < whole; i += LANES) {
        const floats light = FLOATS_AT(fixed.light + i);
        fetch_ahead(fixed.last_levels + i);
        fetch_ahead(fixed.levels + i);
        fetch_ahead(fixed.steps + i);
        if (is_black(light)) {
            *(halves *)(fixed.levels + i) = *(halves *)(fixed.steps + i) = (halves){0};
            continue;
        }
        halfway[lit_count] = choose_steps(&fixed, i, light);
        lit[lit_count++] = (uint16_t)i;
    }
    for (size_t k = 0; k < lit_count; k++)
        choose_levels(&fixed, lit[k], FLOATS_AT(fixed.light + lit[k]), &halfway[k]);
    if (whole == count)
        return;
    dlpc_dither_row tail = fixed;
    tail.steps += whole;
    tail.light += whole;
    tail.surround += whole;
    tail.thresholds += whole % DLPC_TILE;
    tail.last_levels += whole;
    tail.levels += whole;
    for (size_t k = 0; k < 2 && tail.others[k]; k++)
        tail.others[k] += whole;
    dlpc_kernels_c.dither(&tail, count - whole);
}

#endif
