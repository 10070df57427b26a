/* Linear light at every mirror: 0 is off, and 1 is the channel's highest level. */
#ifndef DLPC_BASE_LIGHT_H
#define DLPC_BASE_LIGHT_H

#include "dlpc/types.h"

#include <string.h>

typedef struct dlpc_light {
    dlpc_array array;
    uint32_t channels;
    uint32_t positions;
    float *values; /* by position, then channel, row and column */
} dlpc_light;

static inline size_t dlpc_mirror_count(const dlpc_array *array)
{
    return (size_t)array->columns * array->rows;
}

static inline float *dlpc_light_channel(const dlpc_light *light, uint32_t position,
                                        uint32_t channel)
{
    return light->values +
           (size_t)(position * light->channels + channel) * dlpc_mirror_count(&light->array);
}

static inline size_t dlpc_value_count(const dlpc_light *light)
{
    return dlpc_mirror_count(&light->array) * light->channels * light->positions;
}

/* Of at most a row of mirrors. */
static inline bool dlpc_is_black(const float *light, size_t count)
{
    static const uint8_t black[DLPC_MAX_COLUMNS * sizeof *light];
    return memcmp((const uint8_t *)light, black, count * sizeof *light) == 0;
}

#endif
