#include "targets/stock/pattern.h"

enum {
    INNER = DLPC_PATTERN_COLUMNS - 2,
    MARKS = 0x5914,
    STRENGTHS = 5,
};

/* Odd strides visit every code, and keep the three colours unrelated, so that a tool which mixes
 * them does not fit. */
static uint8_t still_code(uint32_t patch, uint32_t channel)
{
    static const uint32_t strides[3] = {1, 167, 91};
    return (uint8_t)(patch * strides[channel] + 61 * channel);
}

static uint8_t clip_code(uint32_t frame, uint32_t x, uint32_t y)
{
    if (y == 0)
        return (uint8_t)(x * 255 / (INNER - 1));
    return x / (INNER / DLPC_PATTERN_FRAMES) == frame ? 255 : 0;
}

uint8_t dlpc_pattern_code(uint32_t picture, uint32_t column, uint32_t row, uint32_t channel)
{
    static const uint8_t strengths[STRENGTHS] = {255, 232, 201, 163, 119};
    if (column == 0 || column > INNER || row == 0 || row == DLPC_PATTERN_ROWS - 1)
        return 255;
    const uint32_t x = column - 1;
    if (row == DLPC_PATTERN_MARK_ROW)
        return MARKS >> (INNER - 1 - x) & 1 ? 255 : 0;
    if (row == DLPC_PATTERN_PRIMARY_ROW)
        return x / STRENGTHS == channel ? strengths[x % STRENGTHS] : 0;
    const uint32_t y = row - DLPC_PATTERN_BODY_ROW;
    return picture == DLPC_PATTERN_STILL ? still_code(y * INNER + x, channel)
                                         : clip_code(picture, x, y);
}
