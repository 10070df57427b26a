/* The stock FPGA's planes and their word codec. */
#ifndef DLPC_FORMATS_STOCK_PLANE_H
#define DLPC_FORMATS_STOCK_PLANE_H

#include "dlpc/settings.h"

enum {
    DLPC_STOCK_COLUMNS = 608,
    DLPC_STOCK_ROWS = 684,
    DLPC_STOCK_LINE_WORDS = 11,
    DLPC_STOCK_ROW_BYTES = DLPC_STOCK_COLUMNS / 8,
    DLPC_STOCK_PLANE_BYTES = DLPC_STOCK_ROW_BYTES * DLPC_STOCK_ROWS, /* in the layout of types.h */
    /* A word takes 4 bits when it is flat, and 67 at most when the shortest form is chosen. */
    DLPC_STOCK_MIN_CODED_BYTES = DLPC_STOCK_COLUMNS * DLPC_STOCK_LINE_WORDS * 4 / 8,
    DLPC_STOCK_MAX_CODED_BYTES = DLPC_STOCK_COLUMNS * DLPC_STOCK_LINE_WORDS * 67 / 8,
};

/* The bits of a line's last word that belong to no mirror. */
#define DLPC_STOCK_PADDING ((UINT64_C(1) << (DLPC_STOCK_LINE_WORDS * 64 - DLPC_STOCK_ROWS)) - 1)

/* A plane as stored: a line for each column, its top mirror in the first word's top bit. */
typedef struct dlpc_stock_plane {
    uint64_t lines[DLPC_STOCK_COLUMNS][DLPC_STOCK_LINE_WORDS];
} dlpc_stock_plane;

/* Writes at most DLPC_STOCK_MAX_CODED_BYTES, and returns how many. */
size_t dlpc_stock_plane_encode(const dlpc_stock_plane *plane, uint8_t *coded);

/* False unless the plane's last word ends in the last byte. */
bool dlpc_stock_plane_decode(const uint8_t *coded, size_t bytes, dlpc_stock_plane *plane);

/* Between the stored form and upright rows in the layout of types.h, where 1 is lit. They use the
 * module's polarity, flip and padding. */
void dlpc_stock_plane_to_rows(const dlpc_stock_plane *plane, const dlpc_stock_settings *module,
                              uint8_t *rows);
void dlpc_stock_plane_from_rows(dlpc_stock_plane *plane, const dlpc_stock_settings *module,
                                const uint8_t *rows);

/* The bytes that the codec would need for a plane of any array, in the layout of types.h. Each
 * column is a line, padded with unlit bits to a whole number of words. */
size_t dlpc_stock_plane_size(const dlpc_array *array, const uint8_t *plane);

#endif
