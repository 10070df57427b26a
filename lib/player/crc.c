#include "rom.h"

uint32_t dlpc_crc32(uint32_t crc, const uint8_t *data, uint32_t bytes)
{
    /* Four bits at a time, for the reflected polynomial EDB88320. */
    static const uint32_t table[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4,
        0x4DB26158, 0x5005713C, 0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
        0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = ~crc;
    for (uint32_t i = 0; i < bytes; i++) {
        crc ^= data[i];
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

dlpc_result dlpc_crc32_compare(uint32_t computed, uint32_t stored)
{
    return computed == stored ? DLPC_ROM_OK : DLPC_ROM_BAD_CHECKSUM;
}
