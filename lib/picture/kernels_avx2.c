/* Each kernel does whole vectors, and leaves a row's tail to its C twin. */
#include "picture/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include "picture/steps.h"
#include "picture/thresholds.h"

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define ALL(value) _mm256_set1_ps(value)
#define AND(a, b) _mm256_and_ps((a), (b))
#define OR(a, b) _mm256_or_ps((a), (b))
#define IS(a, relation, b) _mm256_cmp_ps((a), (b), _CMP_##relation##_OQ)
#define LOAD128(at) _mm_loadu_si128((const __m128i *)(at))
#define LOAD256(at) _mm256_loadu_si256((const __m256i *)(at))

AVX2 static __m256i triple(__m256i value)
{
    return _mm256_add_epi16(value, _mm256_add_epi16(value, value));
}

AVX2 static void blend_chroma(int16_t *out, const uint8_t *near, const uint8_t *far, size_t count)
{
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        const __m256i sum = _mm256_add_epi16(triple(_mm256_cvtepu8_epi16(LOAD128(near + i))),
                                             _mm256_cvtepu8_epi16(LOAD128(far + i)));
        _mm256_storeu_si256((__m256i *)(out + i), _mm256_sub_epi16(sum, _mm256_set1_epi16(512)));
    }
    dlpc_kernels_c.blend_chroma(out + i, near + i, far + i, count - i);
}

AVX2 static void widen_chroma(int16_t *out, const int16_t *in, bool centred, size_t count)
{
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        const __m256i own = LOAD256(in + i);
        const __m256i next = LOAD256(in + i + 1);
        const __m256i even = _mm256_add_epi16(triple(own), centred ? LOAD256(in + i - 1) : own);
        const __m256i odd = centred ? _mm256_add_epi16(triple(own), next)
                                    : _mm256_slli_epi16(_mm256_add_epi16(own, next), 1);
        const __m256i low = _mm256_unpacklo_epi16(even, odd);
        const __m256i high = _mm256_unpackhi_epi16(even, odd);
        __m256i *to = (__m256i *)(out + 2 * i);
        _mm256_storeu_si256(to, _mm256_permute2x128_si256(low, high, 0x20));
        _mm256_storeu_si256(to + 1, _mm256_permute2x128_si256(low, high, 0x31));
    }
    dlpc_kernels_c.widen_chroma(out + 2 * i, in + i, centred, count - i);
}

AVX2 static __m256i pair_of(int16_t first, int16_t second)
{
    return _mm256_unpacklo_epi16(_mm256_set1_epi16(first), _mm256_set1_epi16(second));
}

AVX2 static void store_codes(uint8_t *out, const __m256i grey[2], const __m256i chroma[2],
                             __m256i weights)
{
    const __m256i low = _mm256_add_epi32(grey[0], _mm256_madd_epi16(chroma[0], weights));
    const __m256i high = _mm256_add_epi32(grey[1], _mm256_madd_epi16(chroma[1], weights));
    const __m256i words = _mm256_packs_epi32(_mm256_srai_epi32(low, DLPC_YUV_FRACTION),
                                             _mm256_srai_epi32(high, DLPC_YUV_FRACTION));
    _mm_storeu_si128((__m128i *)out, _mm_packus_epi16(_mm256_castsi256_si128(words),
                                                      _mm256_extracti128_si256(words, 1)));
}

AVX2 static void yuv_to_rgb(uint8_t *const rgb[3], const uint8_t *luma, const int16_t *cb,
                            const int16_t *cr, const dlpc_yuv_matrix *matrix, size_t count)
{
    /* Luma is paired with 256, whose weight makes the half that rounds. */
    const __m256i constant = _mm256_set1_epi16(256);
    const __m256i to_grey = pair_of(matrix->luma, 1 << (DLPC_YUV_FRACTION - 9));
    const __m256i black = _mm256_set1_epi16(matrix->black);
    const __m256i to_red = pair_of(0, matrix->cr_red);
    const __m256i to_green = pair_of(matrix->cb_green, matrix->cr_green);
    const __m256i to_blue = pair_of(matrix->cb_blue, 0);
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        const __m256i y =
            _mm256_slli_epi16(_mm256_sub_epi16(_mm256_cvtepu8_epi16(LOAD128(luma + i)), black), 4);
        const __m256i grey[2] = {_mm256_madd_epi16(_mm256_unpacklo_epi16(y, constant), to_grey),
                                 _mm256_madd_epi16(_mm256_unpackhi_epi16(y, constant), to_grey)};
        const __m256i chroma[2] = {_mm256_unpacklo_epi16(LOAD256(cb + i), LOAD256(cr + i)),
                                   _mm256_unpackhi_epi16(LOAD256(cb + i), LOAD256(cr + i))};
        store_codes(rgb[0] + i, grey, chroma, to_red);
        store_codes(rgb[1] + i, grey, chroma, to_green);
        store_codes(rgb[2] + i, grey, chroma, to_blue);
    }
    uint8_t *const tail[3] = {rgb[0] + i, rgb[1] + i, rgb[2] + i};
    dlpc_kernels_c.yuv_to_rgb(tail, luma + i, cb + i, cr + i, matrix, count - i);
}

AVX2 static void look_up(float *out, const uint8_t *codes, const float *table, size_t count)
{
    size_t i = 0;
    for (; i + 32 <= count; i += 32) {
        /* Gathers are slow, and graphics are mostly flat. */
        const __m256i first = _mm256_set1_epi8((char)codes[i]);
        if (_mm256_movemask_epi8(_mm256_cmpeq_epi8(LOAD256(codes + i), first)) == -1) {
            const __m256 light = _mm256_set1_ps(table[codes[i]]);
            for (size_t at = i; at < i + 32; at += 8)
                _mm256_storeu_ps(out + at, light);
            continue;
        }
        for (size_t at = i; at < i + 32; at += 8) {
            const __m128i eight = _mm_loadl_epi64((const __m128i *)(codes + at));
            _mm256_storeu_ps(out + at, _mm256_i32gather_ps(table, _mm256_cvtepu8_epi32(eight), 4));
        }
    }
    dlpc_kernels_c.look_up(out + i, codes + i, table, count - i);
}

AVX2 static __m256 add_product(__m256 sum, const float *values, __m256 weights)
{
    return _mm256_add_ps(sum, _mm256_mul_ps(_mm256_loadu_ps(values), weights));
}

AVX2 static void store_light(float *out, __m256 sum)
{
    _mm256_storeu_ps(out,
                     _mm256_min_ps(_mm256_max_ps(sum, _mm256_setzero_ps()), _mm256_set1_ps(1)));
}

AVX2 static void mix_rows(float *out, const float *const *rows, const float *weights, size_t taps,
                          size_t count)
{
    size_t at = 0;
    for (; at + 32 <= count; at += 32) {
        __m256 a = _mm256_setzero_ps();
        __m256 b = a;
        __m256 c = a;
        __m256 d = a;
        for (size_t tap = 0; tap < taps; tap++) {
            const __m256 weight = _mm256_set1_ps(weights[tap]);
            a = add_product(a, rows[tap] + at, weight);
            b = add_product(b, rows[tap] + at + 8, weight);
            c = add_product(c, rows[tap] + at + 16, weight);
            d = add_product(d, rows[tap] + at + 24, weight);
        }
        store_light(out + at, a);
        store_light(out + at + 8, b);
        store_light(out + at + 16, c);
        store_light(out + at + 24, d);
    }
    for (; at < count; at += 8) {
        __m256 sum = _mm256_setzero_ps();
        for (size_t tap = 0; tap < taps; tap++)
            sum = add_product(sum, rows[tap] + at, _mm256_set1_ps(weights[tap]));
        store_light(out + at, sum);
    }
}

/* Four dot products: the sums of lanes 0 to 3, then those of lanes 4 to 7. */
AVX2 static inline __m256 four_dots(const float *in, const uint32_t *first, const float *weights,
                                    size_t taps)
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
    return _mm256_hadd_ps(_mm256_hadd_ps(a, b), _mm256_hadd_ps(c, d));
}

AVX2 static void mix_columns(float *out, const float *in, const uint32_t *first,
                             const float *weights, size_t taps, size_t count)
{
    for (size_t at = 0; at < count; at += 8) {
        const __m256 left = four_dots(in, first + at, weights + at * taps, taps);
        const __m256 right = four_dots(in, first + at + 4, weights + (at + 4) * taps, taps);
        _mm256_storeu_ps(out + at, _mm256_add_ps(_mm256_permute2f128_ps(left, right, 0x20),
                                                 _mm256_permute2f128_ps(left, right, 0x31)));
    }
}

AVX2 static bool is_black(__m256 light)
{
    return _mm256_testz_si256(_mm256_castps_si256(light), _mm256_castps_si256(light));
}

AVX2 static __m256 distance(__m256 a, __m256 b)
{
    return _mm256_andnot_ps(_mm256_set1_ps(-0.0F), _mm256_sub_ps(a, b));
}

AVX2 static void surround(float *out, const float *own, const float *const neighbours[4],
                          size_t count)
{
    const float *const *n = neighbours;
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 light = _mm256_loadu_ps(own + i);
        const __m256 others =
            _mm256_add_ps(_mm256_add_ps(_mm256_loadu_ps(n[0] + i), _mm256_loadu_ps(n[1] + i)),
                          _mm256_add_ps(_mm256_loadu_ps(n[2] + i), _mm256_loadu_ps(n[3] + i)));
        const __m256 mean = _mm256_mul_ps(_mm256_add_ps(others, _mm256_add_ps(light, light)),
                                          _mm256_set1_ps(1.0F / 6));
        const __m256 flat =
            _mm256_cmp_ps(distance(mean, light), _mm256_set1_ps(DLPC_FLAT_LIGHT), _CMP_LE_OQ);
        _mm256_storeu_ps(out + i, _mm256_blendv_ps(mean, light, flat));
    }
    const float *const tail[4] = {n[0] + i, n[1] + i, n[2] + i, n[3] + i};
    dlpc_kernels_c.surround(out + i, own + i, tail, count - i);
}

AVX2 static void sharpen(float *out, const float *own, const float *const neighbours[4],
                         size_t count)
{
    const float *const *n = neighbours;
    const __m256 zero = _mm256_setzero_ps();
    const __m256 one = ALL(1);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 light = _mm256_loadu_ps(own + i);
        __m256 sum = light;
        for (size_t k = is_black(light) ? 4 : 0; k < 4; k++) {
            const __m256 other = _mm256_loadu_ps(n[k] + i);
            const __m256 room =
                _mm256_min_ps(_mm256_min_ps(light, other), one - _mm256_max_ps(light, other));
            const __m256 limit = _mm256_max_ps(room, zero) * DLPC_SHARPEN_LIMIT;
            sum += _mm256_max_ps(_mm256_min_ps((light - other) * DLPC_SHARPEN_GAIN, limit),
                                 zero - limit);
        }
        sum = _mm256_and_ps(sum, IS(sum, GT, ALL(DLPC_NEARLY_BLACK)));
        _mm256_storeu_ps(out + i, _mm256_blendv_ps(one, sum, IS(sum, LT, ALL(DLPC_NEARLY_WHITE))));
    }
    const float *const tail[4] = {n[0] + i, n[1] + i, n[2] + i, n[3] + i};
    dlpc_kernels_c.sharpen(out + i, own + i, tail, count - i);
}

AVX2 static __m256 load_words(const uint16_t *words)
{
    return _mm256_cvtepi32_ps(_mm256_cvtepu16_epi32(LOAD128(words)));
}

AVX2 static void store_words(uint16_t *words, __m256 values)
{
    const __m256i whole = _mm256_cvttps_epi32(values);
    _mm_storeu_si128((__m128i *)words, _mm_packus_epi32(_mm256_castsi256_si128(whole),
                                                        _mm256_extracti128_si256(whole, 1)));
}

/* The C twin explains the rule. */
AVX2 static inline void dither_eight(const dlpc_dither_row *row, size_t i)
{
    const __m256 light = _mm256_loadu_ps(row->light + i);
    if (is_black(light)) {
        _mm_storeu_si128((__m128i *)(row->levels + i), _mm_setzero_si128());
        _mm_storeu_si128((__m128i *)(row->steps + i), _mm_setzero_si128());
        return;
    }
    const __m256 around = _mm256_loadu_ps(row->surround + i);
    const __m256 threshold = _mm256_loadu_ps(row->thresholds + i % DLPC_TILE);
    const __m256 value = light * row->top;
    const __m256 slope = _mm256_sqrt_ps(around + DLPC_TOE_LIGHT);
    const __m256 wanted = slope * row->coarseness;
    const __m256 exact =
        OR(OR(IS(light, EQ, ALL(0)), IS(light, EQ, ALL(1))), IS(light, EQ, around));

    const __m256 old_step = load_words(row->steps + i);
    const __m256 steady =
        _mm256_andnot_ps(exact, AND(IS(wanted, GE, old_step * DLPC_STEP_KEPT_FROM),
                                    IS(wanted, LT, old_step * DLPC_STEP_KEPT_TO)));
    /* Infinity's bits are those of the exponent. */
    const __m256 below =
        AND(_mm256_min_ps(_mm256_max_ps(wanted, ALL(1)), ALL(row->top)), ALL(INFINITY));
    const __m256 one_bit =
        IS(wanted, GT, ALL(row->top < UINT16_MAX ? row->top * DLPC_ONE_BIT_FROM : INFINITY));
    const __m256 whole =
        _mm256_blendv_ps(_mm256_blendv_ps(below, ALL(row->top + 1), one_bit), old_step, steady);
    const __m256 step = _mm256_blendv_ps(
        whole, whole * 0.5F,
        AND(IS(value + whole, GT, ALL(row->top + 1)), IS(whole, LE, ALL(row->top))));
    const __m256 low = _mm256_round_ps(value / step, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC) * step;
    const __m256 high = _mm256_min_ps(low + step, ALL(row->top));
    const __m256 width = high - low;
    const __m256 fringe =
        AND(IS(light + light, LT, around), IS(value, LT, wanted * DLPC_FRINGE_STEPS));
    const __m256 fresh = _mm256_andnot_ps(
        fringe, _mm256_blendv_ps(low, high, IS(value - low, GE, threshold * width)));

    const __m256 old = load_words(row->levels + i);
    const __m256 miss = distance(old, value + (0.5F - threshold) * width);
    const __m256 near =
        AND(IS(step, EQ, old_step), IS(miss, LT, 0.5F * width + slope * row->patience));
    const __m256 keep = _mm256_andnot_ps(exact, near);
    const __m256 forget = OR(IS(light, EQ, ALL(0)), _mm256_andnot_ps(keep, fringe));
    store_words(row->levels + i, _mm256_blendv_ps(fresh, old, keep));
    store_words(row->steps + i, _mm256_andnot_ps(forget, step));
}

AVX2 static void dither(const dlpc_dither_row *row, size_t count)
{
    dlpc_dither_row own = *row;
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        dither_eight(&own, i);
    own.steps += i;
    own.light += i;
    own.surround += i;
    own.thresholds += i % DLPC_TILE;
    own.levels += i;
    dlpc_kernels_c.dither(&own, count - i);
}

AVX2 static void slice(uint8_t *out, size_t plane_bytes, const uint16_t *levels, uint32_t bits,
                       size_t count)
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
        blend_chroma, widen_chroma, yuv_to_rgb, look_up, mix_rows,
        mix_columns,  surround,     sharpen,    dither,  slice,
    };
    return __builtin_cpu_supports("avx2") ? &kernels : NULL;
}

#else

const dlpc_kernels *dlpc_kernels_avx2(void)
{
    return NULL;
}

#endif
