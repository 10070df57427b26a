/* The kernels that read a strip of cells for their trials, and write it back; see lanes.h. */
#ifndef DLPC_PICTURE_KERNELS_STRIP_LANES_H
#define DLPC_PICTURE_KERNELS_STRIP_LANES_H

#include "picture/kernels/lanes.h"
#include "picture/kernels/steps.h"
#include "picture/kernels/trial.h"

/* Colours that differ by less than this share of their light are grey: about one sRGB code each. */
#define GREY_TOLERANCE 0.03F

/* In a gradient a mirror is within this share of its surround, which allows for the steps of 8-bit
 * codes down to about code 15. At a line or an edge it is not. */
#define GRADIENT_TOLERANCE 0.05F

enum {
    REPEAT = DLPC_PATTERN_ROWS /* mirrors after which the pattern repeats, both down and across */
};

/* The lanes past `count` get -1, which is unlike any light. */
LANE_FUNCTION floats some_floats(const float *values, size_t count)
{
    if (count >= LANES)
        return FLOATS_AT(values);
    floats some = (floats){0} - 1;
    memcpy(&some, values, count * sizeof *values);
    return some;
}

LANE_FUNCTION ints some_levels(const uint16_t *levels, size_t count)
{
    halves some = {0};
    memcpy(&some, levels, (count < LANES ? count : LANES) * sizeof *levels);
    return AS_INTS(some);
}

LANE_FUNCTION ints unlike(floats light, const float *other, size_t count)
{
    return distance(light, some_floats(other, count)) > DLPC_FLAT_LIGHT;
}

/* Of `count` mirrors, which is at most LANES. */
LANE_FUNCTION ints facts_of(const dlpc_strip *strip, size_t row, size_t column, size_t count)
{
    const size_t at = row * strip->columns + column;
    const size_t to_right = strip->columns - column;
    const floats light = some_floats(strip->light + at, count);
    const floats surround = some_floats(strip->surround + at, count);
    const floats tint = distance(light, some_floats(strip->others[0] + at, count)) +
                        distance(light, some_floats(strip->others[1] + at, count));
    const ints background = some_levels(strip->background[row] + column % DLPC_SPAN_BLOCKS, LANES);
    const ints always = ~(ints){0};
    const ints left = column >= REPEAT ? unlike(light, strip->light + at - REPEAT, count) : always;
    const ints right =
        to_right > REPEAT ? unlike(light, strip->light + at + REPEAT, to_right - REPEAT) : always;
    return ((light != surround) & DLPC_UNLIKE_SURROUND) |
           ((some_levels(strip->levels + at, count) != background) & DLPC_UNLIKE_BACKGROUND) |
           ((light != some_floats(strip->last_light + at, count)) & DLPC_UNLIKE_LAST) |
           (unlike(light, strip->above + at, count) & DLPC_UNLIKE_ABOVE) |
           (unlike(light, strip->below + at, count) & DLPC_UNLIKE_BELOW) |
           (left & DLPC_UNLIKE_LEFT) | (right & DLPC_UNLIKE_RIGHT) |
           ((tint > surround * GREY_TOLERANCE) & DLPC_TINTED) |
           ((distance(light, surround) > light * GRADIENT_TOLERANCE) & DLPC_SHARP);
}

LANE_TARGET static void classify_strip(int32_t *facts, const dlpc_strip *strip)
{
    const dlpc_strip fixed = *strip; /* which no store can alias */
    memset(facts, 0, fixed.columns * sizeof *facts);
    for (size_t row = 0; row < DLPC_CELL_ROWS; row++) {
        size_t column = 0;
        for (; column + LANES <= fixed.columns; column += LANES) {
            const size_t at = row * fixed.columns + column;
            fetch_ahead(fixed.surround + at);
            fetch_ahead(fixed.last_light + at);
            fetch_ahead(fixed.others[0] + at);
            fetch_ahead(fixed.others[1] + at);
            fetch_ahead(fixed.below + at);
            INTS_AT(facts + column) |= facts_of(&fixed, row, column, LANES);
        }
        if (column < fixed.columns)
            INTS_AT(facts + column) |= facts_of(&fixed, row, column, fixed.columns - column);
    }
}

/* These deal a span's row out by column within a block. Compilers make shuffles of the loops. A
 * last span that has fewer than all its columns is padded with 0. */
LANE_TARGET static void deal_light(float out[restrict DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS],
                                   const float *row, size_t count)
{
    float padded[DLPC_SPAN_COLUMNS];
    if (count < DLPC_SPAN_COLUMNS)
        row = memcpy(memset(padded, 0, sizeof padded), row, count * sizeof *row);
    for (size_t block = 0; block < DLPC_SPAN_BLOCKS; block++)
#pragma GCC unroll 8
        for (size_t column = 0; column < DLPC_BLOCK_SIDE; column++)
            out[column][block] = row[block * DLPC_BLOCK_SIDE + column];
}

LANE_TARGET static void deal_levels(int32_t out[restrict DLPC_BLOCK_SIDE][DLPC_SPAN_BLOCKS],
                                    const uint16_t *row, size_t count)
{
    uint16_t padded[DLPC_SPAN_COLUMNS];
    if (count < DLPC_SPAN_COLUMNS)
        row = memcpy(memset(padded, 0, sizeof padded), row, count * sizeof *row);
    for (size_t block = 0; block < DLPC_SPAN_BLOCKS; block++)
#pragma GCC unroll 8
        for (size_t column = 0; column < DLPC_BLOCK_SIDE; column++)
            out[column][block] = row[block * DLPC_BLOCK_SIDE + column];
}

/* The planes that are not lagged come from the last frame or from the background. */
LANE_FUNCTION void predict_row(dlpc_cell_span *span, const dlpc_strip *strip, size_t row, size_t at,
                               size_t count, int32_t lagged)
{
    if (strip->last_levels) { /* then no plane is lagged */
        deal_levels(span->predicted[row], strip->last_levels + at, count);
        return;
    }
    const int32_t from_above = strip->lagged_levels && row < DLPC_CELL_LAG ? lagged : 0;
    if (from_above)
        deal_levels(span->predicted[row], strip->lagged_levels + at, count);
    for (size_t column = 0; column < DLPC_BLOCK_SIDE; column++)
        for (size_t lane = 0; lane < DLPC_SPAN_BLOCKS; lane += LANES) {
            int32_t *predicted = span->predicted[row][column] + lane;
            INTS_AT(predicted) =
                (INTS_AT(predicted) & from_above) | (strip->background[row][column] & ~lagged);
        }
}

/* Beside detail, the background was dithered in that detail's steps. */
LANE_FUNCTION void restore_background(dlpc_cell_span *span, const dlpc_strip *strip, size_t row,
                                      float light)
{
    for (size_t column = 0; column < DLPC_BLOCK_SIDE; column++)
        for (size_t lane = 0; lane < DLPC_SPAN_BLOCKS; lane += LANES) {
            int32_t *levels = span->levels[row][column] + lane;
            const ints restored =
                INTS_AT(span->tried[column / DLPC_CELL_COLUMNS] + lane) &
                ~unlike((floats){0} + light, span->light[row][column] + lane, LANES);
            INTS_AT(levels) =
                either(restored, (ints){0} + strip->background[row][column], INTS_AT(levels));
        }
}

LANE_TARGET static void load_span(dlpc_cell_span *span, const dlpc_strip *strip,
                                  size_t first_column, const dlpc_trial_rules *rules)
{
    const size_t count = strip->columns - first_column;
    for (size_t row = 0, at = first_column; row < DLPC_CELL_ROWS; row++, at += strip->columns) {
        deal_light(span->light[row], strip->light + at, count);
        deal_light(span->surround[row], strip->surround + at, count);
        deal_levels(span->levels[row], strip->levels + at, count);
        predict_row(span, strip, row, at, count, rules->lagged);
        if (rules->background > 0)
            restore_background(span, strip, row, rules->background);
    }
}

LANE_TARGET static void store_span(const dlpc_cell_span *span, const dlpc_strip *strip,
                                   size_t first_column)
{
    const size_t count = strip->columns - first_column;
    for (size_t row = 0, at = first_column; row < DLPC_CELL_ROWS; row++, at += strip->columns) {
        uint16_t levels[DLPC_SPAN_COLUMNS];
        for (size_t block = 0; block < DLPC_SPAN_BLOCKS; block++)
#pragma GCC unroll 8
            for (size_t column = 0; column < DLPC_BLOCK_SIDE; column++)
                levels[block * DLPC_BLOCK_SIDE + column] =
                    (uint16_t)span->levels[row][column][block];
        memcpy(strip->levels + at, levels,
               count < DLPC_SPAN_COLUMNS ? count * sizeof *levels : sizeof levels);
    }
}

#endif
