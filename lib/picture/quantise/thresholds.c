#include "picture/quantise/thresholds.h"

#include "base/geometry.h"

#include <math.h>
#include <stdlib.h>

enum {
    CELLS = DLPC_TILE * DLPC_TILE,
    REACH = 8
};

/* An 8 x 8 Bayer matrix. On a diamond array it lies along the diagonals, where the nearest
 * neighbours are, and repeats every 8 columns and 16 rows. */
static float bayer(const dlpc_array *array, uint32_t column, uint32_t row)
{
    uint32_t u = column;
    uint32_t v = row;
    if (dlpc_is_diamond(array)) {
        const uint32_t half_columns = 2 * column + dlpc_row_is_indented(array, row);
        const uint32_t half_rows = row + array->odd_rows_left;
        u = (half_columns + half_rows) / 2;
        v = (half_columns + 2 * DLPC_TILE - half_rows) / 2;
    }
    uint32_t rank = 0;
    for (uint32_t bit = 0; bit < 3; bit++)
        rank = rank << 2 | ((u ^ v) >> bit & 1) << 1 | (v >> bit & 1);
    return ((float)rank + 0.5F) / 64;
}

/* Adds a mirror's closeness to the crowding of those around it, in whole numbers so that every
 * machine breaks ties alike. */
static void crowd(int32_t *crowding, const dlpc_array *array, uint32_t cell)
{
    const uint32_t column = cell % DLPC_TILE + DLPC_TILE;
    const uint32_t row = cell / DLPC_TILE + DLPC_TILE;
    for (uint32_t r = row - REACH; r <= row + REACH; r++)
        for (uint32_t c = column - REACH; c <= column + REACH; c++) {
            const double dx = dlpc_mirror_x(array, c, r) - dlpc_mirror_x(array, column, row);
            const double dy = dlpc_mirror_y(array, r) - dlpc_mirror_y(array, row);
            crowding[r % DLPC_TILE * DLPC_TILE + c % DLPC_TILE] +=
                (int32_t)(1e6 * exp(-(dx * dx + dy * dy) / (2 * 1.5 * 1.5)));
        }
}

/* The void-filling half of Ulichney's void-and-cluster method, on the mirrors' true distances. A
 * little fixed noise at the start keeps it from settling into a lattice. */
static void blue_noise(dlpc_thresholds *thresholds, const dlpc_array *array)
{
    int32_t crowding[CELLS];
    uint32_t state = 1;
    for (uint32_t cell = 0; cell < CELLS; cell++) {
        state = state * 1664525 + 1013904223;
        crowding[cell] = (int32_t)(state >> 18);
    }
    for (uint32_t rank = 0; rank < CELLS; rank++) {
        uint32_t emptiest = 0;
        for (uint32_t cell = 1; cell < CELLS; cell++)
            if (crowding[cell] < crowding[emptiest])
                emptiest = cell;
        thresholds->at[emptiest / DLPC_TILE][emptiest % DLPC_TILE] = ((float)rank + 0.5F) / CELLS;
        crowd(crowding, array, emptiest);
        crowding[emptiest] = INT32_MAX / 2;
    }
}

void dlpc_thresholds_init(dlpc_thresholds *thresholds, const dlpc_array *array, dlpc_dither dither)
{
    if (dither == DLPC_DITHER_BLUE_NOISE) {
        blue_noise(thresholds, array);
        return;
    }
    for (uint32_t row = 0; row < DLPC_TILE; row++)
        for (uint32_t column = 0; column < DLPC_TILE; column++)
            thresholds->at[row][column] =
                dither == DLPC_DITHER_ORDERED ? bayer(array, column, row) : 0.5F;
}
