#include "picture/resample/neighbours.h"

#include "base/aligned.h"
#include "base/geometry.h"

#include <string.h>

/* `count` mirrors from `column` on, of which all or none lack each neighbour. */
static inline void run(dlpc_neighbour_kernel *kernel, const dlpc_array *array,
                       const float *const rows[3], float *out, uint32_t row, uint32_t column,
                       uint32_t count)
{
    const int left = dlpc_row_is_indented(array, row) ? 0 : -1;
    const int diagonal[4][2] = {{left, -1}, {left + 1, -1}, {left, 1}, {left + 1, 1}};
    const int square[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const float *own = rows[1] + column;
    const float *neighbours[4];
    for (int i = 0; i < 4; i++) {
        const int *move = dlpc_is_diamond(array) ? diagonal[i] : square[i];
        const uint32_t c = column + (uint32_t)move[0];
        const uint32_t r = row + (uint32_t)move[1];
        neighbours[i] = c < array->columns && r < array->rows ? rows[1 + move[1]] + c : own;
    }
    kernel(out + column, own, neighbours, count);
}

void dlpc_row_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, uint32_t row,
                              const float *const rows[3], float *out)
{
    const uint32_t last = array->columns - 1;
    run(kernel, array, rows, out, row, 0, 1);
    if (last > 1)
        run(kernel, array, rows, out, row, 1, last - 1);
    run(kernel, array, rows, out, row, last, 1);
}

void dlpc_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, const float *in,
                          float *out)
{
    /* This row and the one above, which are overwritten. */
    _Alignas(DLPC_CACHE_LINE_BYTES) float copies[2][DLPC_MAX_COLUMNS];
    for (uint32_t row = 0; row < array->rows; row++, in += array->columns, out += array->columns) {
        memcpy(copies[row % 2], in, array->columns * sizeof *in);
        const float *const rows[3] = {copies[(row + 1) % 2], copies[row % 2], in + array->columns};
        dlpc_row_with_neighbours(kernel, array, row, rows, out);
    }
}
