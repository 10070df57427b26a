/* A plane as the coder walks it: blocks of 8 x 8 mirrors in bands from the top, one uint64_t each,
 * with the top row in the lowest byte. Prediction is then a few word operations. */
#ifndef DLPC_CODEC_BLOCKS_H
#define DLPC_CODEC_BLOCKS_H

#include "dlpc/types.h"

typedef struct dlpc_block_shape {
    size_t across;
    size_t bands;
    size_t rows;
} dlpc_block_shape;

static inline dlpc_block_shape dlpc_block_shape_of(const dlpc_array *array)
{
    return (dlpc_block_shape){dlpc_row_bytes(array), (array->rows + 7) / 8, array->rows};
}

/* Rows past the array's last are 0. */
void dlpc_blocks_from_plane(uint64_t *blocks, const uint8_t *plane, const dlpc_block_shape *shape);

/* One band XOR the rows `lag` above it, then with `left` XOR the block before. `band` must have two
 * bands before it, of zeros at the top of the plane. `lag` is 0 to 8, or 16. */
void dlpc_blocks_predict(uint64_t *residual, const uint64_t *band, size_t across, uint32_t lag,
                         bool left);

/* About how many bits these blocks take when coded. */
size_t dlpc_blocks_cost(const uint64_t *blocks, size_t count);

/* Bit i is set when byte i is not 0. */
static inline uint8_t dlpc_block_mask(uint64_t block)
{
    const uint64_t low = UINT64_C(0x7F7F7F7F7F7F7F7F);
    const uint64_t tops = (((block & low) + low) | block) & ~low;
    return (uint8_t)((tops >> 7) * UINT64_C(0x0102040810204080) >> 56);
}

#endif
