#include "picture/kernels.h"

#include "picture/steps.h"
#include "picture/thresholds.h"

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

static void look_up(float *out, const uint8_t *codes, const float *table, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = table[codes[i]];
}

static void mix_rows(float *out, const float *const *rows, const float *weights, size_t taps,
                     size_t count)
{
    for (size_t at = 0; at < count; at += DLPC_LANES) {
        float sum[DLPC_LANES] = {0};
        for (size_t tap = 0; tap < taps; tap++)
            for (size_t i = 0; i < DLPC_LANES; i++)
                sum[i] += rows[tap][at + i] * weights[tap];
        for (size_t i = 0; i < DLPC_LANES; i++) {
            const float lit = sum[i] > 0 ? sum[i] : 0;
            out[at + i] = lit < 1 ? lit : 1;
        }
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

static void dither(const dlpc_dither_row *row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float light = row->light[i];
        const float around = row->surround[i];
        const float threshold = row->thresholds[i % DLPC_TILE];
        const float value = light * row->top;
        const float slope = dlpc_slope(around);
        const float wanted = slope * row->coarseness;
        /* Flat areas, black and white take nothing from the last frame, so no trail stays on them.
         */
        const bool exact = light == 0 || light == 1 || light == around;

        const float old_step = row->steps[i];
        const bool steady = !exact && wanted >= old_step * DLPC_STEP_KEPT_FROM &&
                            wanted < old_step * DLPC_STEP_KEPT_TO;
        const float step = dlpc_step_near_top(steady ? old_step : dlpc_step_below(wanted, row->top),
                                              value, row->top);
        const dlpc_bracket bracket = dlpc_bracket_of(value, step, row->top);
        const bool fringe = light + light < around && value < wanted * DLPC_FRINGE_STEPS;
        const float fresh = fringe ? 0 : dlpc_bracket_pick(bracket, value, threshold);

        /* The old level stays if light within the patience would give it, on the same step. */
        const float old = row->levels[i];
        const float width = bracket.high - bracket.low;
        const float miss = fabsf(old - (value + (0.5F - threshold) * width));
        const bool keep = !exact && step == old_step && miss < 0.5F * width + slope * row->patience;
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
    blend_chroma, widen_chroma, yuv_to_rgb, look_up, mix_rows,
    mix_columns,  surround,     sharpen,    dither,  slice,
};

const dlpc_kernels *dlpc_kernels_get(bool simd)
{
    const dlpc_kernels *fast = simd ? dlpc_kernels_avx2() : NULL;
    return fast ? fast : &dlpc_kernels_c;
}
