#include "picture/quantise/background.h"

#include <string.h>

enum {
    SAMPLED_TILES = 97, /* enough to tell a third from a few */
    CANDIDATES = 24,    /* of those; a third of the picture is all but sure to have one */
    TILE_STRIDE = 7919, /* a prime, which scatters the samples over the array */
};

static void copy_tile(dlpc_background *tile, const dlpc_array *array, const float *light,
                      const uint16_t *levels, size_t sample)
{
    const size_t across = array->columns / DLPC_PATTERN_COLUMNS;
    const size_t index = sample * TILE_STRIDE % (across * (array->rows / DLPC_PATTERN_ROWS));
    const size_t start =
        index / across * DLPC_PATTERN_ROWS * array->columns + index % across * DLPC_PATTERN_COLUMNS;
    tile->light = light[start];
    for (size_t row = 0; row < DLPC_PATTERN_ROWS; row++)
        memcpy(tile->levels[row], levels + start + row * array->columns, sizeof tile->levels[row]);
}

dlpc_background dlpc_background_of(const dlpc_array *array, const float *light,
                                   const uint16_t *levels)
{
    if (array->columns >= DLPC_PATTERN_COLUMNS && array->rows >= DLPC_PATTERN_ROWS) {
        dlpc_background tiles[SAMPLED_TILES];
        for (size_t i = 0; i < SAMPLED_TILES; i++)
            copy_tile(&tiles[i], array, light, levels, i);
        for (size_t i = 0; i < CANDIDATES; i++) {
            size_t equal = 0;
            for (size_t other = i; other < SAMPLED_TILES; other++)
                equal += memcmp(tiles[i].levels, tiles[other].levels, sizeof tiles->levels) == 0;
            if (3 * equal >= SAMPLED_TILES)
                return tiles[i];
        }
    }
    return (dlpc_background){{{0}}, 0};
}

int32_t dlpc_background_planes(const dlpc_background *background, uint32_t lag)
{
    int32_t planes = 0;
    for (size_t row = 0; row < DLPC_PATTERN_ROWS; row++)
        for (size_t column = 0; column < DLPC_PATTERN_COLUMNS; column++)
            planes |= background->levels[row][column] ^
                      background->levels[(row + lag) % DLPC_PATTERN_ROWS][column];
    return planes;
}
