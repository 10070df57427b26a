#include "formats/stock/plane.h"

#include <string.h>

enum {
    MODES = 4 /* a word's parts have 8 << mode bits */
};

static uint64_t low_bits(uint32_t count)
{
    return UINT64_MAX >> (64 - count);
}

typedef struct bit_writer {
    uint8_t *at;
    uint64_t held;
    uint32_t count; /* below 8 between calls */
} bit_writer;

/* At most 32 bits at a time. */
static void put_bits(bit_writer *writer, uint64_t bits, uint32_t count)
{
    writer->held = writer->held << count | bits;
    for (writer->count += count; writer->count >= 8; writer->count -= 8)
        *writer->at++ = (uint8_t)(writer->held >> (writer->count - 8));
}

/* The top bit of each part that holds both a 0 and a 1. */
static uint64_t mixed_parts(uint64_t word, uint32_t mode)
{
    static const uint64_t tops[MODES] = {0x8080808080808080, 0x8000800080008000, 0x8000000080000000,
                                         0x8000000000000000};
    const uint64_t changes = (word ^ word >> 1) & ~tops[mode];
    return (changes + ~tops[mode]) & tops[mode];
}

static uint32_t shortest_mode(uint64_t word)
{
    uint32_t best = 0;
    uint32_t best_bits = UINT32_MAX;
    for (uint32_t mode = 0; mode < MODES; mode++) {
        const uint32_t mixed =
            (uint32_t)((mixed_parts(word, mode) >> 7) * 0x0101010101010101 >> 56);
        const uint32_t bits = (16U >> mode) + mixed * ((8U << mode) - 1);
        if (bits <= best_bits) {
            best = mode;
            best_bits = bits;
        }
    }
    return best;
}

static void put_word(bit_writer *writer, uint64_t word)
{
    const uint32_t mode = word == 0 || word == UINT64_MAX ? MODES - 1 : shortest_mode(word);
    const uint32_t width = 8U << mode;
    put_bits(writer, mode, 2);
    for (uint32_t end = width; end <= 64; end += width) {
        const uint64_t part = word >> (64 - end) & low_bits(width);
        if (part == 0 || part == low_bits(width)) {
            put_bits(writer, 2 | (part & 1), 2);
            continue;
        }
        put_bits(writer, part >> width / 2, 1 + width / 2);
        put_bits(writer, part & low_bits(width / 2), width / 2);
    }
}

size_t dlpc_stock_plane_encode(const dlpc_stock_plane *plane, uint8_t *coded)
{
    bit_writer writer = {0};
    writer.at = coded;
    for (uint32_t column = 0; column < DLPC_STOCK_COLUMNS; column++)
        for (uint32_t word = 0; word < DLPC_STOCK_LINE_WORDS; word++)
            put_word(&writer, plane->lines[column][word]);
    put_bits(&writer, 0, 7);
    return (size_t)(writer.at - coded);
}

typedef struct bit_reader {
    const uint8_t *data;
    size_t bytes;
    size_t taken; /* counts on past the end, where zeros are read */
    uint64_t held;
    uint32_t count;
} bit_reader;

/* At most 32 bits at a time. */
static inline uint64_t get_bits(bit_reader *reader, uint32_t count)
{
    for (; reader->count < count; reader->count += 8, reader->taken++)
        reader->held =
            reader->held << 8 | (reader->taken < reader->bytes ? reader->data[reader->taken] : 0);
    reader->count -= count;
    return reader->held >> reader->count & low_bits(count);
}

static uint64_t get_word(bit_reader *reader)
{
    const uint32_t width = 8U << get_bits(reader, 2);
    uint64_t word = 0;
    for (uint32_t end = width; end <= 64; end += width) {
        uint64_t part = 0;
        if (get_bits(reader, 1)) {
            part = get_bits(reader, 1) * low_bits(width);
        } else {
            part = get_bits(reader, width / 2) << width / 2;
            part |= get_bits(reader, width / 2);
        }
        word |= part << (64 - end);
    }
    return word;
}

bool dlpc_stock_plane_decode(const uint8_t *coded, size_t bytes, dlpc_stock_plane *plane)
{
    bit_reader reader = {.data = coded, .bytes = bytes};
    for (uint32_t column = 0; column < DLPC_STOCK_COLUMNS && reader.taken <= bytes; column++)
        for (uint32_t word = 0; word < DLPC_STOCK_LINE_WORDS; word++)
            plane->lines[column][word] = get_word(&reader);
    return reader.taken == bytes;
}

/* Transposes 8 x 8 bits, by swapping ever larger blocks across the diagonal. */
static uint64_t transposed(uint64_t block)
{
    static const uint64_t masks[] = {0x00AA00AA00AA00AA, 0x0000CCCC0000CCCC, 0x00000000F0F0F0F0};
    for (uint32_t i = 0; i < 3; i++) {
        const uint64_t swapped = (block ^ block >> (7U << i)) & masks[i];
        block ^= swapped | swapped << (7U << i);
    }
    return block;
}

static uint32_t stored_column(const dlpc_stock_settings *module, uint32_t column)
{
    return module->flip & DLPC_FLIP_H ? DLPC_STOCK_COLUMNS - 1 - column : column;
}

static size_t upright_row_offset(const dlpc_stock_settings *module, uint32_t row)
{
    return (module->flip & DLPC_FLIP_V ? DLPC_STOCK_ROWS - 1 - row : row) * DLPC_STOCK_ROW_BYTES;
}

void dlpc_stock_plane_to_rows(const dlpc_stock_plane *plane, const dlpc_stock_settings *module,
                              uint8_t *rows)
{
    for (uint32_t x = 0; x < DLPC_STOCK_ROW_BYTES; x++)
        for (uint32_t top = 0; top < DLPC_STOCK_ROWS; top += 8) {
            uint64_t block = 0;
            for (uint32_t i = 0; i < 8; i++) {
                const uint64_t word = plane->lines[stored_column(module, x * 8 + i)][top / 64];
                block = block << 8 | (word >> (56 - top % 64) & 0xFF);
            }
            block = transposed(module->lit_is_one ? block : ~block);
            for (uint32_t i = 0; i < 8 && top + i < DLPC_STOCK_ROWS; i++)
                rows[upright_row_offset(module, top + i) + x] = (uint8_t)(block >> (56 - 8 * i));
        }
}

void dlpc_stock_plane_from_rows(dlpc_stock_plane *plane, const dlpc_stock_settings *module,
                                const uint8_t *rows)
{
    const uint8_t unlit = module->lit_is_one ? 0 : 0xFF;
    const uint8_t padding = module->pad_is_one ? 0xFF : 0;
    memset(plane, 0, sizeof *plane);
    for (uint32_t x = 0; x < DLPC_STOCK_ROW_BYTES; x++)
        for (uint32_t top = 0; top < DLPC_STOCK_LINE_WORDS * 64; top += 8) {
            uint64_t block = 0;
            for (uint32_t row = top; row < top + 8; row++) {
                const bool mirror = row < DLPC_STOCK_ROWS;
                block <<= 8;
                block |= mirror ? rows[upright_row_offset(module, row) + x] ^ unlit : padding;
            }
            block = transposed(block);
            for (uint32_t i = 0; i < 8; i++)
                plane->lines[stored_column(module, x * 8 + i)][top / 64] |=
                    (block >> (56 - 8 * i) & 0xFF) << (56 - top % 64);
        }
}
