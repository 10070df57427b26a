/* The cheapest flash, and the least memory, that an image can be played from. */
#ifndef DLPC_NEEDS_H
#define DLPC_NEEDS_H

#include "dlpc/image.h"

typedef struct dlpc_needs {
    uint64_t flash_bytes; /* the smallest standard capacity: a power of two, from 1 Mbit up */
    /* The slowest flash for which the timing proof holds, with the controller that the image
     * records, rounded up to whole MB/s. It is 0 when that is not known: for a stock image, or for
     * one that is late, has no clip or has damaged tables. */
    uint32_t read_bytes_per_s;
    char flash[16];     /* the capacity as chips are sold: "64 Mbit" */
    char interface[48]; /* the slowest that has that speed: "quad SPI at 50 MHz", or "" */
    /* That speed is for a decoder that takes no time, so it may not be enough. */
    bool ideal_decoder;
    uint32_t memory_bytes; /* the controller's frame memory; 0 if it needs none */
} dlpc_needs;

/* This reads every plane's record, but is much quicker than decoding them. */
dlpc_needs dlpc_image_needs(const dlpc_image *image);

#endif
