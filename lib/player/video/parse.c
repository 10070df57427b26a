#include "parse.h"

static bool decide(dlpc_video_parser *self, uint32_t chance)
{
    const uint32_t bound = (self->range >> DLPC_VIDEO_CHANCE_BITS) * chance;
    const bool bit = self->code >= bound;
    self->decisions++;
    self->code -= bit ? bound : 0;
    self->range = bit ? self->range - bound : bound;
    for (; self->range < DLPC_VIDEO_LEAST_RANGE; self->range <<= 8)
        self->code = self->code << 8 | dlpc_unpack_byte(self->input);
    return bit;
}

static bool take(dlpc_video_parser *self, uint32_t context)
{
    const bool bit = decide(self, dlpc_video_chance(&self->contexts->at[context]));
    dlpc_video_learn(&self->contexts->at[context], bit);
    return bit;
}

static uint32_t take_plain(dlpc_video_parser *self, uint32_t bits)
{
    uint32_t value = 0;
    while (bits--)
        value = value << 1 | decide(self, DLPC_VIDEO_EVEN);
    return value;
}

static uint32_t take_unary(dlpc_video_parser *self, uint32_t contexts, uint32_t most)
{
    uint32_t value = 0;
    while (value < most && take(self, contexts + value))
        value++;
    return value;
}

static uint32_t take_tree(dlpc_video_parser *self, uint32_t contexts, uint32_t values)
{
    uint32_t node = 1;
    while (node < values)
        node = node << 1 | take(self, contexts + node - 1);
    return node - values;
}

static uint32_t take_count(dlpc_video_parser *self, uint32_t contexts)
{
    const uint32_t count = take_unary(self, contexts, DLPC_VIDEO_UNARY);
    if (count < DLPC_VIDEO_UNARY)
        return count;
    uint32_t bits = 0;
    while (bits < DLPC_VIDEO_DOUBLINGS &&
           take(self, contexts + DLPC_VIDEO_UNARY + dlpc_video_least(bits, 2)))
        bits++;
    return count + (1U << bits) - 1 + take_plain(self, bits);
}

static int32_t take_sign(dlpc_video_parser *self, uint32_t size)
{
    return size && take_plain(self, 1) ? -(int32_t)size : (int32_t)size;
}

static void take_vector(dlpc_video_parser *self, int8_t *vector)
{
    const uint32_t around = dlpc_video_motion_around(&self->history);
    const uint32_t contexts = DLPC_VIDEO_AT_VECTOR + 3 * around;
    const int8_t *from = self->history.left->vector;
    bool differs = false;
    if (!take(self, contexts)) {
        if (around == 2 && take(self, contexts + 1))
            from = self->history.above->vector;
        else if (around && take(self, contexts + 2))
            from = dlpc_video_outside.vector;
        else
            differs = true;
    }
    for (uint32_t axis = 0; axis < 2; axis++) {
        const uint32_t counts = DLPC_VIDEO_AT_DIFFERENCE + axis * DLPC_VIDEO_COUNT_CONTEXTS;
        const int32_t sum = from[axis] + (differs ? take_sign(self, take_count(self, counts)) : 0);
        vector[axis] = (int8_t)((int32_t)(((uint32_t)sum + 128) & 0xFF) - 128);
    }
}

static void take_colour(dlpc_video_parser *self, dlpc_video_block *block)
{
    const uint32_t index = take_unary(self, dlpc_video_colour_contexts(block), DLPC_VIDEO_COLOURS);
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
        block->colour[channel] = index < DLPC_VIDEO_COLOURS ? self->history.colours[index][channel]
                                                            : (uint8_t)take_plain(self, 8);
}

static void take_mask(dlpc_video_parser *self, dlpc_video_block *block)
{
    const uint32_t contexts = dlpc_video_mask_contexts(block);
    dlpc_video_mask_rows rows;
    dlpc_video_mask_begin(&rows, &self->history);
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            dlpc_video_mask_set(
                &rows, x, y,
                take(self, contexts + dlpc_video_mask_around(&rows, self->shape->grid, x, y)));
        block->mask[y] = (uint8_t)(rows.at[2 + y] >> 1);
    }
}

static void take_component(dlpc_video_parser *self, const dlpc_video_block *block,
                           dlpc_video_levels *levels, uint32_t component)
{
    const bool dct = block->residual == DLPC_VIDEO_DCT;
    for (uint32_t index = 0; index < DLPC_VIDEO_MIRRORS; index++) {
        const uint32_t place = dct ? self->shape->scan[index] : index;
        if (!dct && dlpc_video_is_masked(block, place))
            continue;
        const dlpc_video_level_contexts contexts =
            dlpc_video_contexts_of_level(self->shape, block, levels, component, index, place);
        if (!take(self, contexts.nonzero))
            continue;
        const int32_t level = take_sign(self, 1 + take_count(self, contexts.size));
        levels->at[component][place] = (int16_t)level;
        if (dct && take(self, dlpc_video_last_context(component, index, level, contexts.activity)))
            return;
    }
}

static void take_levels(dlpc_video_parser *self, const dlpc_video_block *block,
                        dlpc_video_levels *levels)
{
    for (uint32_t component = 0; component < DLPC_VIDEO_CHANNELS; component++) {
        for (uint32_t place = 0; place < DLPC_VIDEO_PLACES; place++)
            levels->at[component][place] = 0;
        if (take(self, dlpc_video_coded_context(block, component, self->coded))) {
            self->coded |= (uint8_t)(1U << component);
            take_component(self, block, levels, component);
        }
    }
}

void dlpc_video_parse_begin(dlpc_video_parser *parser)
{
    parser->range = UINT32_MAX;
    parser->code = 0;
    for (uint32_t i = 0; i < sizeof parser->code; i++)
        parser->code = parser->code << 8 | dlpc_unpack_byte(parser->input);
    parser->history.refinement = 0;
    for (uint32_t i = 0; i < DLPC_VIDEO_COLOURS; i++)
        for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
            parser->history.colours[i][channel] = 0;
}

void dlpc_video_parse_block(dlpc_video_parser *parser, dlpc_video_block *block,
                            dlpc_video_levels *levels)
{
    dlpc_video_history *history = &parser->history;
    parser->decisions = parser->coded = 0;
    block->prediction =
        (uint8_t)take_unary(parser, dlpc_video_prediction_contexts(history), DLPC_VIDEO_BLEND);
    block->residual = DLPC_VIDEO_NONE;
    block->masked = false;
    block->vector[0] = block->vector[1] = 0;
    if (block->prediction == DLPC_VIDEO_MOTION)
        take_vector(parser, block->vector);
    if (block->prediction != DLPC_VIDEO_SKIP) {
        block->residual = (uint8_t)take_tree(parser, dlpc_video_residual_contexts(history, block),
                                             DLPC_VIDEO_DPCM + 1);
        block->masked = take(parser, dlpc_video_masked_context(history, block));
    }
    if (dlpc_video_has_colour(block))
        take_colour(parser, block);
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++)
        block->mask[y] = dlpc_video_implied_mask(block);
    if (block->masked)
        take_mask(parser, block);
    if (block->residual != DLPC_VIDEO_NONE) {
        block->refinement = (uint8_t)take_tree(parser, dlpc_video_refinement_contexts(history),
                                               DLPC_VIDEO_REFINEMENTS);
        take_levels(parser, block, levels);
    }
    dlpc_video_remember(history, block);
}
