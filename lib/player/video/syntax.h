/* What a picture record says of each block, and the contexts that it is said in. The player's
 * parser and the packer's writer share these; formats/open/VIDEO.md explains them. */
#ifndef DLPC_PLAYER_VIDEO_SYNTAX_H
#define DLPC_PLAYER_VIDEO_SYNTAX_H

#include "formats/open/layout.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    DLPC_VIDEO_CHANNELS = 3,
    DLPC_VIDEO_SIDE = 8, /* of a block, in mirrors */
    DLPC_VIDEO_MIRRORS = DLPC_VIDEO_SIDE * DLPC_VIDEO_SIDE,
    /* An array for a block's mirrors has a 0 here too, for a neighbour that is missing. */
    DLPC_VIDEO_NOWHERE = DLPC_VIDEO_MIRRORS,
    DLPC_VIDEO_PLACES = DLPC_VIDEO_MIRRORS + DLPC_VIDEO_SIDE,

    /* The payload's first byte, and the u16 after it. */
    DLPC_VIDEO_KEY = 0x80,
    DLPC_VIDEO_COARSEST_STEP = 39,
    DLPC_VIDEO_BITS_FIELD = 5,
    DLPC_VIDEO_MOST_BITS = 16,
    DLPC_VIDEO_HEADER_BYTES = 3,

    DLPC_VIDEO_COLOURS = 4, /* that are remembered */
    DLPC_VIDEO_REFINEMENTS = 8,
    DLPC_VIDEO_UNARY = 6, /* a count below this is unary */
    DLPC_VIDEO_DOUBLINGS = 11,

    /* The range coder. */
    DLPC_VIDEO_CHANCE_BITS = 14,
    DLPC_VIDEO_EVEN = 1 << (DLPC_VIDEO_CHANCE_BITS - 1),
    DLPC_VIDEO_LEAST_RANGE = 1 << 24,
};

typedef enum dlpc_video_prediction {
    DLPC_VIDEO_SKIP,
    DLPC_VIDEO_MOTION,
    DLPC_VIDEO_FLAT,
    DLPC_VIDEO_BLEND,
} dlpc_video_prediction;

typedef enum dlpc_video_residual {
    DLPC_VIDEO_NONE,
    DLPC_VIDEO_DCT,
    DLPC_VIDEO_PCM,
    DLPC_VIDEO_DPCM,
} dlpc_video_residual;

/* All of a block but its levels. It has only bytes, so it may lie anywhere in the frame memory. */
typedef struct dlpc_video_block {
    uint8_t prediction;
    uint8_t residual;
    uint8_t refinement; /* half octaves by which its step is finer than the picture's */
    bool masked;
    int8_t vector[2]; /* in quarters of a mirror; 0 without motion */
    uint8_t colour[DLPC_VIDEO_CHANNELS];
    /* Each row's leftmost mirror is its lowest bit. See dlpc_video_implied_mask(). */
    uint8_t mask[DLPC_VIDEO_SIDE];
} dlpc_video_block;

typedef struct dlpc_video_levels {
    int16_t at[DLPC_VIDEO_CHANNELS][DLPC_VIDEO_PLACES];
} dlpc_video_levels;

/* Where each group of contexts begins. */
enum {
    DLPC_VIDEO_COUNT_CONTEXTS = DLPC_VIDEO_UNARY + 3,
    DLPC_VIDEO_AT_PREDICTION = 0,
    DLPC_VIDEO_AT_VECTOR = DLPC_VIDEO_AT_PREDICTION + 4 * 4 * 3,
    DLPC_VIDEO_AT_DIFFERENCE = DLPC_VIDEO_AT_VECTOR + 3 * 3,
    DLPC_VIDEO_AT_RESIDUAL = DLPC_VIDEO_AT_DIFFERENCE + 2 * DLPC_VIDEO_COUNT_CONTEXTS,
    DLPC_VIDEO_AT_MASKED = DLPC_VIDEO_AT_RESIDUAL + 3 * 4 * 3,
    DLPC_VIDEO_AT_COLOUR = DLPC_VIDEO_AT_MASKED + 3 * 2 * 3,
    DLPC_VIDEO_AT_REFINEMENT = DLPC_VIDEO_AT_COLOUR + 2 * DLPC_VIDEO_COLOURS,
    DLPC_VIDEO_AT_MASK = DLPC_VIDEO_AT_REFINEMENT + 8 * 7,
    DLPC_VIDEO_AT_CODED = DLPC_VIDEO_AT_MASK + 3 * 16,
    DLPC_VIDEO_AT_NONZERO = DLPC_VIDEO_AT_CODED + 3 * 5 * 2,
    DLPC_VIDEO_AT_SIZE = DLPC_VIDEO_AT_NONZERO + 3 * 2 * 8 * 6,
    DLPC_VIDEO_AT_LAST = DLPC_VIDEO_AT_SIZE + 3 * 2 * 6 * DLPC_VIDEO_COUNT_CONTEXTS,
    DLPC_VIDEO_CONTEXTS = DLPC_VIDEO_AT_LAST + 2 * 16 * 3,
};

/* The chance of a 0, low byte first, and how many decisions it has learned from. */
typedef struct dlpc_video_context {
    uint8_t chance[2];
    uint8_t seen;
} dlpc_video_context;

typedef struct dlpc_video_contexts {
    dlpc_video_context at[DLPC_VIDEO_CONTEXTS];
} dlpc_video_contexts;

/* What the order of a block's levels and their neighbours are on one grid. */
typedef struct dlpc_video_shape {
    uint8_t grid;
    uint8_t scan[DLPC_VIDEO_MIRRORS]; /* the frequencies, from the lowest */
    /* The two nearest places that come earlier: among frequencies, and among mirrors. */
    uint8_t near[2][DLPC_VIDEO_MIRRORS][2];
} dlpc_video_shape;

/* What a block's contexts depend on, besides the block itself. */
typedef struct dlpc_video_history {
    const dlpc_video_block *left; /* these two may be dlpc_video_outside */
    const dlpc_video_block *above;
    uint8_t refinement;                                       /* the last in this picture */
    uint8_t colours[DLPC_VIDEO_COLOURS][DLPC_VIDEO_CHANNELS]; /* the latest first */
} dlpc_video_history;

/* A block's mask as it is read, below the last two rows above it. A row's bit 0 is the mirror to
 * its left, and bit 9 that to its right. */
typedef struct dlpc_video_mask_rows {
    uint16_t at[2 + DLPC_VIDEO_SIDE];
} dlpc_video_mask_rows;

extern const dlpc_video_block dlpc_video_outside;

void dlpc_video_shape_init(dlpc_video_shape *shape, uint8_t grid);
void dlpc_video_contexts_reset(dlpc_video_contexts *contexts);

/* Which of the remembered colours this is; DLPC_VIDEO_COLOURS if none. */
uint32_t dlpc_video_find_colour(const dlpc_video_history *history, const uint8_t *colour);
/* Takes in the block's colour and refinement. The neighbours are the caller's to set. */
void dlpc_video_remember(dlpc_video_history *history, const dlpc_video_block *block);

/* Whether a row lies half a column to the right of its neighbours. */
static inline uint32_t dlpc_video_indent(uint8_t grid, uint32_t row)
{
    return grid != DLPC_OPEN_ORTHOGONAL && (row & 1) != (grid == DLPC_OPEN_DIAMOND_ODD_LEFT);
}

static inline uint32_t dlpc_video_least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t dlpc_video_size(int32_t level)
{
    return (uint32_t)(level < 0 ? -level : level);
}

static inline uint32_t dlpc_video_chance(const dlpc_video_context *context)
{
    return context->chance[0] | (uint32_t)context->chance[1] << 8;
}

/* A context learns quickly at first, and then steadies. */
static inline void dlpc_video_learn(dlpc_video_context *context, bool bit)
{
    const uint32_t seen = context->seen;
    const uint32_t shift = seen < 2 ? 2 : seen < 6 ? 3 : seen < 15 ? 4 : 5;
    uint32_t chance = dlpc_video_chance(context);
    chance = bit ? chance - (chance >> shift) : chance + ((2 * DLPC_VIDEO_EVEN - chance) >> shift);
    context->chance[0] = (uint8_t)chance;
    context->chance[1] = (uint8_t)(chance >> 8);
    context->seen = (uint8_t)(seen + (seen < 15));
}

static inline bool dlpc_video_has_colour(const dlpc_video_block *block)
{
    return block->masked || block->prediction == DLPC_VIDEO_FLAT;
}

/* Each row of the mask of a block that has none, for its neighbours' contexts. */
static inline uint8_t dlpc_video_implied_mask(const dlpc_video_block *block)
{
    return block->residual == DLPC_VIDEO_NONE ? 0xFF : 0;
}

static inline bool dlpc_video_is_masked(const dlpc_video_block *block, uint32_t place)
{
    return block->mask[place / DLPC_VIDEO_SIDE] >> place % DLPC_VIDEO_SIDE & 1;
}

static inline bool dlpc_video_same_vector(const int8_t *a, const int8_t *b)
{
    return a[0] == b[0] && a[1] == b[1];
}

/* The functions below give a context, or the first of a run of them. */

static inline uint32_t dlpc_video_prediction_contexts(const dlpc_video_history *history)
{
    return DLPC_VIDEO_AT_PREDICTION +
           3 * (4U * history->left->prediction + history->above->prediction);
}

/* 0 if neither neighbour moves, 1 if they move alike, and else 2. */
static inline uint32_t dlpc_video_motion_around(const dlpc_video_history *history)
{
    const int8_t *left = history->left->vector;
    return dlpc_video_same_vector(left, history->above->vector) ? left[0] || left[1] : 2;
}

static inline uint32_t dlpc_video_residual_contexts(const dlpc_video_history *history,
                                                    const dlpc_video_block *block)
{
    const uint32_t beside =
        history->left->residual ? history->left->residual : history->above->residual;
    return DLPC_VIDEO_AT_RESIDUAL + 3 * (4 * (block->prediction - 1U) + beside);
}

static inline uint32_t dlpc_video_masked_context(const dlpc_video_history *history,
                                                 const dlpc_video_block *block)
{
    return DLPC_VIDEO_AT_MASKED + 3 * (2 * (block->prediction - 1U) + (block->residual != 0)) +
           history->left->masked + history->above->masked;
}

static inline uint32_t dlpc_video_colour_contexts(const dlpc_video_block *block)
{
    return DLPC_VIDEO_AT_COLOUR + DLPC_VIDEO_COLOURS * (uint32_t)block->masked;
}

static inline uint32_t dlpc_video_refinement_contexts(const dlpc_video_history *history)
{
    return DLPC_VIDEO_AT_REFINEMENT + (DLPC_VIDEO_REFINEMENTS - 1U) * history->refinement;
}

static inline uint32_t dlpc_video_mask_contexts(const dlpc_video_block *block)
{
    const uint32_t kind = block->prediction != DLPC_VIDEO_MOTION ? 2 : !block->residual;
    return DLPC_VIDEO_AT_MASK + 16 * kind;
}

static inline void dlpc_video_mask_begin(dlpc_video_mask_rows *rows,
                                         const dlpc_video_history *history)
{
    for (uint32_t y = 0; y < 2; y++) {
        const uint32_t row = history->above->mask[DLPC_VIDEO_SIDE - 2 + y];
        rows->at[y] = (uint16_t)((row & 1) | row << 1 | (row & 0x80) << 2);
    }
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++)
        rows->at[2 + y] = history->left->mask[y] >> 7;
}

static inline void dlpc_video_mask_set(dlpc_video_mask_rows *rows, uint32_t x, uint32_t y, bool bit)
{
    rows->at[2 + y] |= (uint16_t)((uint32_t)bit * (x + 1 < DLPC_VIDEO_SIDE ? 2 : 6) << x);
}

/* The four nearest mirrors that come earlier, as a number to add to the mask's first context. */
static inline uint32_t dlpc_video_mask_around(const dlpc_video_mask_rows *rows, uint8_t grid,
                                              uint32_t x, uint32_t y)
{
    const uint32_t left = rows->at[2 + y] >> x & 1U;
    const uint32_t above = (uint32_t)rows->at[1 + y] >> x;
    if (grid == DLPC_OPEN_ORTHOGONAL)
        return left << 3 | (above & 7);
    return left << 3 | (rows->at[y] >> (x + 1) & 1U) << 2 |
           (above >> dlpc_video_indent(grid, y) & 3);
}

/* `earlier` has a bit for each earlier component that has levels. */
static inline uint32_t dlpc_video_coded_context(const dlpc_video_block *block, uint32_t component,
                                                uint32_t earlier)
{
    const uint32_t state = component ? 2 * component - 1 + (earlier >> (component - 1) & 1) : 0;
    return DLPC_VIDEO_AT_CODED + 2 * (5 * (block->residual - 1U) + state) +
           (block->prediction != DLPC_VIDEO_MOTION);
}

typedef struct dlpc_video_level_contexts {
    uint32_t nonzero;
    uint32_t size;
    uint32_t activity; /* how large the nearest levels are: 0 to 5 */
} dlpc_video_level_contexts;

/* For the level that is `index` in the order of coding, and lies at `place`. */
static inline dlpc_video_level_contexts
dlpc_video_contexts_of_level(const dlpc_video_shape *shape, const dlpc_video_block *block,
                             const dlpc_video_levels *levels, uint32_t component, uint32_t index,
                             uint32_t place)
{
    const bool dct = block->residual == DLPC_VIDEO_DCT;
    const uint8_t *near = shape->near[!dct][place];
    const int16_t *own = levels->at[component];
    const uint32_t sum = dlpc_video_size(own[near[0]]) + dlpc_video_size(own[near[1]]);
    const uint32_t activity = sum < 3 ? sum : sum < 5 ? 3 : sum < 10 ? 4 : 5;
    uint32_t band = 0;
    if (component) {
        band = dlpc_video_least(dlpc_video_size(levels->at[0][place]), 3) +
               4U * (dct ? index < 3 : component == 2 && levels->at[1][place]);
    } else if (dct) {
        band = dlpc_video_least(index, 3) + (index >= 6) + (index >= 12) + (index >= 24) +
               (index >= 40);
    } else {
        band = place ? (uint32_t)dlpc_video_is_masked(block, near[0]) +
                           dlpc_video_is_masked(block, near[1])
                     : 3;
        band += 4U * (block->prediction != DLPC_VIDEO_MOTION);
    }
    const uint32_t kind = 2 * (block->residual - 1U) + (component != 0);
    return (dlpc_video_level_contexts){
        DLPC_VIDEO_AT_NONZERO + 6 * (8 * kind + band) + activity,
        DLPC_VIDEO_AT_SIZE + DLPC_VIDEO_COUNT_CONTEXTS * (6 * kind + activity), activity};
}

static inline uint32_t dlpc_video_last_context(uint32_t component, uint32_t index, int32_t level,
                                               uint32_t activity)
{
    return DLPC_VIDEO_AT_LAST + 3 * (16U * (component != 0) + index / 4) +
           dlpc_video_least(dlpc_video_size(level) - 1 + (activity > 1), 2);
}

#endif
