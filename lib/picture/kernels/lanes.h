/* The vector types of GCC and Clang, for kernels that are written once and compiled for several
 * widths. A file of kernels defines LANES and LANE_TARGET, and then includes the *_lanes.h files.
 * No lane depends on another, so the width changes no result. */
#ifndef DLPC_PICTURE_KERNELS_LANES_H
#define DLPC_PICTURE_KERNELS_LANES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    FETCH_AHEAD_BYTES = 2048,
    FLOAT_ONE_BITS = 0x3F800000,
    FLOAT_EXPONENT_BITS = 0x7F800000,
};

typedef float floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * LANES), aligned(2), may_alias));
typedef uint16_t halves __attribute__((vector_size(2 * LANES), aligned(2), may_alias));

#define LANE_FUNCTION LANE_TARGET __attribute__((always_inline)) static inline
#define FLOATS_AT(values) (*(floats *)(values))
#define INTS_AT(values) (*(ints *)(values))
#define AS_FLOATS(value) __builtin_convertvector((value), floats)
#define AS_INTS(value) __builtin_convertvector((value), ints)

/* `first` is a comparison's result: all ones or all zeros in each lane. */
LANE_FUNCTION ints either(ints first, ints a, ints b)
{
    return (first & a) | (~first & b);
}

LANE_FUNCTION floats distance(floats a, floats b)
{
    return (floats)((ints)(a - b) & INT32_MAX);
}

/* A frame's arrays do not fit the nearer caches, and a processor that reads many side by side does
 * not fetch far enough ahead by itself. An address past an array's end does no harm. */
#define fetch_ahead(values) __builtin_prefetch((const char *)(values) + FETCH_AHEAD_BYTES)

#endif
