/* The inner loops. Each has a portable form and may have vector twins that give the same bits. */
#ifndef DLPC_PICTURE_KERNELS_KERNELS_H
#define DLPC_PICTURE_KERNELS_KERNELS_H

#include "picture/kernels/trial.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    DLPC_LANES = 8,         /* dot products add in this many lanes, in C too */
    DLPC_MIXED_LINES = 2,   /* four multiply too many zeros, and were slower */
    DLPC_CHROMA_ONE = 16,   /* upsampled chroma is (code - 128) times this */
    DLPC_YUV_FRACTION = 17, /* bits after the point in a product */
    DLPC_RUN = 64,          /* codes that are tested at once for being alike */
};

/* Whether DLPC_RUN bytes all hold one code. */
static inline bool dlpc_is_run_of(const uint8_t *codes, uint8_t code)
{
    uint64_t differences = 0;
    for (size_t at = 0; at < DLPC_RUN; at += sizeof differences) {
        uint64_t eight = 0;
        memcpy(&eight, codes + at, sizeof eight);
        differences |= eight ^ code * UINT64_C(0x0101010101010101);
    }
    return !differences;
}

/* The light of each 8-bit code, in the forms that the kernels read. */
typedef struct dlpc_gamma_table {
    uint8_t bytes[sizeof(float)][256]; /* of each float in memory */
    float pairs[UINT16_MAX + 1][2];    /* by the 16 bits that two codes make in memory */
} dlpc_gamma_table;

void dlpc_gamma_table_fill(dlpc_gamma_table *table, const float light[256]);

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
    const uint16_t *last_levels;
    uint16_t *levels;
    uint16_t
        *steps; /* in: the last frame's; out: this one's; 0 where the level is not to be kept */
    float top;  /* the highest level */
    float coarseness; /* the step at full light, in levels; it shrinks with the surround */
    float hysteresis; /* levels of error at full light that keep the last frame's level */
    float fine_from;  /* flat areas with this much light or more have the finest step */
    /* The other two colours, for a channel that has one bit more than another; else NULL. */
    const float *others[2];
} dlpc_dither_row;

/* Above its straight toe, the sRGB curve as a polynomial in the fourth root of light, lowest power
 * first. It is the Chebyshev interpolant of degree 6. */
#define DLPC_SRGB_TOE 0.0031308F
#define DLPC_SRGB_TOE_SLOPE 12.92F
enum {
    DLPC_SRGB_DEGREE = 6
};
extern const float dlpc_srgb_polynomial[DLPC_SRGB_DEGREE + 1];

typedef void dlpc_neighbour_kernel(float *out, const float *own, const float *const neighbours[4],
                                   size_t count);

typedef struct dlpc_kernels {
    /* out = 3 near + far - 512: one row of chroma, times 4. */
    void (*blend_chroma)(int16_t *out, const uint8_t *near, const uint8_t *far, size_t count);
    /* Doubles the width and multiplies by 4. in[-1] and in[count] are read. */
    void (*widen_chroma)(int16_t *out, const int16_t *in, bool centred, size_t count);
    void (*yuv_to_rgb)(uint8_t *const rgb[3], const uint8_t *luma, const int16_t *cb,
                       const int16_t *cr, const dlpc_yuv_matrix *matrix, size_t count);
    /* Codes as light. */
    void (*look_up)(float *out, const uint8_t *codes, const dlpc_gamma_table *table, size_t count);
    /* A weighted sum of rows, kept within 0 to 1. `count` is a multiple of DLPC_LANES. */
    void (*mix_rows)(float *out, const float *const *rows, const float *weights, size_t taps,
                     size_t count);
    /* DLPC_MIXED_LINES such sums. Each row has that many weights, side by side. */
    void (*mix_lines)(float *const *out, const float *const *rows, const float *weights,
                      size_t taps, size_t count);
    /* out[i] = the dot product of in + first[i] with weights + i taps. `taps` and `count` are
     * multiples of DLPC_LANES. */
    void (*mix_columns)(float *out, const float *in, const uint32_t *first, const float *weights,
                        size_t taps, size_t count);
    /* The mean of a mirror (twice) and its four neighbours, or exactly the mirror's own light where
     * they all but equal it. */
    dlpc_neighbour_kernel *surround;
    /* Takes back the resampling filter's blur, keeping the sum of light. */
    dlpc_neighbour_kernel *sharpen;
    /* Light from 0 to 1 as sRGB codes from 0 to 1, within 0.00001. */
    void (*to_srgb)(float *out, const float *light, size_t count);
    /* The sum of (a UINT16_MAX - b) squared. `count` is a multiple of DLPC_LANES. */
    float (*squared_error)(const float *a, const uint16_t *b, size_t count);
    void (*dither)(const dlpc_dither_row *row, size_t count);
    /* One row of each of `bits` planes, `plane_bytes` apart, the most significant first. They must
     * hold 0. */
    void (*slice)(uint8_t *out, size_t plane_bytes, const uint16_t *levels, uint32_t bits,
                  size_t count);
    /* Each column's dlpc_fact bits. `facts` has room for whole spans. */
    void (*classify_strip)(int32_t *facts, const dlpc_strip *strip);
    /* Fills all of a span but `tried`, which it reads, from a strip's columns. */
    void (*load_span)(dlpc_cell_span *span, const dlpc_strip *strip, size_t first_column,
                      const dlpc_trial_rules *rules);
    /* Gives each tried cell at one place the levels whose error and bytes add up to least. */
    void (*try_cells)(dlpc_cell_span *span, size_t first_block, size_t place,
                      const dlpc_cell_errors *errors, const dlpc_trial_rules *rules);
    /* Puts its levels back. */
    void (*store_span)(const dlpc_cell_span *span, const dlpc_strip *strip, size_t first_column);
} dlpc_kernels;

/* The best that this processor has, or plain C when `simd` is false. */
const dlpc_kernels *dlpc_kernels_get(bool simd);

extern const dlpc_kernels dlpc_kernels_c;
/* Each is NULL when the processor or the build lacks its instructions. */
const dlpc_kernels *dlpc_kernels_avx2(void);
const dlpc_kernels *dlpc_kernels_avx512(void);

#endif
