/* The light of every mirror in one frame, from its planes and the slots that show them. */
#ifndef DLPC_PREVIEW_RENDER_MIRRORS_H
#define DLPC_PREVIEW_RENDER_MIRRORS_H

#include "dlpc/error.h"
#include "dlpc/types.h"

/* How long one LED shines on a mirror at one actuator position. */
typedef struct dlpc_exposure {
    uint32_t lit_ticks;  /* the LED's time in white, at the clip's gain */
    uint32_t base_ticks; /* for a mirror whose bits are all 0: inverted slots show it */
    uint32_t plane_ticks[DLPC_MAX_PLANES]; /* what a set bit adds, modulo 2^32 */
} dlpc_exposure;

typedef struct dlpc_mirrors {
    dlpc_array array;
    uint32_t positions;
    uint32_t planes;
    bool white; /* there is one LED, which counts as all three */
    dlpc_exposure exposure[2][3];
    float share[2]; /* each position's part of the lit time */
    /* Indexed by position, row, column and colour. UINT16_MAX is that LED's light in white. */
    uint16_t *light;
    bool dark[2][DLPC_MAX_ROWS]; /* the row is known to be all 0 */
} dlpc_mirrors;

/* Without a sequence there is one position, and the caller fills `light`. */
dlpc_status dlpc_mirrors_init(dlpc_mirrors *mirrors, const dlpc_array *array,
                              const dlpc_sequence *sequence, dlpc_error *error);
void dlpc_mirrors_free(dlpc_mirrors *mirrors);

void dlpc_mirrors_expose(dlpc_mirrors *mirrors, const uint8_t *planes);

static inline uint16_t *dlpc_mirrors_row(const dlpc_mirrors *mirrors, uint32_t position,
                                         uint32_t row)
{
    const dlpc_array *array = &mirrors->array;
    return mirrors->light + ((size_t)position * array->rows + row) * array->columns * 3;
}

/* Rounds to 16 bits and clips. A flat area's light may end in exactly .5, where the errors of a
 * weighted sum would round some of its pixels up and others down. Adding 1/64 rounds them all up.
 */
static inline uint16_t dlpc_whole_light(double light)
{
    const double raised = light + 0.5 + 1.0 / 64;
    return (uint16_t)(raised < 0 ? 0 : raised > UINT16_MAX ? UINT16_MAX : raised);
}

#endif
