/* Reads the rows of a picture in any pixel format as separate 16-bit channels. */
#ifndef DLPC_SOURCE_COLOUR_UNPACK_H
#define DLPC_SOURCE_COLOUR_UNPACK_H

#include "dlpc/settings.h"
#include "source/decoded.h"

#include <libavutil/pixdesc.h>

/* Full scale is 65535. The colour channels lie one after another in memory. */
typedef struct dlpc_pixel_row {
    uint32_t width;
    uint16_t *colour[4]; /* R, G, B; or C, M, Y, K; or L, a, b. A grey fills three. */
    uint16_t *alpha;     /* NULL when the picture is opaque */
} dlpc_pixel_row;

/* How a picture's samples are to be understood. */
typedef struct dlpc_pixel_layout {
    const AVPixFmtDescriptor *format;
    uint32_t bits; /* of a colour sample */
    bool grey;
    bool ycbcr; /* also a grey of limited range */
    bool limited_rgb;
    bool alpha;
    bool premultiplied;
    dlpc_yuv yuv;
} dlpc_pixel_layout;

/* Settles the matrix, the range and the kind of alpha from settings, tags and size. */
dlpc_status dlpc_pixel_layout_of(dlpc_pixel_layout *layout, const dlpc_decoded *picture,
                                 const dlpc_source_settings *settings, dlpc_error *error);

typedef struct dlpc_pixel_reader {
    const dlpc_decoded *picture;
    const dlpc_pixel_layout *layout;
    dlpc_pixel_row row;
    uint16_t *samples; /* the row's channels */
    float *chroma;     /* Cb and Cr at full width, and one row as stored */
} dlpc_pixel_reader;

/* Free it after success or failure. */
dlpc_status dlpc_pixel_reader_init(dlpc_pixel_reader *reader, const dlpc_decoded *picture,
                                   const dlpc_pixel_layout *layout, dlpc_error *error);
void dlpc_pixel_reader_free(dlpc_pixel_reader *reader);

/* Fills reader->row. YCbCr comes out as RGB. */
void dlpc_pixel_reader_read(dlpc_pixel_reader *reader, uint32_t y);

/* An IEEE 754 number of 16, 24, 32 or 64 bits, cut to the range 0 to 1. NaN gives 0. */
float dlpc_read_float(uint64_t word, uint32_t bits);

/* 0 to 1 as 0 to 65535. Anything below, and NaN, gives 0. */
static inline uint16_t dlpc_to_16_bits(float value)
{
    const float scaled = value * 65535 + 0.5F;
    const float above_zero = scaled > 0 ? scaled : 0;
    return (uint16_t)(int32_t)(above_zero < 65535 ? above_zero : 65535);
}

#endif
