/* The kernels for AVX-512: what x86_lanes.h needs of it, and those that have a form of their own.
 * It asks for VBMI too, which leaves out the first processors, whose clock AVX-512 slows. */
#include "picture/kernels/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#define LANES 16
#define LANE_TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")))
#include "picture/kernels/lanes.h"

#include <immintrin.h>

#define X86(name) _mm512_##name
#define IS(a, relation, b) _mm512_cmp_ps_mask((a), (b), _CMP_##relation##_OQ)
#define LOAD256(at) _mm256_loadu_si256((const __m256i *)(at))

typedef __mmask16 mask;
typedef __m512i integers;

LANE_FUNCTION mask both(mask a, mask b)
{
    return _kand_mask16(a, b);
}

LANE_FUNCTION mask one_of(mask a, mask b)
{
    return _kor_mask16(a, b);
}

LANE_FUNCTION mask but_not(mask a, mask b)
{
    return _kandn_mask16(b, a);
}

LANE_FUNCTION bool any_of(mask a)
{
    return a != 0;
}

LANE_FUNCTION floats pick(mask first, floats a, floats b)
{
    return _mm512_mask_blend_ps(first, b, a);
}

LANE_FUNCTION floats only_if(mask kept, floats a)
{
    return _mm512_maskz_mov_ps(kept, a);
}

LANE_FUNCTION floats unless(mask dropped, floats a)
{
    return pick(dropped, _mm512_setzero_ps(), a);
}

LANE_FUNCTION floats load_levels(const uint16_t *levels)
{
    return _mm512_cvtepi32_ps(_mm512_cvtepu16_epi32(LOAD256(levels)));
}

LANE_FUNCTION void store_levels(uint16_t *levels, floats values)
{
    _mm256_storeu_si256((__m256i *)levels, _mm512_cvtusepi32_epi16(_mm512_cvttps_epi32(values)));
}

LANE_FUNCTION integers load_codes(const uint8_t *codes)
{
    return _mm512_cvtepu8_epi16(LOAD256(codes));
}

LANE_FUNCTION void store_codes(uint8_t *codes, integers words)
{
    _mm256_storeu_si256((__m256i *)codes,
                        _mm512_cvtusepi16_epi8(_mm512_max_epi16(words, _mm512_setzero_si512())));
}

LANE_FUNCTION void store_unpacked(int16_t *out, integers low, integers high)
{
    _mm512_storeu_si512(
        out, _mm512_permutex2var_epi64(low, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), high));
    _mm512_storeu_si512(
        (__m512i *)out + 1,
        _mm512_permutex2var_epi64(low, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), high));
}

#include "picture/kernels/strip_lanes.h"
#include "picture/kernels/trial_lanes.h"
#include "picture/kernels/x86_lanes.h"

enum {
    VECTOR_BYTES = sizeof(__m512i),
    TABLE_VECTORS = 256 / VECTOR_BYTES,
};

/* The whole table fits in registers. Each byte of the floats is looked up apart. */
LANE_TARGET static void look_up(float *out, const uint8_t *codes, const dlpc_gamma_table *table,
                                size_t count)
{
    __m512i parts[sizeof(float)][TABLE_VECTORS];
    memcpy(parts, table->bytes, sizeof parts);
    /* Unpacking works within each quarter of a vector, so the codes are first dealt to them. */
    const __m512i deal = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    size_t at = 0;
    for (; at + VECTOR_BYTES <= count; at += VECTOR_BYTES) {
        const __m512i index = _mm512_permutexvar_epi32(deal, _mm512_loadu_si512(codes + at));
        const __mmask64 upper = _mm512_movepi8_mask(index);
        __m512i bytes[sizeof(float)];
#pragma GCC unroll 4
        for (size_t i = 0; i < sizeof(float); i++)
            bytes[i] = _mm512_mask_blend_epi8(
                upper, _mm512_permutex2var_epi8(parts[i][0], index, parts[i][1]),
                _mm512_permutex2var_epi8(parts[i][2], index, parts[i][3]));
        const __m512i first[2] = {_mm512_unpacklo_epi8(bytes[0], bytes[1]),
                                  _mm512_unpacklo_epi8(bytes[2], bytes[3])};
        const __m512i last[2] = {_mm512_unpackhi_epi8(bytes[0], bytes[1]),
                                 _mm512_unpackhi_epi8(bytes[2], bytes[3])};
        __m512i *to = (__m512i *)(out + at);
        _mm512_storeu_si512(to, _mm512_unpacklo_epi16(first[0], first[1]));
        _mm512_storeu_si512(to + 1, _mm512_unpackhi_epi16(first[0], first[1]));
        _mm512_storeu_si512(to + 2, _mm512_unpacklo_epi16(last[0], last[1]));
        _mm512_storeu_si512(to + 3, _mm512_unpackhi_epi16(last[0], last[1]));
    }
    dlpc_kernels_avx2()->look_up(out + at, codes + at, table, count - at);
}

LANE_FUNCTION __m512 two_eights(const float *low, const float *high)
{
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(low)), _mm256_loadu_ps(high),
                              1);
}

LANE_FUNCTION __m512 add_pairs(__m512 a, __m512 b)
{
    return _mm512_shuffle_ps(a, b, 0x88) + _mm512_shuffle_ps(a, b, 0xDD);
}

/* Eight dot products, two to a vector. The result's quarters are the sums of lanes 0 to 3 of the
 * even ones, those of their lanes 4 to 7, and the same for the odd ones. */
LANE_FUNCTION __m512 eight_dots(const float *in, const uint32_t *first, const float *weights,
                                size_t taps)
{
    __m512 sums[4] = {0};
    for (size_t tap = 0; tap < taps; tap += DLPC_LANES)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const float *own = weights + 2 * i * taps + tap;
            sums[i] += two_eights(in + first[2 * i] + tap, in + first[2 * i + 1] + tap) *
                       (taps == DLPC_LANES ? _mm512_loadu_ps(own) : two_eights(own, own + taps));
        }
    return add_pairs(add_pairs(sums[0], sums[1]), add_pairs(sums[2], sums[3]));
}

LANE_FUNCTION void dots(float *out, const float *in, const uint32_t *first, const float *weights,
                        size_t taps, size_t count)
{
    const ints low = {0, 8, 1, 9, 2, 10, 3, 11, 16, 24, 17, 25, 18, 26, 19, 27};
    for (size_t at = 0; at < count; at += LANES) {
        const __m512 left = eight_dots(in, first + at, weights + at * taps, taps);
        const __m512 right = eight_dots(in, first + at + 8, weights + (at + 8) * taps, taps);
        FLOATS_AT(out + at) = _mm512_permutex2var_ps(left, (__m512i)low, right) +
                              _mm512_permutex2var_ps(left, (__m512i)(low + 4), right);
    }
}

LANE_TARGET static void mix_columns(float *out, const float *in, const uint32_t *first,
                                    const float *weights, size_t taps, size_t count)
{
    const size_t whole = count / LANES * LANES;
    if (taps == DLPC_LANES)
        dots(out, in, first, weights, DLPC_LANES, whole);
    else
        dots(out, in, first, weights, taps, whole);
    if (whole < count)
        dlpc_kernels_avx2()->mix_columns(out + whole, in, first + whole, weights + whole * taps,
                                         taps, count - whole);
}

/* These two gain little from a wider vector. */
static float squared_error(const float *a, const uint16_t *b, size_t count)
{
    return dlpc_kernels_avx2()->squared_error(a, b, count);
}

static void slice(uint8_t *out, size_t plane_bytes, const uint16_t *levels, uint32_t bits,
                  size_t count)
{
    dlpc_kernels_avx2()->slice(out, plane_bytes, levels, bits, count);
}

const dlpc_kernels *dlpc_kernels_avx512(void)
{
    static const dlpc_kernels kernels = {
        blend_chroma, widen_chroma,   yuv_to_rgb, look_up,   mix_rows,      mix_lines,
        mix_columns,  surround,       sharpen,    to_srgb,   squared_error, dither,
        slice,        classify_strip, load_span,  try_cells, store_span,
    };
    const bool present = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                         __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi");
    return present && dlpc_kernels_avx2() ? &kernels : NULL;
}

#else

const dlpc_kernels *dlpc_kernels_avx512(void)
{
    return NULL;
}

#endif
