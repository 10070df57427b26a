/* Little-endian integers in byte arrays. */
#ifndef DLPC_BASE_BYTES_H
#define DLPC_BASE_BYTES_H

#include <stdint.h>

static inline uint16_t dlpc_get16(const uint8_t *at)
{
    return (uint16_t)(at[0] | at[1] << 8);
}

static inline uint32_t dlpc_get32(const uint8_t *at)
{
    return dlpc_get16(at) | (uint32_t)dlpc_get16(at + 2) << 16;
}

static inline void dlpc_put16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

static inline void dlpc_put32(uint8_t *at, uint32_t value)
{
    dlpc_put16(at, value);
    dlpc_put16(at + 2, value >> 16);
}

static inline uint64_t dlpc_round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) / unit * unit;
}

#endif
