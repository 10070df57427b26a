#include "codec/blocks.h"

#include <string.h>

void dlpc_blocks_from_plane(uint64_t *blocks, const uint8_t *plane, const dlpc_block_shape *shape)
{
    memset(blocks, 0, shape->across * shape->bands * sizeof *blocks);
    for (size_t row = 0; row < shape->rows; row++, plane += shape->across) {
        uint64_t *band = blocks + row / 8 * shape->across;
        for (size_t x = 0; x < shape->across; x++)
            band[x] |= (uint64_t)plane[x] << row % 8 * 8;
    }
}

void dlpc_blocks_predict(uint64_t *residual, const uint64_t *band, size_t across, uint32_t lag,
                         bool left)
{
    const uint64_t *above = band - (lag > 8 ? 2 : 1) * across;
    if (lag == 0)
        memcpy(residual, band, across * sizeof *band);
    else if (lag % 8 == 0)
        for (size_t x = 0; x < across; x++)
            residual[x] = band[x] ^ above[x];
    else
        for (size_t x = 0; x < across; x++)
            residual[x] = band[x] ^ (band[x] << 8 * lag | above[x] >> (64 - 8 * lag));
    for (size_t x = across - 1; left && x > 0; x--)
        residual[x] ^= residual[x - 1];
}

size_t dlpc_blocks_cost(const uint64_t *blocks, size_t count)
{
    size_t bits = 0;
    for (size_t i = 0; i < count; i++)
        if (blocks[i])
            bits += 8 + 5 * (size_t)__builtin_popcount(dlpc_block_mask(blocks[i])) +
                    (size_t)__builtin_popcountll(blocks[i]);
    return bits;
}
