/* The bytes of one plane record, from flash and through LZ4. For the decoder's use only. */
#ifndef DLPC_PLAYER_UNPACK_H
#define DLPC_PLAYER_UNPACK_H

#include "rom.h"

/* After a fault every byte is 0, so callers check once, with dlpc_unpack_finish(). */
typedef struct dlpc_unpacker {
    const dlpc_rom *rom;
    dlpc_result fault;
    dlpc_span unread;
    uint32_t crc;
    bool lz4;
    uint32_t input_at;
    uint32_t input_end;
    uint32_t block_at;
    uint32_t block_end;
    uint8_t input[128];
    uint8_t block[DLPC_PLANE_LZ4_BYTES];
} dlpc_unpacker;

/* Where the plane record at `offset` has its payload, and the CRC of what comes before that. */
dlpc_result dlpc_rom_get_payload(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t offset,
                                 dlpc_span *payload, uint32_t *crc);

void dlpc_unpack_begin(dlpc_unpacker *self, const dlpc_rom *rom, const dlpc_rom_clip *clip,
                       uint32_t offset);
/* The next byte: as stored until `lz4` is set, decompressed from then on. */
uint8_t dlpc_unpack_byte(dlpc_unpacker *self);
void dlpc_unpack_refuse(dlpc_unpacker *self);
/* Checks that nothing is left over, and the record's CRC. */
dlpc_result dlpc_unpack_finish(dlpc_unpacker *self);

#endif
