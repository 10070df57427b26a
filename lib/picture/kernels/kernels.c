#include "picture/kernels/kernels.h"

#include "picture/kernels/steps.h"
#include "picture/quantise/thresholds.h"

/* Every processor that this is likely to meet has vectors of four floats. */
#define LANES 4
#define LANE_TARGET
#include "picture/kernels/strip_lanes.h"
#include "picture/kernels/trial_lanes.h"

static void blend_chroma(int16_t *out, const uint8_t *near, const uint8_t *far, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)(3 * near[i] + far[i] - 512);
}

static void widen_chroma(int16_t *out, const int16_t *in, bool centred, size_t count)
{
    for (size_t i = 0; i < count; i++, in++) {
        out[2 * i] = (int16_t)(centred ? 3 * in[0] + in[-1] : 4 * in[0]);
        out[2 * i + 1] = (int16_t)(centred ? 3 * in[0] + in[1] : 2 * (in[0] + in[1]));
    }
}

static uint8_t code_of(int32_t product)
{
    const int32_t code = product < 0 ? 0 : product >> DLPC_YUV_FRACTION;
    return (uint8_t)(code > 255 ? 255 : code);
}

static void yuv_to_rgb(uint8_t *const rgb[3], const uint8_t *luma, const int16_t *cb,
                       const int16_t *cr, const dlpc_yuv_matrix *matrix, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t grey = (luma[i] - matrix->black) * DLPC_CHROMA_ONE * matrix->luma +
                             (1 << (DLPC_YUV_FRACTION - 1));
        rgb[0][i] = code_of(grey + cr[i] * matrix->cr_red);
        rgb[1][i] = code_of(grey + cb[i] * matrix->cb_green + cr[i] * matrix->cr_green);
        rgb[2][i] = code_of(grey + cb[i] * matrix->cb_blue);
    }
}

void dlpc_gamma_table_fill(dlpc_gamma_table *table, const float light[256])
{
    for (size_t i = 0; i < 256 * sizeof *light; i++)
        table->bytes[i % sizeof *light][i / sizeof *light] = ((const uint8_t *)light)[i];
    for (uint32_t i = 0; i <= UINT16_MAX; i++) {
        uint8_t codes[2];
        memcpy(codes, &(uint16_t){(uint16_t)i}, sizeof codes);
        table->pairs[i][0] = light[codes[0]];
        table->pairs[i][1] = light[codes[1]];
    }
}

/* Graphics are mostly flat. A code times 0x0101 is a pair of that code. */
static void look_up(float *out, const uint8_t *codes, const dlpc_gamma_table *table, size_t count)
{
    size_t at = 0;
    for (; at + DLPC_RUN <= count; at += DLPC_RUN) {
        if (codes[at] == codes[at + DLPC_RUN - 1] && dlpc_is_run_of(codes + at, codes[at])) {
            const float light = table->pairs[(size_t)codes[at] * 0x0101][0];
            for (size_t i = at; i < at + DLPC_RUN; i++)
                out[i] = light;
            continue;
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < DLPC_RUN; i += 4) {
            uint16_t two[2];
            float four[4];
            memcpy(&two[0], codes + at + i, sizeof *two);
            memcpy(&two[1], codes + at + i + 2, sizeof *two);
            memcpy(four, table->pairs[two[0]], sizeof *table->pairs);
            memcpy(four + 2, table->pairs[two[1]], sizeof *table->pairs);
            memcpy(out + at + i, four, sizeof four);
        }
    }
    for (; at < count; at++)
        out[at] = table->pairs[(size_t)codes[at] * 0x0101][0];
}

/* A row's weight is `step` after the one before. */
static inline void mix(float *out, const float *const *rows, const float *weights, size_t step,
                       size_t taps, size_t count)
{
    for (size_t at = 0; at < count; at += DLPC_LANES) {
        float sum[DLPC_LANES] = {0};
        for (size_t tap = 0; tap < taps; tap++)
            for (size_t i = 0; i < DLPC_LANES; i++)
                sum[i] += rows[tap][at + i] * weights[tap * step];
        for (size_t i = 0; i < DLPC_LANES; i++) {
            const float lit = sum[i] > 0 ? sum[i] : 0;
            out[at + i] = lit < 1 ? lit : 1;
        }
    }
}

static void mix_rows(float *out, const float *const *rows, const float *weights, size_t taps,
                     size_t count)
{
    mix(out, rows, weights, 1, taps, count);
}

static void mix_lines(float *const *out, const float *const *rows, const float *weights,
                      size_t taps, size_t count)
{
    for (size_t line = 0; line < DLPC_MIXED_LINES; line++) {
        /* The other lines' rows would add 0. */
        size_t first = 0;
        size_t end = taps;
        while (first < end && weights[first * DLPC_MIXED_LINES + line] == 0)
            first++;
        while (first < end && weights[(end - 1) * DLPC_MIXED_LINES + line] == 0)
            end--;
        mix(out[line], rows + first, weights + first * DLPC_MIXED_LINES + line, DLPC_MIXED_LINES,
            end - first, count);
    }
}

static void mix_columns(float *out, const float *in, const uint32_t *first, const float *weights,
                        size_t taps, size_t count)
{
    for (size_t at = 0; at < count; at++, weights += taps) {
        float sum[DLPC_LANES] = {0};
        for (size_t tap = 0; tap < taps; tap += DLPC_LANES)
            for (size_t i = 0; i < DLPC_LANES; i++)
                sum[i] += in[first[at] + tap + i] * weights[tap + i];
        out[at] = ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
    }
}

static void surround(float *out, const float *own, const float *const neighbours[4], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float others =
            (neighbours[0][i] + neighbours[1][i]) + (neighbours[2][i] + neighbours[3][i]);
        const float mean = (others + (own[i] + own[i])) * (1.0F / 6);
        out[i] = fabsf(mean - own[i]) <= DLPC_FLAT_LIGHT ? own[i] : mean;
    }
}

static float least(float a, float b)
{
    return a < b ? a : b;
}

static float greatest(float a, float b)
{
    return a > b ? a : b;
}

static void sharpen(float *out, const float *own, const float *const neighbours[4], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float sum = own[i];
        for (size_t n = 0; n < 4; n++) {
            const float other = neighbours[n][i];
            const float room = least(least(own[i], other), 1 - greatest(own[i], other));
            const float limit = greatest(room, 0) * DLPC_SHARPEN_LIMIT;
            sum += greatest(least((own[i] - other) * DLPC_SHARPEN_GAIN, limit), 0 - limit);
        }
        out[i] = dlpc_bounded(sum);
    }
}

const float dlpc_srgb_polynomial[DLPC_SRGB_DEGREE + 1] = {
    -0.05973901F, 0.14195826F, 1.35457265F, -0.82528002F, 0.62100228F, -0.29424764F, 0.06173431F};

static void to_srgb(float *out, const float *light, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float root = sqrtf(sqrtf(light[i]));
        float code = dlpc_srgb_polynomial[DLPC_SRGB_DEGREE];
        for (size_t power = DLPC_SRGB_DEGREE; power-- > 0;)
            code = code * root + dlpc_srgb_polynomial[power];
        out[i] = light[i] > DLPC_SRGB_TOE ? code : light[i] * DLPC_SRGB_TOE_SLOPE;
    }
}

static float squared_error(const float *a, const uint16_t *b, size_t count)
{
    float sum[DLPC_LANES] = {0};
    for (size_t at = 0; at < count; at += DLPC_LANES)
        for (size_t i = 0; i < DLPC_LANES; i++) {
            const float miss = a[at + i] * UINT16_MAX - (float)b[at + i];
            sum[i] += miss * miss;
        }
    return ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
}

static void dither(const dlpc_dither_row *row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float light = row->light[i];
        const float around = row->surround[i];
        const float threshold = row->thresholds[i % DLPC_TILE];
        const dlpc_aim aim = dlpc_aim_of(row, i);
        const float value = aim.value;
        const float slope = dlpc_slope(around);
        const float wanted = aim.step;
        /* Flat areas, black and white take nothing from the last frame, so no trail stays on them.
         */
        const bool exact = light == 0 || light == 1 || light == around;

        const float old_step = row->steps[i];
        const bool steady = !exact && wanted >= old_step * DLPC_STEP_KEPT_FROM &&
                            wanted < old_step * DLPC_STEP_KEPT_TO;
        const float step = dlpc_step_near_top(steady ? old_step : dlpc_step_below(wanted, row->top),
                                              value, row->top);
        const dlpc_bracket bracket = dlpc_bracket_of(value, step, row->top);
        const bool fringe =
            light + light < around && value < slope * row->coarseness * DLPC_FRINGE_STEPS;
        const float fresh = fringe ? 0 : dlpc_bracket_pick(bracket, value, threshold);

        /* The old level stays if light within the hysteresis would give it, on the same step. */
        const float old = row->last_levels[i];
        const float width = bracket.high - bracket.low;
        const float miss = fabsf(old - (value + (0.5F - threshold) * width));
        const bool keep =
            !exact && step == old_step && miss < 0.5F * width + slope * row->hysteresis;
        row->levels[i] = (uint16_t)(keep ? old : fresh);
        row->steps[i] = (uint16_t)(light == 0 || (fringe && !keep) ? 0 : step);
    }
}

static void slice(uint8_t *out, size_t plane_bytes, const uint16_t *levels, uint32_t bits,
                  size_t count)
{
    for (uint32_t bit = bits; bit-- > 0; out += plane_bytes)
        for (size_t at = 0; at < count; at += 8) {
            uint32_t byte = 0;
            for (size_t i = 0; i < 8 && at + i < count; i++)
                byte |= ((uint32_t)levels[at + i] >> bit & 1) << (7 - i);
            out[at / 8] = (uint8_t)byte;
        }
}

const dlpc_kernels dlpc_kernels_c = {
    blend_chroma, widen_chroma,   yuv_to_rgb, look_up,   mix_rows,      mix_lines,
    mix_columns,  surround,       sharpen,    to_srgb,   squared_error, dither,
    slice,        classify_strip, load_span,  try_cells, store_span,
};

const dlpc_kernels *dlpc_kernels_get(bool simd)
{
    const dlpc_kernels *fast = dlpc_kernels_avx512() ? dlpc_kernels_avx512() : dlpc_kernels_avx2();
    return simd && fast ? fast : &dlpc_kernels_c;
}
