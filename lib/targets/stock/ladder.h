/* The levels of light that some of one colour's planes can make, whatever their weights. */
#ifndef DLPC_TARGETS_STOCK_LADDER_H
#define DLPC_TARGETS_STOCK_LADDER_H

#include <stdbool.h>
#include <stdint.h>

enum {
    DLPC_LADDER_SLICES = 512
};

typedef struct dlpc_level {
    float light;
    uint32_t planes; /* bit n: the colour's n-th lightest plane is lit */
} dlpc_level;

typedef struct dlpc_ladder {
    dlpc_level *levels; /* rising from 0; free() it */
    uint32_t top;       /* the index of the last */
    float slices_per_light;
    uint16_t below[DLPC_LADDER_SLICES + 1]; /* a level at or under each slice of the range */
} dlpc_ladder;

/* Uses the planes from `first` up to but not including `end`. False without memory. */
bool dlpc_ladder_init(dlpc_ladder *ladder, const double *weights, uint32_t first, uint32_t end);

/* The highest level that is not above `light`, or else the lowest. */
static inline const dlpc_level *dlpc_ladder_floor(const dlpc_ladder *ladder, float light)
{
    if (light >= ladder->levels[ladder->top].light)
        return &ladder->levels[ladder->top];
    if (!(light > 0))
        return ladder->levels;
    const dlpc_level *level =
        &ladder->levels[ladder->below[(uint32_t)(light * ladder->slices_per_light)]];
    while (level[1].light <= light)
        level++;
    return level;
}

/* The level after this one; the last is followed by itself. */
static inline const dlpc_level *dlpc_ladder_next(const dlpc_ladder *ladder, const dlpc_level *level)
{
    return level + (level < &ladder->levels[ladder->top]);
}

#endif
