/* A picture that is made a row at a time, so that a large one needs little memory. */
#ifndef DLPC_PREVIEW_RENDER_RASTER_H
#define DLPC_PREVIEW_RENDER_RASTER_H

#include "base/buffer.h"

typedef enum dlpc_raster_format {
    DLPC_RASTER_BITS,     /* the leftmost pixel in a byte's top bit, 1 = white */
    DLPC_RASTER_GREY8,    /* numbers, with no colour space */
    DLPC_RASTER_SRGB8,    /* red, green, blue */
    DLPC_RASTER_LINEAR16, /* red, green, blue as native uint16_t */
} dlpc_raster_format;

/* Embed this as the first member of your own state. */
typedef struct dlpc_raster {
    dlpc_raster_format format;
    uint32_t width;
    uint32_t height;
    const uint8_t *(*row)(struct dlpc_raster *self, uint32_t y); /* lasts until the next call */
} dlpc_raster;

/* A raster whose rows are already in memory. */
typedef struct dlpc_stored_raster {
    dlpc_raster raster;
    const uint8_t *pixels;
    size_t row_bytes;
} dlpc_stored_raster;

dlpc_stored_raster dlpc_raster_of(dlpc_raster_format format, uint32_t width, uint32_t height,
                                  const uint8_t *pixels);

/* Replaces the buffer's content with a PNG file. `small` spends more time to make it smaller. */
dlpc_status dlpc_raster_to_png(dlpc_raster *raster, bool small, dlpc_buffer *png,
                               dlpc_error *error);

#endif
