#include "dither.h"

/* A Bayer matrix of 16 x 16, which on a diamond lies along the diagonals. */
void dlpc_video_thresholds(uint16_t thresholds[DLPC_VIDEO_DITHER_COLUMNS], uint8_t grid,
                           uint32_t row)
{
    const bool diamond = grid != DLPC_OPEN_ORTHOGONAL;
    const uint32_t line = row + (grid == DLPC_OPEN_DIAMOND_ODD_LEFT);
    for (uint32_t column = 0; column < DLPC_VIDEO_DITHER_COLUMNS; column++) {
        const uint32_t u = diamond ? column + (line + 1) / 2 : column;
        const uint32_t v = diamond ? column - line / 2 : row;
        uint32_t rank = 0;
        for (uint32_t bit = 0; bit < 4; bit++)
            rank = rank << 2 | ((u ^ v) >> bit & 1) << 1 | (v >> bit & 1);
        thresholds[column] = (uint16_t)(rank << 8 | 0x80);
    }
}

/* One bit of each of four bytes, the lowest byte's on top. The product has no carries. */
static uint32_t gather(uint32_t bytes, uint32_t bit)
{
    return (bytes >> bit & 0x01010101) * 0x80402010 >> 28;
}

void dlpc_video_slice(uint8_t *planes, const dlpc_video_picture *picture, uint32_t channel,
                      uint32_t bits, uint32_t columns, uint32_t rows)
{
    const uint32_t row_bytes = picture->columns / 8;
    const size_t plane_bytes = (size_t)rows * row_bytes;
    for (uint32_t row = 0; row < rows; row++) {
        const uint8_t *codes = dlpc_video_row(picture, channel, row);
        uint16_t thresholds[DLPC_VIDEO_DITHER_COLUMNS];
        dlpc_video_thresholds(thresholds, picture->grid, row);
        for (uint32_t byte = 0; byte < row_bytes; byte++, planes++, codes += 8) {
            uint32_t low[2] = {0, 0}; /* the low bytes of the left four levels, and of the right */
            uint32_t high[2] = {0, 0};
            const uint32_t count = dlpc_video_least(columns - 8 * byte, 8);
            for (uint32_t x = 0; x < count; x++) {
                const uint32_t level =
                    dlpc_video_level(codes[x], bits, thresholds[byte % 2 * 8 + x]);
                low[x / 4] |= (level & 0xFF) << x % 4 * 8;
                high[x / 4] |= level >> 8 << x % 4 * 8;
            }
            for (uint32_t bit = 0; bit < bits; bit++) {
                const uint32_t *from = bit < 8 ? low : high;
                planes[(bits - 1 - bit) * plane_bytes] =
                    (uint8_t)(gather(from[0], bit % 8) << 4 | gather(from[1], bit % 8));
            }
        }
    }
}
