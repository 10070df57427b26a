#include "syntax.h"

const dlpc_video_block dlpc_video_outside = {
    .mask = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}};

/* A diamond's rows lie half as far apart as its columns, so its vertical waves are twice as fine.
 */
static uint32_t fineness(uint8_t grid, uint32_t place)
{
    const uint32_t x = place % DLPC_VIDEO_SIDE;
    const uint32_t y = place / DLPC_VIDEO_SIDE;
    return (x * x + (grid == DLPC_OPEN_ORTHOGONAL ? 1 : 4) * y * y) * DLPC_VIDEO_MIRRORS + place;
}

static void find_near(uint8_t near[2], uint8_t grid, uint32_t place)
{
    const uint32_t x = place % DLPC_VIDEO_SIDE;
    const uint32_t y = place / DLPC_VIDEO_SIDE;
    const uint32_t up = place - DLPC_VIDEO_SIDE;
    if (y == 0) {
        near[0] = near[1] = (uint8_t)(x ? place - 1 : DLPC_VIDEO_NOWHERE);
    } else if (grid == DLPC_OPEN_ORTHOGONAL) {
        near[0] = (uint8_t)(x ? place - 1 : up);
        near[1] = (uint8_t)up;
    } else {
        const bool indented = dlpc_video_indent(grid, y);
        near[0] = (uint8_t)(up - (!indented && x > 0));
        near[1] = (uint8_t)(up + (indented && x + 1 < DLPC_VIDEO_SIDE));
    }
}

void dlpc_video_shape_init(dlpc_video_shape *shape, uint8_t grid)
{
    shape->grid = grid;
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
        uint32_t index = 0;
        for (uint32_t other = 0; other < DLPC_VIDEO_MIRRORS; other++)
            index += fineness(grid, other) < fineness(grid, place);
        shape->scan[index] = (uint8_t)place;
        find_near(shape->near[0][place], DLPC_OPEN_ORTHOGONAL, place);
        find_near(shape->near[1][place], grid, place);
    }
}

void dlpc_video_contexts_reset(dlpc_video_contexts *contexts)
{
    for (uint32_t i = 0; i < DLPC_VIDEO_CONTEXTS; i++) {
        contexts->at[i].chance[0] = DLPC_VIDEO_EVEN & 0xFF;
        contexts->at[i].chance[1] = DLPC_VIDEO_EVEN >> 8;
        contexts->at[i].seen = 0;
    }
}

uint32_t dlpc_video_find_colour(const dlpc_video_history *history, const uint8_t *colour)
{
    uint32_t index = 0;
    for (; index < DLPC_VIDEO_COLOURS; index++) {
        const uint8_t *known = history->colours[index];
        if (known[0] == colour[0] && known[1] == colour[1] && known[2] == colour[2])
            break;
    }
    return index;
}

void dlpc_video_remember(dlpc_video_history *history, const dlpc_video_block *block)
{
    if (block->residual != DLPC_VIDEO_NONE)
        history->refinement = block->refinement;
    if (!dlpc_video_has_colour(block))
        return;
    const uint32_t dropped =
        dlpc_video_least(dlpc_video_find_colour(history, block->colour), DLPC_VIDEO_COLOURS - 1);
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        for (uint32_t i = dropped; i > 0; i--)
            history->colours[i][channel] = history->colours[i - 1][channel];
        history->colours[0][channel] = block->colour[channel];
    }
}
