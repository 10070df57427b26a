#include "picture/neighbours.h"

#include "base/geometry.h"

/* `count` mirrors from `column` on, of which all or none lack each neighbour. */
static void run(dlpc_neighbour_kernel *kernel, const dlpc_array *array, const float *in, float *out,
                uint32_t row, uint32_t column, uint32_t count)
{
    const int left = dlpc_row_is_indented(array, row) ? 0 : -1;
    const int diagonal[4][2] = {{left, -1}, {left + 1, -1}, {left, 1}, {left + 1, 1}};
    const int square[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const size_t at = (size_t)row * array->columns + column;
    const float *neighbours[4];
    for (int i = 0; i < 4; i++) {
        const int *move = dlpc_is_diamond(array) ? diagonal[i] : square[i];
        const uint32_t c = column + (uint32_t)move[0];
        const uint32_t r = row + (uint32_t)move[1];
        neighbours[i] =
            in + (c < array->columns && r < array->rows ? (size_t)r * array->columns + c : at);
    }
    kernel(out + at, in + at, neighbours, count);
}

void dlpc_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, const float *in,
                          float *out)
{
    const uint32_t last = array->columns - 1;
    for (uint32_t row = 0; row < array->rows; row++) {
        run(kernel, array, in, out, row, 0, 1);
        if (last > 1)
            run(kernel, array, in, out, row, 1, last - 1);
        run(kernel, array, in, out, row, last, 1);
    }
}
