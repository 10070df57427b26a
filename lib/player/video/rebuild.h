/* Turns a parsed block into codes. The functions are inline so that the packer, which must get the
 * same codes, can compile them for its vector units. A shift of a negative number rounds down. */
#ifndef DLPC_PLAYER_VIDEO_REBUILD_H
#define DLPC_PLAYER_VIDEO_REBUILD_H

#include "syntax.h"

#include <stddef.h>

enum {
    DLPC_VIDEO_FRACTION = 4,     /* bits after the point in a residual */
    DLPC_VIDEO_COSINE_BITS = 9,  /* and in a cosine */
    DLPC_VIDEO_PCM_INDEX = 31,   /* a mirror's step is that of this frequency */
    DLPC_VIDEO_STEP_OFFSET = 12, /* a step is in proportion to this and the index together */
    /* What motion reads of the picture before: a block, a row above and below, and a column. */
    DLPC_VIDEO_PATCH_ROWS = DLPC_VIDEO_SIDE + 2,
    DLPC_VIDEO_PATCH_COLUMNS = DLPC_VIDEO_SIDE + 2,
};

/* Codes by channel, row and column. Its sides are whole blocks. */
typedef struct dlpc_video_picture {
    uint8_t *codes;
    uint32_t columns;
    uint32_t rows;
    uint8_t grid;
} dlpc_video_picture;

/* A block's first mirror. */
typedef struct dlpc_video_spot {
    uint32_t column;
    uint32_t row;
} dlpc_video_spot;

typedef struct dlpc_video_codes {
    uint8_t at[DLPC_VIDEO_CHANNELS][DLPC_VIDEO_MIRRORS];
} dlpc_video_codes;

/* By frequency, then by mirror. */
extern const int16_t dlpc_video_cosines[DLPC_VIDEO_SIDE][DLPC_VIDEO_SIDE];

static inline uint32_t dlpc_video_whole_blocks(uint32_t mirrors)
{
    return (mirrors + DLPC_VIDEO_SIDE - 1) / DLPC_VIDEO_SIDE * DLPC_VIDEO_SIDE;
}

static inline uint8_t *dlpc_video_row(const dlpc_video_picture *picture, uint32_t channel,
                                      uint32_t row)
{
    return picture->codes + (size_t)(channel * picture->rows + row) * picture->columns;
}

static inline int32_t dlpc_video_clamp(int32_t value, int32_t least, int32_t most)
{
    return value < least ? least : value > most ? most : value;
}

static inline int16_t dlpc_video_saturate(int32_t value)
{
    return (int16_t)dlpc_video_clamp(value, INT16_MIN, INT16_MAX);
}

/* What a level of 1 stands for, at `index` in the order of frequencies. */
static inline int32_t dlpc_video_step(uint32_t picture_step, uint32_t refinement,
                                      uint32_t component, uint32_t index)
{
    const uint32_t step = picture_step > 2 * refinement ? picture_step - 2 * refinement : 0;
    const uint32_t scale = component == 2 ? 3 : 4 + component;
    return (
        int32_t)((((4 + step % 4) << step / 4) * scale * (DLPC_VIDEO_STEP_OFFSET + index) + 32) >>
                 6);
}

/* Where motion takes a block's mirrors from, relative to each mirror's own place. */
typedef struct dlpc_video_taps {
    int32_t column; /* of the patch's corner */
    int32_t row;
    uint8_t x[2][4]; /* in the patch, for even and odd rows */
    uint8_t y[4];
    uint8_t weight[4];
} dlpc_video_taps;

static inline void dlpc_video_find_taps(dlpc_video_taps *taps, uint8_t grid, dlpc_video_spot spot,
                                        const int8_t *vector)
{
    const int32_t u = vector[0] >> 2;
    const int32_t v = vector[1] >> 2;
    const bool diamond = grid != DLPC_OPEN_ORTHOGONAL;
    taps->column = (int32_t)spot.column + (diamond ? (u + v) >> 1 : u);
    taps->row = (int32_t)spot.row + (diamond ? u - v - 1 : v);
    for (uint32_t tap = 0; tap < 4; tap++) {
        const uint32_t du = tap & 1;
        const uint32_t dv = tap >> 1;
        const uint32_t a = (uint32_t)vector[0] & 3;
        const uint32_t b = (uint32_t)vector[1] & 3;
        taps->weight[tap] = (uint8_t)((du ? a : 4 - a) * (dv ? b : 4 - b));
        taps->y[tap] = (uint8_t)(diamond ? 1 + du - dv : dv);
        for (uint32_t row = 0; row < 2; row++) {
            const uint32_t halves = ((uint32_t)(u + v) & 1) + dlpc_video_indent(grid, row);
            taps->x[row][tap] = (uint8_t)(diamond ? (halves + du + dv) / 2 : du);
        }
    }
}

/* One channel's patch. At the picture's edge it is gathered into `spare`. */
static inline const uint8_t *dlpc_video_patch(const dlpc_video_picture *from, uint32_t channel,
                                              const dlpc_video_taps *taps, uint8_t *spare,
                                              size_t *stride)
{
    const int32_t columns = (int32_t)from->columns;
    const int32_t rows = (int32_t)from->rows;
    *stride = from->columns;
    if (taps->column >= 0 && taps->column + DLPC_VIDEO_PATCH_COLUMNS <= columns && taps->row >= 0 &&
        taps->row + DLPC_VIDEO_PATCH_ROWS <= rows)
        return dlpc_video_row(from, channel, (uint32_t)taps->row) + taps->column;
    *stride = DLPC_VIDEO_PATCH_COLUMNS;
    for (int32_t y = 0; y < DLPC_VIDEO_PATCH_ROWS; y++) {
        const uint8_t *row =
            dlpc_video_row(from, channel, (uint32_t)dlpc_video_clamp(taps->row + y, 0, rows - 1));
        for (int32_t x = 0; x < DLPC_VIDEO_PATCH_COLUMNS; x++)
            spare[y * DLPC_VIDEO_PATCH_COLUMNS + x] =
                row[dlpc_video_clamp(taps->column + x, 0, columns - 1)];
    }
    return spare;
}

static inline void dlpc_video_move(uint8_t *restrict out, const dlpc_video_picture *from,
                                   uint32_t channel, const dlpc_video_taps *taps)
{
    uint8_t spare[DLPC_VIDEO_PATCH_ROWS * DLPC_VIDEO_PATCH_COLUMNS];
    size_t stride = 0;
    const uint8_t *patch = dlpc_video_patch(from, channel, taps, spare, &stride);
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++, patch += stride) {
        const uint8_t *at[4];
        for (uint32_t tap = 0; tap < 4; tap++)
            at[tap] = patch + taps->y[tap] * stride + taps->x[y & 1][tap];
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            out[y * DLPC_VIDEO_SIDE + x] =
                (uint8_t)((uint16_t)(taps->weight[0] * at[0][x] + taps->weight[1] * at[1][x] +
                                     taps->weight[2] * at[2][x] + taps->weight[3] * at[3][x] + 8) >>
                          4);
    }
}

/* All are read before any is written, so that a compiler may move them as one word. */
static inline void dlpc_video_copy_row(uint8_t *to, const uint8_t *from)
{
    uint8_t row[DLPC_VIDEO_SIDE];
    for (size_t x = 0; x < DLPC_VIDEO_SIDE; x++)
        row[x] = from[x];
    for (size_t x = 0; x < DLPC_VIDEO_SIDE; x++)
        to[x] = row[x];
}

/* From the row above the block and the column to its left, each counting more where it is near. */
static inline void dlpc_video_blend(uint8_t *restrict out, const dlpc_video_picture *picture,
                                    uint32_t channel, dlpc_video_spot spot)
{
    const uint8_t *corner = dlpc_video_row(picture, channel, spot.row) + spot.column;
    uint8_t above[DLPC_VIDEO_MIRRORS];
    uint8_t left[DLPC_VIDEO_MIRRORS];
    for (size_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        const uint8_t code = spot.column ? (corner + y * picture->columns)[-1] : 0;
        for (size_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            left[y * DLPC_VIDEO_SIDE + x] = code;
        dlpc_video_copy_row(above + y * DLPC_VIDEO_SIDE,
                            spot.row ? corner - picture->columns : left + y * DLPC_VIDEO_SIDE);
    }
    const uint8_t *side = spot.column ? left : above; /* one that is missing repeats the other */
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++) {
        const uint8_t share = (uint8_t)(8 + i % DLPC_VIDEO_SIDE - i / DLPC_VIDEO_SIDE);
        out[i] = (uint8_t)((uint16_t)(above[i] * share + side[i] * (16 - share) + 8) >> 4);
    }
}

static inline void dlpc_video_load(dlpc_video_codes *restrict codes, const dlpc_video_picture *from,
                                   dlpc_video_spot spot)
{
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        const uint8_t *row = dlpc_video_row(from, channel, spot.row) + spot.column;
        for (size_t y = 0; y < DLPC_VIDEO_SIDE; y++, row += from->columns)
            dlpc_video_copy_row(codes->at[channel] + y * DLPC_VIDEO_SIDE, row);
    }
}

static inline void dlpc_video_store(const dlpc_video_codes *restrict codes,
                                    const dlpc_video_picture *to, dlpc_video_spot spot)
{
    const size_t stride = to->columns;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        uint8_t *row = dlpc_video_row(to, channel, spot.row) + spot.column;
        for (size_t y = 0; y < DLPC_VIDEO_SIDE; y++, row += stride)
            dlpc_video_copy_row(row, codes->at[channel] + y * DLPC_VIDEO_SIDE);
    }
}

/* `before` is NULL in a key picture. */
static inline void dlpc_video_predict(dlpc_video_codes *codes, const dlpc_video_block *block,
                                      const dlpc_video_picture *picture,
                                      const dlpc_video_picture *before, dlpc_video_spot spot)
{
    const bool flat = block->prediction == DLPC_VIDEO_FLAT;
    if (block->prediction == DLPC_VIDEO_BLEND) {
        for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
            dlpc_video_blend(codes->at[channel], picture, channel, spot);
    } else if (flat || !before) {
        for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
            const uint8_t code = flat ? block->colour[channel] : 0;
            for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++)
                codes->at[channel][place] = code;
        }
    } else if (block->vector[0] || block->vector[1]) {
        dlpc_video_taps taps;
        dlpc_video_find_taps(&taps, before->grid, spot, block->vector);
        for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
            dlpc_video_move(codes->at[channel], before, channel, &taps);
    } else {
        dlpc_video_load(codes, before, spot);
    }
}

static inline int16_t dlpc_video_descale(int32_t sum)
{
    return dlpc_video_saturate((sum + (1 << (DLPC_VIDEO_COSINE_BITS - 1))) >>
                               DLPC_VIDEO_COSINE_BITS);
}

/* Along the rows first, where most coefficients are 0, and then down the columns. */
static inline void dlpc_video_inverse_dct(int16_t *restrict values)
{
    int16_t rows[DLPC_VIDEO_SIDE][DLPC_VIDEO_SIDE];
    uint32_t used = 0;
    for (uint32_t v = 0; v < DLPC_VIDEO_SIDE; v++) {
        int32_t sums[DLPC_VIDEO_SIDE];
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            sums[x] = 0;
        for (uint32_t u = 0; u < DLPC_VIDEO_SIDE; u++) {
            const int32_t value = values[v * DLPC_VIDEO_SIDE + u];
            for (uint32_t x = 0; value && x < DLPC_VIDEO_SIDE; x++)
                sums[x] += value * dlpc_video_cosines[u][x];
            used = value ? v + 1 : used;
        }
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            rows[v][x] = dlpc_video_descale(sums[x]);
    }
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        int32_t sums[DLPC_VIDEO_SIDE];
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            sums[x] = 0;
        for (uint32_t v = 0; v < used; v++)
            for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
                sums[x] += rows[v][x] * dlpc_video_cosines[v][y];
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            values[y * DLPC_VIDEO_SIDE + x] = dlpc_video_descale(sums[x]);
    }
}

/* What DPCM adds at a mirror. */
static inline int32_t dlpc_video_carried(const dlpc_video_shape *shape, const int16_t *values,
                                         uint32_t place)
{
    return (values[shape->near[1][place][0]] + values[shape->near[1][place][1]]) >> 1;
}

/* Fills DLPC_VIDEO_PLACES values with one component of the residual. */
static inline void dlpc_video_dequantise(int16_t *restrict values, const dlpc_video_shape *shape,
                                         const dlpc_video_block *block, const int16_t *levels,
                                         uint32_t picture_step, uint32_t component)
{
    int32_t any = 0;
    for (uint32_t place = 0; place < DLPC_VIDEO_PLACES; place++) {
        values[place] = 0;
        any |= levels[place];
    }
    if (!any)
        return;
    if (block->residual == DLPC_VIDEO_DCT) {
        for (uint32_t index = 0; index < DLPC_VIDEO_MIRRORS; index++)
            if (levels[shape->scan[index]])
                values[shape->scan[index]] = dlpc_video_saturate(
                    levels[shape->scan[index]] *
                    dlpc_video_step(picture_step, block->refinement, component, index));
        dlpc_video_inverse_dct(values);
        return;
    }
    const int32_t step =
        dlpc_video_step(picture_step, block->refinement, component, DLPC_VIDEO_PCM_INDEX);
    const bool carries = block->residual == DLPC_VIDEO_DPCM;
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++)
        if (!dlpc_video_is_masked(block, place))
            values[place] = dlpc_video_saturate(
                levels[place] * step + (carries ? dlpc_video_carried(shape, values, place) : 0));
}

static inline uint8_t dlpc_video_corrected(uint8_t code, int32_t residual)
{
    const int32_t whole = (residual + (1 << (DLPC_VIDEO_FRACTION - 1))) >> DLPC_VIDEO_FRACTION;
    return (uint8_t)dlpc_video_clamp(code + whole, 0, UINT8_MAX);
}

/* Adds the residual to the prediction in `codes`, and applies the mask. */
static inline void dlpc_video_correct(dlpc_video_codes *restrict codes,
                                      const dlpc_video_shape *shape, const dlpc_video_block *block,
                                      const dlpc_video_levels *levels, uint32_t picture_step)
{
    if (block->residual != DLPC_VIDEO_NONE) {
        dlpc_video_levels values;
        for (uint32_t component = 0; component < DLPC_VIDEO_CHANNELS; component++)
            dlpc_video_dequantise(values.at[component], shape, block, levels->at[component],
                                  picture_step, component);
        for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
            const int32_t grey = values.at[0][place];
            const int32_t orange = values.at[1][place];
            const int32_t purple = values.at[2][place];
            codes->at[0][place] = dlpc_video_corrected(codes->at[0][place], grey + purple + orange);
            codes->at[1][place] = dlpc_video_corrected(codes->at[1][place], grey - 2 * purple);
            codes->at[2][place] = dlpc_video_corrected(codes->at[2][place], grey + purple - orange);
        }
    }
    for (uint32_t place = 0; block->masked && place < DLPC_VIDEO_MIRRORS; place++)
        if (dlpc_video_is_masked(block, place))
            for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
                codes->at[channel][place] = block->colour[channel];
}

#endif
