/* Sizes 64 columns at once, straight from the rows: a part of a column is flat where the AND and
 * the OR of its rows agree, so nothing need be transposed. */
#include "formats/stock/plane.h"

#include <string.h>

#define LANES UINT64_C(0x0101010101010101)

enum {
    PARTS = 8 + 4 + 2 + 1 /* of a word, in all four modes; the narrowest come first */
};

/* Sets one bit a column in mixed[part], where that part holds both a 0 and a 1. */
static void find_mixed(const uint8_t *at, size_t row_bytes, size_t bytes, uint32_t rows,
                       uint64_t mixed[PARTS])
{
    uint64_t any[PARTS] = {0};
    uint64_t all[PARTS];
    memset(all, 0xFF, sizeof all);
    for (uint32_t row = 0; row < 64; row++) {
        uint64_t bits = 0;
        if (row < rows && bytes == sizeof bits)
            memcpy(&bits, at + row * row_bytes, sizeof bits);
        else if (row < rows)
            memcpy(&bits, at + row * row_bytes, bytes);
        any[row / 8] |= bits;
        all[row / 8] &= bits;
    }
    for (uint32_t part = 8, half = 0; part < PARTS; part++, half += 2) {
        any[part] = any[half] | any[half + 1];
        all[part] = all[half] & all[half + 1];
    }
    for (uint32_t part = 0; part < PARTS; part++)
        mixed[part] = any[part] ^ all[part];
}

/* The lesser of each pair of bytes, all below 128. */
static uint64_t least_lanes(uint64_t a, uint64_t b)
{
    const uint64_t b_wins = (((a | LANES << 7) - b) >> 7 & LANES) * 0xFF;
    return (b & b_wins) | (a & ~b_wins);
}

/* The bits that 64 words need beyond the 4 of a flat one. */
static size_t extra_bits(const uint64_t mixed[PARTS])
{
    size_t total = 0;
    for (uint32_t bit = 0; bit < 8; bit++) {
        uint64_t best = 127 * LANES;
        const uint64_t *part = mixed;
        for (uint32_t parts = 8; parts > 0; parts /= 2) {
            uint64_t count = 0;
            for (uint32_t i = 0; i < parts; i++)
                count += *part++ >> bit & LANES;
            best = least_lanes(best, (2 * parts - 2) * LANES + count * (64 / parts - 1));
        }
        const uint64_t pairs = (best & 0x00FF00FF00FF00FF) + (best >> 8 & 0x00FF00FF00FF00FF);
        total += pairs * 0x0001000100010001 >> 48;
    }
    return total;
}

size_t dlpc_stock_plane_size(const dlpc_array *array, const uint8_t *plane)
{
    const size_t row_bytes = dlpc_row_bytes(array);
    size_t bits = 0;
    for (uint32_t top = 0; top < array->rows; top += 64) {
        bits += 4 * (size_t)array->columns;
        for (size_t x = 0; x < row_bytes; x += 8) {
            uint64_t mixed[PARTS];
            find_mixed(plane + top * row_bytes + x, row_bytes,
                       row_bytes - x < 8 ? row_bytes - x : 8, array->rows - top, mixed);
            if (mixed[PARTS - 1])
                bits += extra_bits(mixed);
        }
    }
    return (bits + 7) / 8;
}
