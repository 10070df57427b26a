/* A plane as the coder walks it: blocks of 8 x 8 mirrors in bands from the top, one uint64_t each,
 * with the top row in the lowest byte. Prediction is then a few word operations. */
#ifndef DLPC_CODEC_PLANES_BLOCKS_H
#define DLPC_CODEC_PLANES_BLOCKS_H

#include "dlpc/types.h"

typedef struct dlpc_block_shape {
    size_t across;
    size_t bands;
    size_t rows;
    uint64_t last_column; /* the bits that are mirrors in a band's last block */
    uint64_t last_band;   /* and in the last band's blocks */
} dlpc_block_shape;

dlpc_block_shape dlpc_block_shape_of(const dlpc_array *array);

/* Rows past the array's last are 0. */
void dlpc_blocks_from_plane(uint64_t *blocks, const uint8_t *plane, const dlpc_block_shape *shape);

/* 0x80 in each byte that is not 0. */
static inline uint64_t dlpc_block_tops(uint64_t block)
{
    const uint64_t low = UINT64_C(0x7F7F7F7F7F7F7F7F);
    return (((block & low) + low) | block) & ~low;
}

/* Bit i is set when byte i is not 0. */
static inline uint8_t dlpc_block_mask(uint64_t block)
{
    return (uint8_t)((dlpc_block_tops(block) >> 7) * UINT64_C(0x0102040810204080) >> 56);
}

/* Makes each byte a cell of 2 x 4 mirrors. An outline crosses fewer of those than of rows. */
static inline uint64_t dlpc_block_cells(uint64_t block)
{
    uint64_t swap = (block ^ block >> 6) & UINT64_C(0x00CC00CC00CC00CC);
    block ^= swap ^ swap << 6;
    swap = (block ^ block >> 12) & UINT64_C(0x0000F0F00000F0F0);
    return block ^ swap ^ swap << 12;
}

#endif
