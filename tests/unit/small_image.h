/* A packed image of a few hundred mirrors, and a simulated DMD to play it on. */
#ifndef TESTS_SMALL_IMAGE_H
#define TESTS_SMALL_IMAGE_H

#include "base/buffer.h"
#include "dlpc/config.h"
#include "dlpc/image.h"
#include "simulate/dmd.h"

enum {
    SMALL_COLUMNS = 44,
    SMALL_ROWS = 20,
    SMALL_ROW_BYTES = 6,
    SMALL_PLANE_BYTES = SMALL_ROWS * SMALL_ROW_BYTES,
    SMALL_MEMORY_BYTES = 1 << 16, /* enough for any profile */
};

/* The clips, all of noise. */
enum {
    FOUR_FRAMES, /* its frames 1 and 2 are equal */
    TWO_FRAMES,  /* at 50 fps */
    STILL,
};

enum {
    SMALL_PROFILES = 3
};

extern const char *const small_profiles[SMALL_PROFILES];

typedef struct small_image {
    dlpc_buffer flash; /* a copy that the DMD reads, for a test to damage */
    dlpc_image *image;
    dlpc_dmd *dmd;
} small_image;

/* Enters a new folder and packs there, for a DLP3310 cut down in size, without pixel shift unless
 * `options` ask for it. */
small_image small_image_open(const char *profile, const dlpc_option *options);

/* Removes the folder and all in it. */
void small_image_close(small_image *small);

#endif
