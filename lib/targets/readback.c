#include "targets/readback.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/text.h"
#include "formats/ihex/records.h"
#include "formats/open/layout.h"
#include "formats/stock/map.h"

#include <stdio.h>
#include <string.h>

enum {
    WINDOW_STEP = 16 << 20,      /* processors map a flash at a multiple of this */
    STOCK_SCAN_LIMIT = 16 << 20, /* many times the stock FPGA's bitstream */
    PIECE_BYTES = 64 << 10,
    PIECE_OVERLAP_BYTES = 4096, /* more than lies between the stock block's first two tags */
    MOST_PREAMBLE_BYTES = 64 << 10,
    COMMAND_BYTES = 128,
};

/* The index of each row is what the swap XORs an address with. */
static const struct {
    const char *words;
    const char *filter; /* of srec_cat, which undoes it */
} SWAPS[] = {
    {"", ""},
    {"the bytes of each 16-bit word are swapped", " -byte-swap 2"},
    {"the halves of each 32-bit word are swapped", " -byte-swap 2 -byte-swap 4"},
    {"the bytes of each 32-bit word are swapped", " -byte-swap 4"},
};

typedef struct byte_order {
    uint32_t swap; /* a row of SWAPS */
    bool reversed; /* the bits of each byte */
} byte_order;

static const char *srec_cat_name(dlpc_file_format format)
{
    return format == DLPC_FORMAT_BIN   ? "-binary"
           : format == DLPC_FORMAT_HEX ? "-intel"
                                       : "-motorola";
}

/* Where address 0 of the flash lies, given the bytes that records put from `origin` on. Records may
 * leave out erased bytes, so that need not be `origin`. */
static uint64_t find_base(const dlpc_buffer *flash, uint64_t origin)
{
    for (size_t at = 0; at + DLPC_HEADER_BYTES <= flash->bytes && at < DLPC_OPEN_SCAN_LIMIT;
         at += DLPC_OPEN_SCAN_STEP) {
        const uint32_t own = dlpc_get32(flash->data + at + DLPC_HEADER_AT_OWN_ADDRESS);
        if (own <= origin + at && own % DLPC_OPEN_SCAN_STEP == 0 &&
            dlpc_starts_header(flash->data + at, own))
            return origin + at - own;
    }
    /* A stock image does not record its own address, but it starts with its bitstream. */
    const uint32_t block = dlpc_stock_map_find((dlpc_stock_flash){flash->data, flash->bytes});
    const bool has_bitstream = block >= DLPC_RECORD_ORIGIN_STEP;
    const bool in_usual_sector = (origin + block) % WINDOW_STEP / DLPC_RECORD_ORIGIN_STEP ==
                                 DLPC_STOCK_BITSTREAM_BYTES / DLPC_RECORD_ORIGIN_STEP;
    return has_bitstream && !in_usual_sector ? origin : origin - origin % WINDOW_STEP;
}

dlpc_status dlpc_readback_check_base(const uint8_t *text, size_t bytes, dlpc_file_format format,
                                     dlpc_error *error)
{
    const uint64_t origin = dlpc_records_origin(text, bytes);
    if (origin == 0)
        return DLPC_OK;
    dlpc_buffer flash = {0};
    const dlpc_status status = dlpc_records_read_from(origin, text, bytes, &flash, error);
    const unsigned long long base = status == DLPC_OK ? find_base(&flash, origin) : 0;
    dlpc_buffer_free(&flash);
    if (base == 0)
        return status;
    return dlpc_fail(
        error, DLPC_BAD_INPUT,
        "its addresses have a base of 0x%llX, as where a processor maps the flash, and "
        "an image starts at 0; move it with `srec_cat IN %s -offset -0x%llX -o OUT %s`, "
        "and move an updated image back if your programmer needs that base",
        base, srec_cat_name(format), base, srec_cat_name(format));
}

static uint8_t reverse_bits(uint32_t byte)
{
    byte = (byte & 0x0F) << 4 | (byte & 0xF0) >> 4;
    byte = (byte & 0x33) << 2 | (byte & 0xCC) >> 2;
    return (uint8_t)((byte & 0x55) << 1 | (byte & 0xAA) >> 1);
}

/* Copies the bytes from `address` on, with `order` undone. Past the file's end they are erased. */
static void restore(const dlpc_image *image, byte_order order, size_t address, uint8_t *to,
                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t from = (address + i) ^ order.swap;
        const uint8_t byte = from < image->info.file_bytes ? image->data[from] : 0xFF;
        to[i] = order.reversed ? reverse_bits(byte) : byte;
    }
}

static bool holds_image(const dlpc_image *image, byte_order order)
{
    const uint64_t bytes = image->info.file_bytes;
    uint8_t piece[PIECE_BYTES];
    for (size_t at = 0; at < bytes && at < DLPC_OPEN_SCAN_LIMIT; at += DLPC_OPEN_SCAN_STEP) {
        restore(image, order, at, piece, DLPC_HEADER_BYTES);
        if (dlpc_starts_header(piece, at))
            return true;
    }
    for (size_t at = 0; at < bytes && at < STOCK_SCAN_LIMIT;
         at += PIECE_BYTES - PIECE_OVERLAP_BYTES) {
        restore(image, order, at, piece, sizeof piece);
        if (dlpc_stock_map_find((dlpc_stock_flash){piece, sizeof piece}))
            return true;
    }
    return false;
}

static dlpc_status explain_order(dlpc_file_format format, byte_order order, dlpc_error *error)
{
    /* Unlike srec_cat, dd keeps the last byte of a file of odd length in its place. */
    char command[COMMAND_BYTES] = "dd if=IN of=OUT conv=swab";
    if (format != DLPC_FORMAT_BIN || order.swap != 1 || order.reversed)
        snprintf(command, sizeof command, "srec_cat IN %s%s%s -o OUT %s", srec_cat_name(format),
                 SWAPS[order.swap].filter, order.reversed ? " -bit-reverse" : "",
                 srec_cat_name(format));
    return dlpc_fail(
        error, DLPC_BAD_INPUT,
        "this is a flash image in which %s%s%s; if only the file is like that, undo it "
        "with `%s`; if the flash is too, the module cannot play, so program it again "
        "with that setting of the programmer turned off",
        SWAPS[order.swap].words, order.swap && order.reversed ? " and " : "",
        order.reversed ? "the bits of each byte are reversed" : "", command);
}

static dlpc_status check_preamble(const dlpc_image *image, dlpc_error *error)
{
    const uint8_t *text = image->data;
    const size_t bytes =
        image->info.file_bytes < MOST_PREAMBLE_BYTES ? image->info.file_bytes : MOST_PREAMBLE_BYTES;
    size_t line = 1;
    for (size_t at = 0; at + 1 < bytes && dlpc_is_text(text + at, 1); at++) {
        line += text[at] == '\n';
        const bool may_start = text[at] == '\n' && (text[at + 1] == ':' || text[at + 1] == 'S');
        if (may_start && dlpc_records_format(text + at, bytes - at) != DLPC_FORMAT_BIN)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "Intel HEX or S-records start at line %zu, behind text that is not a "
                             "record; if that is a comment, delete it or start its lines with #",
                             line);
    }
    return DLPC_OK;
}

dlpc_status dlpc_readback_check_form(const dlpc_image *image, dlpc_error *error)
{
    const uint32_t swaps = sizeof SWAPS / sizeof *SWAPS;
    for (uint32_t i = 1; i < 2 * swaps; i++) {
        const byte_order order = {i % swaps, i >= swaps};
        if (holds_image(image, order))
            return explain_order(image->format, order, error);
    }
    return check_preamble(image, error);
}
