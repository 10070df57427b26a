/* The inner loops. Each has a plain C form and may have a vector twin that gives the same bits. */
#ifndef DLPC_PICTURE_KERNELS_H
#define DLPC_PICTURE_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DLPC_LANES = 8,         /* dot products add in this many lanes, in C too */
    DLPC_CHROMA_ONE = 16,   /* upsampled chroma is (code - 128) times this */
    DLPC_YUV_FRACTION = 17, /* bits after the point in a product */
};

/* Fixed point, for luma and chroma that are scaled by DLPC_CHROMA_ONE. */
typedef struct dlpc_yuv_matrix {
    int16_t black;
    int16_t luma;
    int16_t cr_red;
    int16_t cb_green;
    int16_t cr_green;
    int16_t cb_blue;
} dlpc_yuv_matrix;

/* One row of one colour for the dither. Arrays of floats are light, 0 to 1. */
typedef struct dlpc_dither_row {
    const float *light;
    const float *surround;   /* the light around each mirror; the mirror's own where it is flat */
    const float *thresholds; /* a tile's row, used over and over */
    uint16_t *levels;        /* in: the last frame's; out: this frame's */
    uint16_t *steps;         /* likewise; 0 where the level is not to be kept */
    float top;               /* the highest level */
    float coarseness;        /* the step at full light, in levels; it shrinks with the surround */
    float patience;          /* levels of error at full light that keep the last frame's level */
} dlpc_dither_row;

typedef void dlpc_neighbour_kernel(float *out, const float *own, const float *const neighbours[4],
                                   size_t count);

typedef struct dlpc_kernels {
    /* out = 3 near + far - 512: one row of chroma, times 4. */
    void (*blend_chroma)(int16_t *out, const uint8_t *near, const uint8_t *far, size_t count);
    /* Doubles the width and multiplies by 4. in[-1] and in[count] are read. */
    void (*widen_chroma)(int16_t *out, const int16_t *in, bool centred, size_t count);
    void (*yuv_to_rgb)(uint8_t *const rgb[3], const uint8_t *luma, const int16_t *cb,
                       const int16_t *cr, const dlpc_yuv_matrix *matrix, size_t count);
    void (*look_up)(float *out, const uint8_t *codes, const float *table, size_t count);
    /* A weighted sum of rows, kept within 0 to 1. `count` is a multiple of DLPC_LANES. */
    void (*mix_rows)(float *out, const float *const *rows, const float *weights, size_t taps,
                     size_t count);
    /* out[i] = the dot product of in + first[i] with weights + i taps. `taps` and `count` are
     * multiples of DLPC_LANES. */
    void (*mix_columns)(float *out, const float *in, const uint32_t *first, const float *weights,
                        size_t taps, size_t count);
    /* The mean of a mirror (twice) and its four neighbours, or exactly the mirror's own light where
     * they all but equal it. */
    dlpc_neighbour_kernel *surround;
    /* Takes back the resampling filter's blur, keeping the sum of light. */
    dlpc_neighbour_kernel *sharpen;
    void (*dither)(const dlpc_dither_row *row, size_t count);
    /* One row of each of `bits` planes, `plane_bytes` apart, the most significant first. */
    void (*slice)(uint8_t *out, size_t plane_bytes, const uint16_t *levels, uint32_t bits,
                  size_t count);
} dlpc_kernels;

/* The best that this processor has, or plain C when `simd` is false. */
const dlpc_kernels *dlpc_kernels_get(bool simd);

extern const dlpc_kernels dlpc_kernels_c;
/* NULL when the processor or the build has no AVX2. */
const dlpc_kernels *dlpc_kernels_avx2(void);

#endif
