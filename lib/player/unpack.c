#include "unpack.h"

#include "fields.h"

void dlpc_unpack_begin(dlpc_unpacker *self, const dlpc_rom *rom, const dlpc_rom_clip *clip,
                       uint32_t offset)
{
    self->rom = rom;
    self->lz4 = false;
    self->input_at = self->input_end = self->block_at = self->block_end = 0;
    self->fault = dlpc_rom_get_payload(rom, clip, offset, &self->unread, &self->crc);
}

void dlpc_unpack_refuse(dlpc_unpacker *self)
{
    if (self->fault == DLPC_ROM_OK)
        self->fault = DLPC_ROM_MALFORMED;
}

static bool is_drained(const dlpc_unpacker *self)
{
    return self->fault != DLPC_ROM_OK || (self->input_at == self->input_end && !self->unread.bytes);
}

static uint8_t stored_byte(dlpc_unpacker *self)
{
    if (self->input_at < self->input_end)
        return self->input[self->input_at++];
    if (is_drained(self)) {
        dlpc_unpack_refuse(self);
        return 0;
    }
    const uint32_t count =
        self->unread.bytes < sizeof self->input ? self->unread.bytes : sizeof self->input;
    self->fault = dlpc_rom_read(self->rom, self->unread.address, self->input, count);
    if (self->fault != DLPC_ROM_OK)
        return 0;
    self->crc = dlpc_crc32(self->crc, self->input, count);
    self->unread.address += count;
    self->unread.bytes -= count;
    self->input_end = count;
    self->input_at = 1;
    return self->input[0];
}

static uint32_t lz4_length(dlpc_unpacker *self, uint32_t nibble)
{
    uint32_t length = nibble;
    for (uint32_t more = nibble == 15 ? 255 : 0; more == 255 && length <= sizeof self->block;) {
        more = stored_byte(self);
        length += more;
    }
    return length;
}

/* One LZ4 block. It ends, after literals, when it is full or the record is. Returns 0 on a fault.
 */
static uint32_t lz4_block(dlpc_unpacker *self)
{
    for (uint32_t end = 0;;) {
        const uint8_t token = stored_byte(self);
        uint32_t length = lz4_length(self, token >> 4);
        if (length > sizeof self->block - end)
            return 0;
        while (length--)
            self->block[end++] = stored_byte(self);
        if (end == sizeof self->block || is_drained(self))
            return end;
        uint32_t distance = stored_byte(self);
        distance |= (uint32_t)stored_byte(self) << 8;
        length = lz4_length(self, token & 15) + 4;
        if (!distance || distance > end || length > sizeof self->block - end)
            return 0;
        for (; length--; end++)
            self->block[end] = self->block[end - distance];
    }
}

uint8_t dlpc_unpack_byte(dlpc_unpacker *self)
{
    if (!self->lz4)
        return stored_byte(self);
    if (self->block_at == self->block_end) {
        self->block_at = 0;
        self->block_end = self->fault == DLPC_ROM_OK ? lz4_block(self) : 0;
        if (!self->block_end) {
            dlpc_unpack_refuse(self);
            return 0;
        }
    }
    return self->block[self->block_at++];
}

dlpc_result dlpc_unpack_finish(dlpc_unpacker *self)
{
    if (!is_drained(self) || self->block_at != self->block_end)
        dlpc_unpack_refuse(self);
    DLPC_ROM_TRY(self->fault);
    DLPC_ROM_TRY(
        dlpc_rom_read(self->rom, self->unread.address, self->input, DLPC_RECORD_CRC_BYTES));
    return dlpc_crc32_compare(self->crc, dlpc_u32_at(self->input));
}
