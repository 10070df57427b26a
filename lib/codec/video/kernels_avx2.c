#include "codec/video/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define KERNEL __attribute__((target("avx2"), flatten)) static
#define MOVE move_in_vectors

/* Two taps of one row, weighed and added. */
KERNEL inline __m128i add_taps(const uint8_t *a, const uint8_t *b, __m128i weights)
{
    return _mm_maddubs_epi16(
        _mm_unpacklo_epi8(_mm_loadl_epi64((const __m128i *)a), _mm_loadl_epi64((const __m128i *)b)),
        weights);
}

KERNEL inline void move_in_vectors(uint8_t *out, const dlpc_video_picture *from, uint32_t channel,
                                   const dlpc_video_taps *taps)
{
    uint8_t spare[DLPC_VIDEO_PATCH_ROWS * DLPC_VIDEO_PATCH_COLUMNS];
    size_t stride = 0;
    const uint8_t *patch = dlpc_video_patch(from, channel, taps, spare, &stride);
    const __m128i first = _mm_set1_epi16((int16_t)(taps->weight[0] | taps->weight[1] << 8));
    const __m128i second = _mm_set1_epi16((int16_t)(taps->weight[2] | taps->weight[3] << 8));
    const __m128i sixteenth = _mm_set1_epi16(INT16_MAX / 16 + 1);
    size_t at[2][4];
    for (uint32_t row = 0; row < 2; row++)
        for (uint32_t tap = 0; tap < 4; tap++)
            at[row][tap] = (row + taps->y[tap]) * stride + taps->x[row][tap];
    for (size_t y = 0; y < DLPC_VIDEO_SIDE; y += 2, patch += 2 * stride) {
        __m128i rows[2];
        for (uint32_t row = 0; row < 2; row++)
            rows[row] = _mm_mulhrs_epi16(
                _mm_add_epi16(add_taps(patch + at[row][0], patch + at[row][1], first),
                              add_taps(patch + at[row][2], patch + at[row][3], second)),
                sixteenth);
        _mm_storeu_si128((__m128i *)(out + y * DLPC_VIDEO_SIDE),
                         _mm_packus_epi16(rows[0], rows[1]));
    }
}
#include "codec/video/kernel_loops.h"

const dlpc_video_kernels *dlpc_video_kernels_get(bool simd)
{
    static const dlpc_video_kernels kernels = KERNEL_LIST;
    return simd && __builtin_cpu_supports("avx2") ? &kernels : &dlpc_video_kernels_c;
}

#else

const dlpc_video_kernels *dlpc_video_kernels_get(bool simd)
{
    (void)simd;
    return &dlpc_video_kernels_c;
}

#endif
