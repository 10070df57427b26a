/* The kernels for AVX2: what x86_lanes.h needs of it, and those that have a form of their own. */
#include "picture/kernels/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#define LANES 8
#define LANE_TARGET __attribute__((target("avx2")))
#include "picture/kernels/lanes.h"

#include <immintrin.h>

#define X86(name) _mm256_##name
#define IS(a, relation, b) _mm256_cmp_ps((a), (b), _CMP_##relation##_OQ)
#define LOAD128(at) _mm_loadu_si128((const __m128i *)(at))
#define LOAD256(at) _mm256_loadu_si256((const __m256i *)(at))

typedef __m256 mask;
typedef __m256i integers;

LANE_FUNCTION mask both(mask a, mask b)
{
    return _mm256_and_ps(a, b);
}

LANE_FUNCTION mask one_of(mask a, mask b)
{
    return _mm256_or_ps(a, b);
}

LANE_FUNCTION mask but_not(mask a, mask b)
{
    return _mm256_andnot_ps(b, a);
}

LANE_FUNCTION bool any_of(mask a)
{
    return _mm256_movemask_ps(a) != 0;
}

LANE_FUNCTION floats pick(mask first, floats a, floats b)
{
    return _mm256_blendv_ps(b, a, first);
}

LANE_FUNCTION floats only_if(mask kept, floats a)
{
    return _mm256_and_ps(kept, a);
}

LANE_FUNCTION floats unless(mask dropped, floats a)
{
    return _mm256_andnot_ps(dropped, a);
}

LANE_FUNCTION floats load_levels(const uint16_t *levels)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(LOAD128(levels)));
}

LANE_FUNCTION void store_levels(uint16_t *levels, floats values)
{
    const __m256i whole = _mm256_cvttps_epi32(values);
    _mm_storeu_si128((__m128i *)levels, _mm_packus_epi32(_mm256_castsi256_si128(whole),
                                                         _mm256_extracti128_si256(whole, 1)));
}

LANE_FUNCTION integers load_codes(const uint8_t *codes)
{
    return _mm256_cvtepu8_epi16(LOAD128(codes));
}

LANE_FUNCTION void store_codes(uint8_t *codes, integers words)
{
    _mm_storeu_si128((__m128i *)codes, _mm_packus_epi16(_mm256_castsi256_si128(words),
                                                        _mm256_extracti128_si256(words, 1)));
}

LANE_FUNCTION void store_unpacked(int16_t *out, integers low, integers high)
{
    _mm256_storeu_si256((__m256i *)out, _mm256_permute2x128_si256(low, high, 0x20));
    _mm256_storeu_si256((__m256i *)out + 1, _mm256_permute2x128_si256(low, high, 0x31));
}

#include "picture/kernels/strip_lanes.h"
#include "picture/kernels/trial_lanes.h"
#include "picture/kernels/x86_lanes.h"

LANE_TARGET static inline __m256d four_times(const float pair[2])
{
    double both = 0;
    memcpy(&both, pair, sizeof both);
    return _mm256_set1_pd(both);
}

/* Loads and blends are over twice as quick as a gather. */
LANE_TARGET static inline __m256 eight_lights(const uint8_t *codes, const float (*pairs)[2])
{
    uint32_t left = 0;
    uint32_t right = 0;
    memcpy(&left, codes, sizeof left);
    memcpy(&right, codes + sizeof left, sizeof right);
    const __m256d low =
        _mm256_blend_pd(four_times(pairs[left & UINT16_MAX]), four_times(pairs[left >> 16]), 0x2);
    const __m256d high =
        _mm256_blend_pd(four_times(pairs[right & UINT16_MAX]), four_times(pairs[right >> 16]), 0x8);
    return _mm256_castpd_ps(_mm256_blend_pd(low, high, 0xC));
}

LANE_TARGET static void look_up(float *out, const uint8_t *codes, const dlpc_gamma_table *table,
                                size_t count)
{
    const float(*pairs)[2] = table->pairs;
    size_t at = 0;
    for (; at + 64 <= count; at += 64) {
        const __m256i first = _mm256_set1_epi8((char)codes[at]);
        const __m256i unlike = (LOAD256(codes + at) ^ first) | (LOAD256(codes + at + 32) ^ first);
        if (_mm256_testz_si256(unlike, unlike)) {
            const __m256 light = all(pairs[(size_t)codes[at] * 0x0101][0]);
            for (size_t i = 0; i < 64; i += 8)
                _mm256_storeu_ps(out + at + i, light);
            continue;
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < 64; i += 8)
            _mm256_storeu_ps(out + at + i, eight_lights(codes + at + i, pairs));
    }
    for (; at + 8 <= count; at += 8)
        _mm256_storeu_ps(out + at, eight_lights(codes + at, pairs));
    dlpc_kernels_c.look_up(out + at, codes + at, table, count - at);
}

LANE_TARGET static __m256 add_product(__m256 sum, const float *values, __m256 weights)
{
    return _mm256_add_ps(sum, _mm256_mul_ps(_mm256_loadu_ps(values), weights));
}

/* What _mm256_hadd_ps() gives, in fewer operations. */
LANE_TARGET static inline __m256 add_pairs(__m256 a, __m256 b)
{
    return _mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xDD);
}

/* Four dot products: the sums of lanes 0 to 3, then those of lanes 4 to 7. */
LANE_TARGET static inline __m256 four_dots(const float *in, const uint32_t *first,
                                           const float *weights, size_t taps)
{
    __m256 a = _mm256_setzero_ps();
    __m256 b = a;
    __m256 c = a;
    __m256 d = a;
    for (size_t tap = 0; tap < taps; tap += 8) {
        a = add_product(a, in + first[0] + tap, _mm256_loadu_ps(weights + tap));
        b = add_product(b, in + first[1] + tap, _mm256_loadu_ps(weights + taps + tap));
        c = add_product(c, in + first[2] + tap, _mm256_loadu_ps(weights + 2 * taps + tap));
        d = add_product(d, in + first[3] + tap, _mm256_loadu_ps(weights + 3 * taps + tap));
    }
    return add_pairs(add_pairs(a, b), add_pairs(c, d));
}

LANE_TARGET static inline void dots(float *out, const float *in, const uint32_t *first,
                                    const float *weights, size_t taps, size_t count)
{
    for (size_t at = 0; at < count; at += 8) {
        const __m256 left = four_dots(in, first + at, weights + at * taps, taps);
        const __m256 right = four_dots(in, first + at + 4, weights + (at + 4) * taps, taps);
        _mm256_storeu_ps(out + at, _mm256_add_ps(_mm256_permute2f128_ps(left, right, 0x20),
                                                 _mm256_permute2f128_ps(left, right, 0x31)));
    }
}

/* With a constant count of taps, the inner loop goes. These two serve all but great reductions. */
LANE_TARGET static void mix_columns(float *out, const float *in, const uint32_t *first,
                                    const float *weights, size_t taps, size_t count)
{
    if (taps == 8)
        dots(out, in, first, weights, 8, count);
    else if (taps == 16)
        dots(out, in, first, weights, 16, count);
    else
        dots(out, in, first, weights, taps, count);
}

LANE_TARGET static float squared_error(const float *a, const uint16_t *b, size_t count)
{
    __m256 sum = _mm256_setzero_ps();
    for (size_t at = 0; at < count; at += 8) {
        const __m256 miss = FLOATS_AT(a + at) * UINT16_MAX - load_levels(b + at);
        sum += miss * miss;
    }
    return ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
}

LANE_TARGET static void slice(uint8_t *out, size_t plane_bytes, const uint16_t *levels,
                              uint32_t bits, size_t count)
{
    /* Reverses each eight mirrors, since the leftmost goes in a byte's top bit. */
    const __m256i reverse = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1));
    const __m128i to_top = _mm_cvtsi32_si128(16 - (int)bits);
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        __m256i a = _mm256_sll_epi16(_mm256_shuffle_epi8(LOAD256(levels + i), reverse), to_top);
        __m256i b =
            _mm256_sll_epi16(_mm256_shuffle_epi8(LOAD256(levels + i + 16), reverse), to_top);
        if (_mm256_testz_si256(a | b, a | b))
            continue;
        for (uint32_t plane = 0; plane < bits; plane++) {
            const __m256i signs = _mm256_permute4x64_epi64(_mm256_packs_epi16(a, b), 0xD8);
            const int32_t four_bytes = _mm256_movemask_epi8(signs);
            memcpy(out + plane * plane_bytes + i / 8, &four_bytes, sizeof four_bytes);
            a = _mm256_add_epi16(a, a);
            b = _mm256_add_epi16(b, b);
        }
    }
    dlpc_kernels_c.slice(out + i / 8, plane_bytes, levels + i, bits, count - i);
}

const dlpc_kernels *dlpc_kernels_avx2(void)
{
    static const dlpc_kernels kernels = {
        blend_chroma, widen_chroma,   yuv_to_rgb, look_up,   mix_rows,      mix_lines,
        mix_columns,  surround,       sharpen,    to_srgb,   squared_error, dither,
        slice,        classify_strip, load_span,  try_cells, store_span,
    };
    return __builtin_cpu_supports("avx2") ? &kernels : NULL;
}

#else

const dlpc_kernels *dlpc_kernels_avx2(void)
{
    return NULL;
}

#endif
