/* The sRGB curve of IEC 61966-2-1. */
#ifndef DLPC_BASE_SRGB_H
#define DLPC_BASE_SRGB_H

#include <math.h>

/* Linear light to a code, both from 0 to 1. */
static inline double dlpc_srgb_of_light(double light)
{
    return light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

#endif
