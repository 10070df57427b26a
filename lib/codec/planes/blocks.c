#include "codec/planes/blocks.h"

#include "base/bytes.h"

dlpc_block_shape dlpc_block_shape_of(const dlpc_array *array)
{
    const uint8_t columns = (uint8_t)(0xFF << (-array->columns & 7));
    return (dlpc_block_shape){dlpc_row_bytes(array), (array->rows + 7) / 8, array->rows,
                              columns * UINT64_C(0x0101010101010101),
                              UINT64_MAX >> (-array->rows & 7) * 8};
}

static inline void swap_parts(uint64_t *a, uint64_t *b, uint64_t mask, int shift)
{
    const uint64_t swap = (*a >> shift ^ *b) & mask;
    *a ^= swap << shift;
    *b ^= swap;
}

/* Eight blocks at once: 8 x 8 bytes, transposed. */
static void eight_blocks(uint64_t *out, const uint8_t *plane, size_t stride)
{
    uint64_t w[8];
    for (size_t i = 0; i < 8; i++, plane += stride)
        w[i] = dlpc_get32(plane) | (uint64_t)dlpc_get32(plane + 4) << 32;
    for (size_t i = 0; i < 4; i++)
        swap_parts(&w[i], &w[i + 4], UINT64_C(0x00000000FFFFFFFF), 32);
    for (size_t i = 0; i < 4; i++)
        swap_parts(&w[i + (i & 2)], &w[i + (i & 2) + 2], UINT64_C(0x0000FFFF0000FFFF), 16);
    for (size_t i = 0; i < 8; i += 2)
        swap_parts(&w[i], &w[i + 1], UINT64_C(0x00FF00FF00FF00FF), 8);
    for (size_t i = 0; i < 8; i++)
        out[i] = w[i];
}

void dlpc_blocks_from_plane(uint64_t *blocks, const uint8_t *plane, const dlpc_block_shape *shape)
{
    const size_t across = shape->across;
    for (size_t row = 0; row < shape->rows; row += 8, blocks += across) {
        const uint8_t *top = plane + row * across;
        if (row + 8 <= shape->rows && across >= 8) {
            for (size_t x = 0; x + 8 < across; x += 8)
                eight_blocks(blocks + x, top + x, across);
            eight_blocks(blocks + across - 8, top + across - 8, across);
            continue;
        }
        for (size_t x = 0; x < across; x++) {
            blocks[x] = 0;
            for (size_t i = 0; i < 8 && row + i < shape->rows; i++)
                blocks[x] |= (uint64_t)top[i * across + x] << 8 * i;
        }
    }
}
