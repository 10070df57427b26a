/* The trial of several sets of levels for each cell: what cells.c and the kernels share.
 *
 * A cell is 2 x 4 mirrors, numbered along its rows, and costs bytes in each plane where it
 * differs from its prediction. An error times its mirror's weight is a weighted error; the square
 * of that is in the bytes that the error is worth.
 *
 * Cells are chosen in strips four rows high, from the top. Within a strip, the cell at the first
 * place of every block of 8 x 8 is chosen, then that at the second, and so on. Cells at one place
 * do not depend on each other, so a vector has one in each lane. */
#ifndef DLPC_PICTURE_KERNELS_TRIAL_H
#define DLPC_PICTURE_KERNELS_TRIAL_H

#include "picture/quantise/background.h"

enum {
    DLPC_CELL_COLUMNS = 2,
    DLPC_CELL_ROWS = 4,
    DLPC_CELL = DLPC_CELL_COLUMNS * DLPC_CELL_ROWS,
    DLPC_BLOCK_SIDE = 8,
    DLPC_PLACES = DLPC_BLOCK_SIDE / DLPC_CELL_COLUMNS, /* of a cell, across its block */
    DLPC_SPAN_BLOCKS = 16,                             /* the lanes of the widest vector */
    DLPC_SPAN_COLUMNS = DLPC_SPAN_BLOCKS * DLPC_BLOCK_SIDE,
    /* A mirror is predicted by the one this many rows above, which is in the same column on either
     * grid. Lags of 1 and 4 gave images about a tenth larger, and a lag for each plane gained
     * nothing. */
    DLPC_CELL_LAG = 2,
    /* Of the mirrors before it in its cell, only the last four are a mirror's neighbours. */
    DLPC_CELL_LINKS = 4,
    /* A cell leaves an error for each mirror, and then their sum. */
    DLPC_CELL_ERRORS = DLPC_CELL + 1,
    DLPC_MAX_TERMS = 9, /* eight neighbours and a streak */
};

/* What a codec tells the quantiser about the flash that levels take. */
typedef struct dlpc_level_costs {
    float cell_bytes;     /* for each plane in which a cell differs from its prediction */
    float block_bytes;    /* more, if no earlier cell of its block differs in that plane */
    float ordered_share;  /* of those bytes, where the cell keeps its ordered dither */
    float fill_error;     /* the share of a step that rounding may move a flat fill by */
    bool from_last_frame; /* a level that the last frame has too can cost nothing */
} dlpc_level_costs;

/* What holds for a whole channel. */
typedef struct dlpc_trial_rules {
    dlpc_level_costs costs;
    /* How much a mirror's weighted error adds to that of the mirror 1 to 4 places before it. */
    float links[DLPC_CELL][DLPC_CELL_LINKS];
    float weight;      /* of an error of one level at full light */
    float mean_weight; /* of a cell's summed error, as a share of a mirror's */
    float background;  /* mirrors with this light keep their dither, as black and white do */
    int32_t top;       /* the highest level */
    int32_t lagged;    /* the planes that DLPC_CELL_LAG predicts, as the bits of a level */
} dlpc_trial_rules;

/* One strip of a channel. The arrays start at its first mirror. */
typedef struct dlpc_strip {
    size_t columns;
    const float *light;
    const float *surround;
    uint16_t *levels;
    /* The light that it is compared with. Where there is none, these point at its own. */
    const float *last_light;
    const float *others[2];
    const float *above; /* these two are DLPC_PATTERN_ROWS away */
    const float *below;
    /* The last frame's levels if they predict these; otherwise NULL, and the background does. */
    const uint16_t *last_levels;
    const uint16_t *lagged_levels; /* DLPC_CELL_LAG rows above; NULL in the first strip */
    uint16_t background[DLPC_CELL_ROWS][DLPC_SPAN_BLOCKS]; /* its pattern, a vector wide */
} dlpc_strip;

/* What is true of some mirror in a column of a strip. */
typedef enum dlpc_fact {
    DLPC_UNLIKE_SURROUND = 1 << 0,
    DLPC_UNLIKE_BACKGROUND = 1 << 1, /* in its level */
    DLPC_UNLIKE_LAST = 1 << 2,
    DLPC_UNLIKE_ABOVE = 1 << 3, /* these four are where the dither's pattern comes again */
    DLPC_UNLIKE_BELOW = 1 << 4,
    DLPC_UNLIKE_LEFT = 1 << 5,
    DLPC_UNLIKE_RIGHT = 1 << 6,
    DLPC_TINTED = 1 << 7, /* it is no grey */
    DLPC_SHARP = 1 << 8,  /* it is in no gradient */
} dlpc_fact;

/* Part of a strip, by row, column within a block, and block. */
typedef struct dlpc_cell_span {
    float light[DLPC_CELL_ROWS][DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS];
    float surround[DLPC_CELL_ROWS][DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS];
    /* The levels that cost nothing. Below the first DLPC_CELL_LAG rows the `lagged` planes are 0.
     */
    int32_t predicted[DLPC_CELL_ROWS][DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS];
    /* Before a cell's trial: ordered dither, which is tried too. After it: the best. */
    int32_t levels[DLPC_CELL_ROWS][DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS];
    int32_t tried[DLPC_PLACES][DLPC_SPAN_BLOCKS]; /* all ones for a cell that needs a trial */
} dlpc_cell_span;

/* The weighted errors that cells at one place see and leave. Each array has a value for every block
 * of the strip. */
typedef struct dlpc_cell_errors {
    struct {
        uint32_t count;
        const float *errors[DLPC_MAX_TERMS];
        float shares[DLPC_MAX_TERMS];
    } seen[DLPC_CELL_ERRORS];
    float *left[DLPC_CELL_ERRORS];
    /* The planes in which a block of 8 x 8 has been paid for. The cell's are added. */
    int32_t *paid;
} dlpc_cell_errors;

#endif
