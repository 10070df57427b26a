/* From each LED's light to the levels of a clip's own channels. */
#ifndef DLPC_PICTURE_PALETTE_PALETTE_H
#define DLPC_PICTURE_PALETTE_PALETTE_H

#include "base/light.h"
#include "dlpc/plan.h"

/* Levels of the red, green and blue LEDs, or of up to three channels. */
typedef struct dlpc_triple {
    double at[3];
} dlpc_triple;

/* Rows that give the amounts of up to three independent colours in any mixture of them. */
typedef struct dlpc_unmixer {
    dlpc_triple rows[3];
} dlpc_unmixer;

typedef struct dlpc_palette_map {
    uint32_t count;
    dlpc_triple colors[3];
    dlpc_unmixer of_colors;
    dlpc_unmixer of_channels;
} dlpc_palette_map;

static inline dlpc_triple dlpc_triple_of(const float values[3])
{
    return (dlpc_triple){{values[0], values[1], values[2]}};
}

static inline double dlpc_dot(dlpc_triple a, dlpc_triple b)
{
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline dlpc_triple dlpc_cross(dlpc_triple a, dlpc_triple b)
{
    return (dlpc_triple){{a.at[1] * b.at[2] - a.at[2] * b.at[1],
                          a.at[2] * b.at[0] - a.at[0] * b.at[2],
                          a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline dlpc_triple dlpc_scaled(dlpc_triple a, double by)
{
    return (dlpc_triple){{a.at[0] * by, a.at[1] * by, a.at[2] * by}};
}

/* a + b * amount */
static inline dlpc_triple dlpc_plus(dlpc_triple a, dlpc_triple b, double amount)
{
    return (dlpc_triple){
        {a.at[0] + b.at[0] * amount, a.at[1] + b.at[1] * amount, a.at[2] + b.at[2] * amount}};
}

static inline double dlpc_largest(dlpc_triple a)
{
    const double most = a.at[0] > a.at[1] ? a.at[0] : a.at[1];
    return most > a.at[2] ? most : a.at[2];
}

/* Each colour of the palette must be a mixture of the channels, if there are any. */
dlpc_palette_map dlpc_palette_map_of(const dlpc_colors *palette, const dlpc_colors *channels);

/* The mixture of the palette's colours that looks most like `light`, however bright. */
dlpc_triple dlpc_palette_nearest(const dlpc_palette_map *map, dlpc_triple light);

/* The channels' levels for that mixture. They may exceed 1. */
dlpc_triple dlpc_palette_levels(const dlpc_palette_map *map, dlpc_triple light);

/* How different `shown` looks from `light`, as the square of a distance in which black to white
 * under one LED is about 1. A bright LED hides a small change in the others. */
double dlpc_color_difference(dlpc_triple light, dlpc_triple shown);

/* Turns a light with a channel for each LED into one with the plan's channels, in place. */
void dlpc_palette_apply(const dlpc_light_plan *plan, dlpc_light *light);

#endif
