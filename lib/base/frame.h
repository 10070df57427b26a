/* A source's picture as the resampler takes it: opaque, progressive, with sRGB's primaries. */
#ifndef DLPC_BASE_FRAME_H
#define DLPC_BASE_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Always three separate planes. Equal plane pointers make a grey picture. */
typedef enum dlpc_pixels {
    DLPC_PIXELS_RGB8,     /* codes that take the gamma setting */
    DLPC_PIXELS_RGB16,    /* the same, as native uint16_t, 65535 = white */
    DLPC_PIXELS_LINEAR16, /* light, as native uint16_t */
    DLPC_PIXELS_YUV8,     /* Y, Cb, Cr that give codes */
} dlpc_pixels;

typedef struct dlpc_yuv {
    double kr; /* the matrix's weights of red and blue */
    double kb;
    bool full_range;
    bool half_width;     /* chroma has (width + 1) / 2 columns */
    bool half_height;    /* and (height + 1) / 2 rows, each between two rows of luma */
    bool chroma_centred; /* between two columns of luma, and not on the left one */
} dlpc_yuv;

/* To show the picture upright: swap rows with columns if `transpose`, then mirror the result. */
typedef struct dlpc_orientation {
    bool transpose;
    bool mirror_x;
    bool mirror_y;
} dlpc_orientation;

typedef struct dlpc_frame {
    dlpc_pixels pixels;
    uint32_t width; /* as stored */
    uint32_t height;
    const uint8_t *planes[3];
    ptrdiff_t stride_bytes[3];
    dlpc_yuv yuv;
    dlpc_orientation orientation;
    double pixel_aspect; /* a stored pixel's width over its height */
    float dimming;       /* the share of its light that a fade takes away */
    float lost_black;    /* the share of its artwork that was black on transparency */
    /* Frees the frame. Any thread may call it, before the source is closed. */
    void (*release)(struct dlpc_frame *self);
} dlpc_frame;

#endif
