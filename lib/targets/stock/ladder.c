#include "targets/stock/ladder.h"

#include <stdlib.h>

static int by_light(const void *left, const void *right)
{
    const dlpc_level *a = left;
    const dlpc_level *b = right;
    if (a->light != b->light)
        return a->light < b->light ? -1 : 1;
    return a->planes < b->planes ? -1 : a->planes > b->planes;
}

bool dlpc_ladder_init(dlpc_ladder *ladder, const double *weights, uint32_t first, uint32_t end)
{
    ladder->top = (1U << (end - first)) - 1;
    ladder->levels = calloc((size_t)ladder->top + 1, sizeof *ladder->levels);
    if (!ladder->levels)
        return false;
    for (uint32_t i = 0; i <= ladder->top; i++) {
        double light = 0;
        for (uint32_t plane = first; plane < end; plane++)
            light += i >> (plane - first) & 1 ? weights[plane] : 0;
        ladder->levels[i] = (dlpc_level){(float)light, i << first};
    }
    qsort(ladder->levels, (size_t)ladder->top + 1, sizeof *ladder->levels, by_light);
    const float most = ladder->levels[ladder->top].light;
    ladder->slices_per_light = most > 0 ? DLPC_LADDER_SLICES / most : 0;
    uint32_t level = 0;
    for (uint32_t slice = 0; slice <= DLPC_LADDER_SLICES; slice++) {
        while (level < ladder->top &&
               ladder->levels[level + 1].light * ladder->slices_per_light < (float)slice)
            level++;
        ladder->below[slice] = (uint16_t)level;
    }
    return true;
}
