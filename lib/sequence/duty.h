/* Landed duty: each mirror's share of time resting on, from the slots that are played. */
#ifndef DLPC_SEQUENCE_DUTY_H
#define DLPC_SEQUENCE_DUTY_H

#include "dlpc/error.h"
#include "dlpc/types.h"

enum {
    DLPC_REST_PLANES = 2
};

typedef struct dlpc_duty_map dlpc_duty_map;

dlpc_status dlpc_duty_map_create(dlpc_duty_map **map, const dlpc_array *array,
                                 const dlpc_sequence *sequence, dlpc_error *error);
void dlpc_duty_map_destroy(dlpc_duty_map **map);

/* Counts a frame's planes `repeats` times. */
void dlpc_duty_map_add(dlpc_duty_map *map, const uint8_t *planes, uint32_t repeats);

/* In percent. */
double dlpc_duty_map_at(const dlpc_duty_map *map, uint32_t column, uint32_t row);
dlpc_duty_range dlpc_duty_map_range(const dlpc_duty_map *map);

typedef struct dlpc_rest {
    double seconds;       /* for each play of the frames counted */
    dlpc_duty_range duty; /* over one play and its rest */
} dlpc_rest;

/* Fills DLPC_REST_PLANES planes which, shown dark for equal times, pull each mirror towards 50. */
dlpc_rest dlpc_rest_pattern(const dlpc_duty_map *map, uint8_t *planes);

#endif
