/* Frame records, and the lengths of plane records. */
#include "decode.h"

#include "fields.h"

/* Reads a number of seven bits a byte at `*offset` in the clip, and adds its bytes to `*crc`. */
static dlpc_result take_number(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t *offset,
                               uint32_t *crc, uint32_t *number)
{
    *number = 0;
    for (uint32_t shift = 0; shift < 32 && *offset < clip->body.bytes; shift += 7) {
        uint8_t byte = 0;
        DLPC_ROM_TRY(dlpc_rom_read(rom, clip->body.address + (*offset)++, &byte, 1));
        if (shift == 28 && byte > 15)
            break;
        *crc = dlpc_crc32(*crc, &byte, 1);
        *number |= (uint32_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return DLPC_ROM_OK;
    }
    return DLPC_ROM_MALFORMED;
}

static dlpc_result read_record_once(const dlpc_rom *rom, const dlpc_rom_clip *clip,
                                    dlpc_rom_frame *frame)
{
    uint32_t offset = frame->record;
    uint32_t crc = 0;
    uint32_t number = 0;
    for (uint32_t i = 0; i < frame->count; i++) {
        DLPC_ROM_TRY(take_number(rom, clip, &offset, &crc, &number));
        if (number > frame->record)
            return DLPC_ROM_MALFORMED;
        frame->planes[i] = number ? frame->record - number : DLPC_BLANK_PLANE;
    }
    uint8_t stored[DLPC_RECORD_CRC_BYTES];
    if (!dlpc_lies_within(offset, sizeof stored, clip->body.bytes))
        return DLPC_ROM_MALFORMED;
    DLPC_ROM_TRY(dlpc_rom_read(rom, clip->body.address + offset, stored, sizeof stored));
    frame->record_bytes = offset + DLPC_RECORD_CRC_BYTES - frame->record;
    return dlpc_crc32_compare(crc, dlpc_u32_at(stored));
}

static dlpc_result read_record(const dlpc_rom *rom, const dlpc_rom_clip *clip,
                               dlpc_rom_frame *frame)
{
    dlpc_result result = DLPC_ROM_OK;
    uint32_t tries = 0;
    do
        result = read_record_once(rom, clip, frame);
    while (dlpc_should_retry(result, &tries));
    return result;
}

/* A misread entry could lead to another frame's record, whose checksum would be right. */
dlpc_result dlpc_rom_get_frame(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t index,
                               dlpc_rom_frame *frame)
{
    if (index >= clip->frames)
        return DLPC_ROM_OUT_OF_RANGE;
    uint8_t entry[4];
    const uint32_t offset = clip->frame_table + 4 * index;
    if (!dlpc_lies_within(offset, sizeof entry, clip->body.bytes))
        return DLPC_ROM_MALFORMED;
    DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, clip->body.address + offset, entry, sizeof entry));
    frame->record = dlpc_u32_at(entry);
    frame->count = dlpc_rom_is_video(rom) ? clip->sequence.positions : clip->sequence.planes;
    return read_record(rom, clip, frame);
}

dlpc_result dlpc_rom_get_rest(const dlpc_rom *rom, const dlpc_rom_clip *clip, dlpc_rom_frame *frame)
{
    frame->record = clip->rest_record;
    frame->count = clip->rest_planes;
    return frame->count ? read_record(rom, clip, frame) : DLPC_ROM_OUT_OF_RANGE;
}

dlpc_result dlpc_rom_get_payload(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t offset,
                                 dlpc_span *payload, uint32_t *crc)
{
    *crc = 0;
    DLPC_ROM_TRY(take_number(rom, clip, &offset, crc, &payload->bytes));
    payload->address = clip->body.address + offset;
    const uint32_t room = clip->body.bytes - offset;
    return dlpc_lies_within(DLPC_RECORD_CRC_BYTES, payload->bytes, room) ? DLPC_ROM_OK
                                                                         : DLPC_ROM_MALFORMED;
}

dlpc_result dlpc_rom_plane_bytes(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t offset,
                                 uint32_t *bytes)
{
    dlpc_span payload;
    uint32_t crc = 0;
    *bytes = 0;
    if (offset == DLPC_BLANK_PLANE)
        return DLPC_ROM_OK;
    DLPC_ROM_TRY(dlpc_rom_get_payload(rom, clip, offset, &payload, &crc));
    *bytes = payload.address - clip->body.address - offset + payload.bytes + DLPC_RECORD_CRC_BYTES;
    return DLPC_ROM_OK;
}
