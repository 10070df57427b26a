/* Finds a source's usual rate from the times of its pictures, which may be rounded, and of which
 * some may be held. */
#ifndef DLPC_SOURCE_PICTURE_RATE_H
#define DLPC_SOURCE_PICTURE_RATE_H

#include <stdint.h>

enum {
    DLPC_TIMED_PICTURES = 512
};

/* Start from {0}. */
typedef struct dlpc_picture_times {
    double seconds[DLPC_TIMED_PICTURES]; /* how long each of the first pictures lasts */
    uint32_t count;
} dlpc_picture_times;

void dlpc_picture_times_add(dlpc_picture_times *times, double seconds);

/* 0 if there is no usual rate. */
double dlpc_picture_rate(const dlpc_picture_times *times);

#endif
