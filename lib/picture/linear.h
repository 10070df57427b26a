/* A frame's rows as linear light. */
#ifndef DLPC_PICTURE_LINEAR_H
#define DLPC_PICTURE_LINEAR_H

#include "base/frame.h"
#include "dlpc/settings.h"
#include "picture/kernels.h"

typedef struct dlpc_linear {
    const dlpc_kernels *kernels;
    const dlpc_frame *frame;
    double gamma;
    double black_code;
    float narrow[256];
    float *wide; /* 65536 entries, for `wide_pixels` */
    dlpc_pixels wide_pixels;
    dlpc_yuv_matrix matrix;
    uint32_t width; /* that the next two have room for */
    int16_t *chroma;
    uint8_t *codes;
} dlpc_linear;

void dlpc_linear_init(dlpc_linear *linear, const dlpc_settings *settings);
void dlpc_linear_free(dlpc_linear *linear);

/* False when out of memory. */
bool dlpc_linear_begin(dlpc_linear *linear, const dlpc_frame *frame);

/* Writes `count` pixels from column `first` on, as red, green and blue `stride` floats apart. */
void dlpc_linear_row(dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count, float *out,
                     size_t stride);

#endif
