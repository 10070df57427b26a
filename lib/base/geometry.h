/* Where the mirrors are. The unit is the pitch, the distance between nearest mirrors, so every
 * mirror has area 1. The origin is the array's top left corner. */
#ifndef DLPC_BASE_GEOMETRY_H
#define DLPC_BASE_GEOMETRY_H

#include "dlpc/types.h"

#define DLPC_SQRT2 1.4142135623730951

static inline bool dlpc_is_diamond(const dlpc_array *array)
{
    return array->grid == DLPC_GRID_DIAMOND;
}

static inline double dlpc_array_width(const dlpc_array *array)
{
    return dlpc_is_diamond(array) ? (array->columns + 0.5) * DLPC_SQRT2 : array->columns;
}

static inline double dlpc_array_height(const dlpc_array *array)
{
    return dlpc_is_diamond(array) ? (array->rows + 1.0) / 2 * DLPC_SQRT2 : array->rows;
}

/* Whether a diamond array's row sits half a column to the right of its neighbours. */
static inline bool dlpc_row_is_indented(const dlpc_array *array, uint32_t row)
{
    return dlpc_is_diamond(array) && (row % 2 == 1) != array->odd_rows_left;
}

static inline double dlpc_mirror_x(const dlpc_array *array, uint32_t column, uint32_t row)
{
    if (!dlpc_is_diamond(array))
        return column + 0.5;
    return (column + (dlpc_row_is_indented(array, row) ? 1.0 : 0.5)) * DLPC_SQRT2;
}

static inline double dlpc_mirror_y(const dlpc_array *array, uint32_t row)
{
    return dlpc_is_diamond(array) ? (row + 1.0) / 2 * DLPC_SQRT2 : row + 0.5;
}

#endif
