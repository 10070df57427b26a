#include "decode.h"

#include "fields.h"

typedef struct plane_reader {
    dlpc_decoder *decoder;
    const dlpc_rom *rom;
    uint8_t flags;
    uint8_t lag;
    uint8_t masks[DLPC_PLANE_MASK_LEVELS];
    uint32_t blocks_done;
} plane_reader;

/* Writes rows into a frame in memory, adding the planes that they refer to. */
typedef struct store_sink {
    dlpc_row_sink sink;
    uint32_t row_bytes;
    uint32_t count;
    uint8_t *plane;
    const uint8_t *references[DLPC_PLANE_REFERENCES];
} store_sink;

/* Which of the next block's eight bytes are stored. */
static uint8_t next_mask(plane_reader *self)
{
    if (!(self->flags & DLPC_PLANE_SPARSE))
        return 0xFF;
    for (uint32_t level = DLPC_PLANE_MASK_LEVELS; level-- > 0;) {
        if (self->blocks_done & ((1U << 3 * level) - 1))
            continue;
        bool stored = true;
        if (level + 1 < DLPC_PLANE_MASK_LEVELS) {
            stored = self->masks[level + 1] & 1;
            self->masks[level + 1] >>= 1;
        }
        self->masks[level] = stored ? dlpc_unpack_byte(&self->decoder->unpacker) : 0;
    }
    self->blocks_done++;
    return self->masks[0];
}

/* A band's rows take the place of those 16 above them, each byte after it has been used. */
static void decode_band(plane_reader *self, uint32_t first_row, bool blank)
{
    dlpc_decoder *decoder = self->decoder;
    uint8_t left[DLPC_PLANE_BAND_ROWS];
    const uint8_t keep_left = self->flags & DLPC_PLANE_LEFT ? 0xFF : 0;
    for (uint32_t x = 0; x < self->rom->row_bytes; x++) {
        const uint32_t mask = blank ? 0 : next_mask(self);
        for (uint32_t i = 0; i < DLPC_PLANE_BAND_ROWS; i++) {
            const uint32_t row = first_row + i;
            uint8_t byte = x ? left[i] & keep_left : 0;
            if (mask >> i & 1)
                byte ^= dlpc_unpack_byte(&decoder->unpacker);
            left[i] = byte;
            if (self->lag && row >= self->lag)
                byte ^= decoder->history[(row - self->lag) % DLPC_PLANE_MAX_LAG][x];
            decoder->history[row % DLPC_PLANE_MAX_LAG][x] = byte;
        }
    }
}

static dlpc_result decode_rows(plane_reader *self, bool blank, dlpc_row_sink *sink)
{
    const dlpc_rom *rom = self->rom;
    const uint32_t spare_bits = (1U << (rom->row_bytes * 8U - rom->columns)) - 1;
    for (uint32_t row = 0; row < rom->rows; row++) {
        if (row % DLPC_PLANE_BAND_ROWS == 0)
            decode_band(self, row, blank);
        const uint8_t *bits = self->decoder->history[row % DLPC_PLANE_MAX_LAG];
        if (bits[rom->row_bytes - 1] & spare_bits)
            return DLPC_ROM_MALFORMED;
        sink->take(sink, row, bits);
    }
    return blank ? DLPC_ROM_OK : dlpc_unpack_finish(&self->decoder->unpacker);
}

static dlpc_result begin(plane_reader *self, const dlpc_rom_clip *clip, uint32_t offset)
{
    dlpc_unpacker *unpacker = &self->decoder->unpacker;
    self->flags = self->lag = 0;
    self->blocks_done = 0;
    if (offset == DLPC_BLANK_PLANE)
        return DLPC_ROM_OK;
    dlpc_unpack_begin(unpacker, self->rom, clip, offset);
    self->flags = dlpc_unpack_byte(unpacker);
    self->lag = dlpc_unpack_byte(unpacker);
    if (self->flags > DLPC_PLANE_FLAGS || self->lag > DLPC_PLANE_MAX_LAG)
        dlpc_unpack_refuse(unpacker);
    return unpacker->fault;
}

dlpc_result dlpc_decode_plane(dlpc_decoder *decoder, const dlpc_rom *rom, const dlpc_rom_clip *clip,
                              uint32_t offset, dlpc_row_sink *sink)
{
    plane_reader reader;
    reader.decoder = decoder;
    reader.rom = rom;
    DLPC_ROM_TRY(begin(&reader, clip, offset));
    if (reader.flags & DLPC_PLANE_REFERENCES)
        return DLPC_ROM_MALFORMED;
    decoder->unpacker.lz4 = (reader.flags & DLPC_PLANE_LZ4) != 0;
    return decode_rows(&reader, offset == DLPC_BLANK_PLANE, sink);
}

static void store_row(dlpc_row_sink *sink, uint32_t row, const uint8_t *bits)
{
    const store_sink *self = (const store_sink *)sink;
    for (uint32_t x = 0, at = row * self->row_bytes; x < self->row_bytes; x++, at++) {
        uint8_t byte = bits[x];
        for (uint32_t i = 0; i < self->count; i++)
            byte ^= self->references[i][at];
        self->plane[at] = byte;
    }
}

dlpc_result dlpc_decode_stored_plane(dlpc_decoder *decoder, const dlpc_rom *rom,
                                     const dlpc_rom_clip *clip, const dlpc_rom_frame *frame,
                                     uint32_t index, uint8_t *current, const uint8_t *previous)
{
    if (index >= frame->count)
        return DLPC_ROM_OUT_OF_RANGE;
    const uint32_t plane_bytes = (uint32_t)rom->rows * rom->row_bytes;
    plane_reader reader;
    reader.decoder = decoder;
    reader.rom = rom;
    DLPC_ROM_TRY(begin(&reader, clip, frame->planes[index]));
    store_sink store;
    store.sink.take = store_row;
    store.row_bytes = rom->row_bytes;
    store.count = reader.flags & DLPC_PLANE_REFERENCES;
    store.plane = current + index * plane_bytes;
    for (uint32_t i = 0; i < store.count; i++) {
        const uint8_t reference = dlpc_unpack_byte(&decoder->unpacker);
        const bool earlier = (reference & DLPC_REFERENCE_PREVIOUS) != 0;
        const uint32_t plane = reference % DLPC_REFERENCE_PREVIOUS;
        if (rom->profile != DLPC_OPEN_STORE ||
            (earlier ? !previous || plane >= frame->count : plane >= index))
            return DLPC_ROM_MALFORMED;
        store.references[i] = (earlier ? previous : current) + plane * plane_bytes;
    }
    decoder->unpacker.lz4 = (reader.flags & DLPC_PLANE_LZ4) != 0;
    return decode_rows(&reader, frame->planes[index] == DLPC_BLANK_PLANE, &store.sink);
}
