/* Encoded frames of one clip, within an allowance of bytes. A store takes every frame until it is
 * full, then every second, every fourth and so on, so what it keeps is spread evenly. The poster
 * frame is the last to go. */
#ifndef DLPC_PREVIEW_REPORT_FRAME_STORE_H
#define DLPC_PREVIEW_REPORT_FRAME_STORE_H

#include "preview/render/runs.h"

#include <stdio.h>

/* The frame that stands for a clip. The first and last are often black, and two thirds of the way
 * in, an animation has mostly built up. */
static inline uint32_t dlpc_poster_frame(uint32_t frames)
{
    return frames / 3 * 2;
}

typedef struct dlpc_stored_frame dlpc_stored_frame;

/* Sizes are as written in the page. */
typedef struct dlpc_frame_store {
    uint32_t poster;
    size_t allowance_bytes;
    size_t lone_bytes;  /* a single entry may take this much, if that is more */
    size_t least_bytes; /* an entry counts as this much at least, which bounds the drawing time */
    uint32_t halvings;  /* one frame in 2^halvings is kept */
    size_t used_bytes;
    dlpc_stored_frame *entries; /* the latest first */
} dlpc_frame_store;

/* An empty store for a clip. With no allowance it is closed. */
dlpc_frame_store dlpc_frame_store_of(const dlpc_image *image, uint32_t clip,
                                     size_t allowance_bytes);

bool dlpc_frame_store_wants(const dlpc_frame_store *store, const dlpc_run *run);
dlpc_status dlpc_frame_store_add(dlpc_frame_store *store, const dlpc_run *run,
                                 const dlpc_buffer *content, dlpc_error *error);

/* Drops every entry. The store then wants nothing. */
void dlpc_frame_store_close(dlpc_frame_store *store);

/* Writes a JSON array of [first frame, frames, base64], and returns how many frames it covers. */
uint32_t dlpc_frame_store_write(const dlpc_frame_store *store, FILE *page);

static inline size_t dlpc_base64_bytes(size_t bytes)
{
    return (bytes + 2) / 3 * 4;
}

/* Writes the data in double quotes, after the prefix. */
void dlpc_write_base64(FILE *page, const char *prefix, const uint8_t *data, size_t bytes);

#endif
