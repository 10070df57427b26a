/* Encoded frames of one clip, within an allowance of bytes. A reel takes every frame until it is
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

typedef struct dlpc_reel_entry dlpc_reel_entry;

/* The caller sets the first four members, and leaves the rest 0. Bytes are those on the page. */
typedef struct dlpc_reel {
    uint32_t poster;
    size_t allowance_bytes;
    size_t lone_bytes;  /* a single entry may take this much, if that is more */
    size_t least_bytes; /* an entry counts as this much at least, which bounds the drawing time */
    uint32_t halvings;
    size_t used_bytes;
    dlpc_reel_entry *entries; /* the latest first */
} dlpc_reel;

bool dlpc_reel_wants(const dlpc_reel *reel, const dlpc_run *run);
dlpc_status dlpc_reel_add(dlpc_reel *reel, const dlpc_run *run, const dlpc_buffer *content,
                          dlpc_error *error);

/* Drops every entry. The reel then wants nothing. */
void dlpc_reel_close(dlpc_reel *reel);

/* Writes a JSON array of [first frame, frames, base64], and returns how many frames it covers. */
uint32_t dlpc_reel_write(const dlpc_reel *reel, FILE *page);

static inline size_t dlpc_base64_bytes(size_t bytes)
{
    return (bytes + 2) / 3 * 4;
}

/* As a JSON string. */
void dlpc_write_base64(FILE *page, const uint8_t *data, size_t bytes);

#endif
