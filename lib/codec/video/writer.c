#include "codec/video/writer.h"

#include <math.h>

/* The share of the counts that is left after a picture. */
#define FADING 0.7F
/* Added to each count, so that a context with few decisions seems about even. */
#define PRIOR_COUNT 0.5F
/* A choice that seemed dearer than this would never be tried again, and so never get cheaper. */
#define MOST_BITS 9

enum {
    PRICE_STEPS = 256 /* in a bit; rounding hides the last digit of the C library's logarithm */
};

/* Decisions go to the writer if there is one, and else add to the bits. */
typedef struct sink {
    dlpc_range_writer *writer;
    const dlpc_prices *prices;
    float bits;
} sink;

void dlpc_prices_update(dlpc_prices *prices)
{
    for (uint32_t i = 0; i < DLPC_VIDEO_CONTEXTS; i++) {
        float *counts = prices->counts[i];
        const double total = counts[0] + counts[1] + 2 * PRIOR_COUNT;
        for (uint32_t bit = 0; bit < 2; bit++) {
            const double bits = fmin(log2(total / (counts[bit] + PRIOR_COUNT)), MOST_BITS);
            prices->bits[i][bit] = (float)(int32_t)(bits * PRICE_STEPS + 0.5) / PRICE_STEPS;
            counts[bit] *= FADING;
        }
    }
}

static void shift_out(dlpc_range_writer *writer)
{
    const uint8_t byte = (uint8_t)(writer->low >> 24);
    dlpc_buffer_append(writer->out, &byte, 1);
    writer->low = writer->low << 8 & UINT32_MAX;
}

static void write_decision(dlpc_range_writer *writer, uint32_t chance, bool bit)
{
    const uint32_t bound = (writer->range >> DLPC_VIDEO_CHANCE_BITS) * chance;
    writer->work.decisions++;
    writer->low += bit ? bound : 0;
    writer->range = bit ? writer->range - bound : bound;
    if (writer->low > UINT32_MAX) { /* a carry, which stops within the coder's own bytes */
        size_t at = writer->out->failed ? 0 : writer->out->bytes;
        while (at > 0 && ++writer->out->data[--at] == 0)
            continue;
        writer->low &= UINT32_MAX;
    }
    for (; writer->range < DLPC_VIDEO_LEAST_RANGE; writer->range <<= 8)
        shift_out(writer);
}

static void write_in_context(dlpc_range_writer *writer, uint32_t context, bool bit)
{
    write_decision(writer, dlpc_video_chance(&writer->contexts->at[context]), bit);
    dlpc_video_learn(&writer->contexts->at[context], bit);
    writer->prices->counts[context][bit]++;
}

static inline bool put(sink *to, uint32_t context, bool bit)
{
    if (to->writer)
        write_in_context(to->writer, context, bit);
    else
        to->bits += to->prices->bits[context][bit];
    return bit;
}

static inline void put_plain(sink *to, uint32_t value, uint32_t bits)
{
    to->bits += (float)bits;
    while (to->writer && bits--)
        write_decision(to->writer, DLPC_VIDEO_EVEN, value >> bits & 1);
}

static inline void put_unary(sink *to, uint32_t contexts, uint32_t most, uint32_t value)
{
    for (uint32_t i = 0; i < most && put(to, contexts + i, value > i);)
        i++;
}

static inline void put_tree(sink *to, uint32_t contexts, uint32_t values, uint32_t value)
{
    for (uint32_t node = 1, bit = values / 2; bit; bit /= 2)
        node = node << 1 | put(to, contexts + node - 1, value & bit);
}

/* A count and then, unless it stands for a 0, a sign. */
static inline void put_signed(sink *to, uint32_t contexts, uint32_t count, int32_t value)
{
    put_unary(to, contexts, DLPC_VIDEO_UNARY, count);
    if (count >= DLPC_VIDEO_UNARY) {
        const uint32_t rest = count - DLPC_VIDEO_UNARY + 1;
        uint32_t bits = 0;
        while (bits < DLPC_VIDEO_DOUBLINGS &&
               put(to, contexts + DLPC_VIDEO_UNARY + dlpc_video_least(bits, 2), rest >> (bits + 1)))
            bits++;
        put_plain(to, rest, bits);
    }
    put_plain(to, value < 0, value != 0);
}

static inline void put_vector(sink *to, const dlpc_video_history *history, const int8_t *vector)
{
    const uint32_t around = dlpc_video_motion_around(history);
    const uint32_t contexts = DLPC_VIDEO_AT_VECTOR + 3 * around;
    if (put(to, contexts, dlpc_video_same_vector(vector, history->left->vector)) ||
        (around == 2 &&
         put(to, contexts + 1, dlpc_video_same_vector(vector, history->above->vector))) ||
        (around && put(to, contexts + 2, !vector[0] && !vector[1])))
        return;
    for (uint32_t axis = 0; axis < 2; axis++) {
        const int32_t difference = vector[axis] - history->left->vector[axis];
        put_signed(to, DLPC_VIDEO_AT_DIFFERENCE + axis * DLPC_VIDEO_COUNT_CONTEXTS,
                   dlpc_video_size(difference), difference);
    }
}

static inline void put_mask(sink *to, uint8_t grid, const dlpc_video_history *history,
                            const dlpc_video_block *block)
{
    const uint32_t contexts = dlpc_video_mask_contexts(block);
    dlpc_video_mask_rows rows;
    dlpc_video_mask_begin(&rows, history);
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        rows.at[2 + y] |= (uint16_t)(block->mask[y] << 1 | (block->mask[y] & 0x80) << 2);
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            put(to, contexts + dlpc_video_mask_around(&rows, grid, x, y), block->mask[y] >> x & 1);
    }
}

/* `left` is how many levels are not 0. */
static inline void put_component(sink *to, const dlpc_video_shape *shape,
                                 const dlpc_video_block *block, const dlpc_video_levels *levels,
                                 uint32_t component, uint32_t left)
{
    const bool dct = block->residual == DLPC_VIDEO_DCT;
    for (uint32_t index = 0; index < DLPC_VIDEO_MIRRORS; index++) {
        const uint32_t place = dct ? shape->scan[index] : index;
        if (!dct && dlpc_video_is_masked(block, place))
            continue;
        const int32_t level = levels->at[component][place];
        const dlpc_video_level_contexts contexts =
            dlpc_video_contexts_of_level(shape, block, levels, component, index, place);
        if (!put(to, contexts.nonzero, level))
            continue;
        put_signed(to, contexts.size, dlpc_video_size(level) - 1, level);
        if (dct && put(to, dlpc_video_last_context(component, index, level, contexts.activity),
                       --left == 0))
            return;
    }
}

static void put_block(sink *to, const dlpc_video_shape *shape, const dlpc_video_history *history,
                      const dlpc_video_block *block, const dlpc_video_levels *levels)
{
    put_unary(to, dlpc_video_prediction_contexts(history), DLPC_VIDEO_BLEND, block->prediction);
    if (block->prediction == DLPC_VIDEO_SKIP)
        return;
    if (block->prediction == DLPC_VIDEO_MOTION)
        put_vector(to, history, block->vector);
    put_tree(to, dlpc_video_residual_contexts(history, block), DLPC_VIDEO_DPCM + 1,
             block->residual);
    put(to, dlpc_video_masked_context(history, block), block->masked);
    if (dlpc_video_has_colour(block)) {
        const uint32_t index = dlpc_video_find_colour(history, block->colour);
        put_unary(to, dlpc_video_colour_contexts(block), DLPC_VIDEO_COLOURS, index);
        for (uint32_t i = 0; index == DLPC_VIDEO_COLOURS && i < DLPC_VIDEO_CHANNELS; i++)
            put_plain(to, block->colour[i], 8);
    }
    if (block->masked && levels)
        put_mask(to, shape->grid, history, block);
    if (block->residual == DLPC_VIDEO_NONE)
        return;
    put_tree(to, dlpc_video_refinement_contexts(history), DLPC_VIDEO_REFINEMENTS,
             block->refinement);
    for (uint32_t component = 0, earlier = 0; levels && component < DLPC_VIDEO_CHANNELS;
         component++) {
        uint32_t count = 0;
        for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++)
            count += levels->at[component][place] != 0;
        if (put(to, dlpc_video_coded_context(block, component, earlier), count)) {
            earlier |= 1U << component;
            if (to->writer)
                to->writer->work.coded = earlier;
            put_component(to, shape, block, levels, component, count);
        }
    }
}

float dlpc_level_bits(const dlpc_prices *prices, uint32_t size_contexts, uint32_t size)
{
    sink to = {.prices = prices};
    put_signed(&to, size_contexts, size - 1, 1);
    return to.bits;
}

/* Inlining leaves out all that is for the writer. */
__attribute__((flatten)) float dlpc_block_bits(const dlpc_prices *prices,
                                               const dlpc_video_shape *shape,
                                               const dlpc_video_history *history,
                                               const dlpc_video_block *block,
                                               const dlpc_video_levels *levels)
{
    sink to = {.prices = prices};
    put_block(&to, shape, history, block, levels);
    return to.bits;
}

dlpc_range_writer dlpc_range_writer_start(dlpc_buffer *out, dlpc_video_contexts *contexts,
                                          dlpc_prices *prices)
{
    return (dlpc_range_writer){out, contexts, prices, 0, UINT32_MAX, {0}};
}

void dlpc_write_block(dlpc_range_writer *writer, const dlpc_video_shape *shape,
                      const dlpc_video_history *history, const dlpc_video_block *block,
                      const dlpc_video_levels *levels)
{
    sink to = {.writer = writer, .prices = writer->prices};
    writer->work = (dlpc_block_work){0};
    put_block(&to, shape, history, block, levels);
}

void dlpc_range_writer_finish(dlpc_range_writer *writer)
{
    for (uint32_t i = 0; i < sizeof writer->range; i++)
        shift_out(writer);
}
