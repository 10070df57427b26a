/* The stock FPGA's playback registers, and the SPI packet that writes one. */
#ifndef DLPC_FORMATS_STOCK_REGISTERS_H
#define DLPC_FORMATS_STOCK_REGISTERS_H

#include "base/bytes.h"
#include "dlpc/stock.h"

enum {
    DLPC_STOCK_FLIP_REGISTER = 0x20,
    DLPC_STOCK_PERIOD_REGISTER = 0x60,
    DLPC_STOCK_CLIP_REGISTER = 0x64,
    DLPC_STOCK_COUNTS_REGISTER = 0x68,
    DLPC_STOCK_CONTROL_REGISTER = 0x74,

    DLPC_STOCK_CLOCK_HZ = 40000000, /* the unit of the frame period */
    DLPC_STOCK_LOOPS_SHIFT = 12,
    DLPC_STOCK_MAX_FRAMES = (1 << DLPC_STOCK_LOOPS_SHIFT) - 1,
    DLPC_STOCK_PLAY = 0x15,
    DLPC_STOCK_STOP = 0x02,
};

/* The value of the counts register. No loops means endless. */
static inline uint32_t dlpc_stock_counts(uint32_t frames, bool loop)
{
    return frames | (loop ? 0 : 1U << DLPC_STOCK_LOOPS_SHIFT);
}

static inline dlpc_stock_packet dlpc_stock_write_packet(uint32_t address, uint32_t value)
{
    dlpc_stock_packet packet = {{0}};
    dlpc_put16(packet.bytes + 1, address);
    dlpc_put32(packet.bytes + 3, value);
    uint32_t sum = 0;
    for (uint32_t i = 0; i < DLPC_STOCK_PACKET_BYTES - 1; i++)
        sum += packet.bytes[i];
    packet.bytes[DLPC_STOCK_PACKET_BYTES - 1] = (uint8_t)sum;
    return packet;
}

#endif
