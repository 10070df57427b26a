/* Linked in place of lib/player/crc.c, so that mutated bytes get as far as the decoder. */
#include "player/rom.h"

uint32_t dlpc_crc32(uint32_t crc, const uint8_t *data, uint32_t bytes)
{
    (void)data, (void)bytes;
    return crc;
}

dlpc_result dlpc_crc32_compare(uint32_t computed, uint32_t stored)
{
    (void)computed, (void)stored;
    return DLPC_ROM_OK;
}
