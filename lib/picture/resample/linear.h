/* A frame's rows as linear light. */
#ifndef DLPC_PICTURE_RESAMPLE_LINEAR_H
#define DLPC_PICTURE_RESAMPLE_LINEAR_H

#include "base/frame.h"
#include "dlpc/settings.h"
#include "picture/kernels/kernels.h"

typedef struct dlpc_linear {
    const dlpc_kernels *kernels;
    const dlpc_frame *frame;
    double gamma;
    float black; /* the light of the black level */
    float narrow[256];
    dlpc_gamma_table *table;
    float *wide; /* 65536 entries, for `wide_pixels` */
    dlpc_pixels wide_pixels;
    dlpc_yuv_matrix matrix;
    uint32_t width; /* that the next two have room for */
    int16_t *chroma;
    uint8_t *codes;
} dlpc_linear;

void dlpc_linear_init(dlpc_linear *linear, const dlpc_settings *settings);
void dlpc_linear_free(dlpc_linear *linear);

/* One pixel of 8-bit codes as light. */
void dlpc_linear_color(const dlpc_linear *linear, const uint8_t codes[3], float light[3]);

/* False when out of memory. */
bool dlpc_linear_begin(dlpc_linear *linear, const dlpc_frame *frame);

/* Starts to bring part of a row into the cache. The row may lie beyond the frame. */
void dlpc_linear_prefetch(const dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count);

/* Pixels from `first` to before `end`. */
typedef struct dlpc_row_span {
    uint32_t first;
    uint32_t end;
} dlpc_row_span;

/* The part of `count` pixels from column `first` on outside which a row is certainly black, counted
 * from that column. It starts at a multiple of DLPC_LANES, and is {0, 0} if the row is black. */
dlpc_row_span dlpc_linear_lit(const dlpc_linear *linear, uint32_t row, uint32_t first,
                              uint32_t count);

/* Writes `count` pixels from column `first` on, as red, green and blue `stride` floats apart. */
void dlpc_linear_row(dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count, float *out,
                     size_t stride);

#endif
