#include "formats/xilinx/bitstream.h"

#include "base/error.h"

#include <stdbool.h>
#include <string.h>

#define EXPORT_AGAIN "copy or export it again"

enum {
    WORD_BYTES = 4,
    SYNC_WITHIN_BYTES = 1024,
    OPCODE_WRITE = 2,
    REGISTER_CRC = 0x00,
    REGISTER_FRAME_DATA = 0x02,
    REGISTER_COMMAND = 0x04,
    REGISTER_IDCODE = 0x0C,
    REGISTER_CIPHER_WORDS = 0x1A,
    REGISTER_NEXT_DIE = 0x1E,
    COMMAND_RESET_CRC = 0x07,
    COMMAND_DESYNC = 0x0D,
};

static const uint8_t bit_magic[] = {0x00, 0x09, 0x0F, 0xF0, 0x0F, 0xF0, 0x0F,
                                    0xF0, 0x0F, 0xF0, 0x00, 0x00, 0x01};

/* The FPGA's view while it reads the packets. */
typedef struct packet_walk {
    dlpc_bitstream *bitstream;
    size_t at;
    uint32_t target; /* the register being written */
    uint32_t crc;
    bool has_frames;
    bool has_more_dies;
    bool finished;
} packet_walk;

static uint32_t big_endian(const uint8_t *at, size_t bytes)
{
    uint32_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value = value << 8 | at[i];
    return value;
}

static dlpc_status take_payload(const uint8_t *data, size_t bytes, size_t stated_bytes,
                                dlpc_bitstream *bitstream, dlpc_error *error)
{
    if (stated_bytes != bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the bitstream is %s: its header states %zu bytes and %zu follow; %s",
                         bytes < stated_bytes ? "truncated" : "too long", stated_bytes, bytes,
                         EXPORT_AGAIN);
    bitstream->payload = data;
    bitstream->payload_bytes = bytes;
    return DLPC_OK;
}

static dlpc_status skip_bit_header(const uint8_t *data, size_t bytes, dlpc_bitstream *bitstream,
                                   dlpc_error *error)
{
    size_t at = sizeof bit_magic;
    while (at + 1 + WORD_BYTES <= bytes) {
        const size_t after = at + 1 + WORD_BYTES;
        if (data[at] == 'e')
            return take_payload(data + after, bytes - after, big_endian(data + at + 1, WORD_BYTES),
                                bitstream, error);
        if (data[at] < 'a' || data[at] > 'd')
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "the bitstream's header is damaged at byte %zu; " EXPORT_AGAIN, at);
        at += 3 + (size_t)big_endian(data + at + 1, 2);
    }
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the bitstream is truncated inside its header; " EXPORT_AGAIN);
}

static const uint8_t *find_word(const dlpc_bitstream *bitstream, const char *word)
{
    const size_t bytes = bitstream->payload_bytes;
    if (bytes < WORD_BYTES)
        return NULL;
    return memmem(bitstream->payload, bytes < SYNC_WITHIN_BYTES ? bytes : SYNC_WITHIN_BYTES, word,
                  WORD_BYTES);
}

static dlpc_status explain_missing_sync(const dlpc_bitstream *bitstream, dlpc_error *error)
{
    if (find_word(bitstream, "\x55\x99\xAA\x66"))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the bitstream is bit-swapped, as for a parallel flash; use the .bit "
                         "file, or export it for an SPI flash");
    if (find_word(bitstream, "\x66\x55\x99\xAA") || find_word(bitstream, "\x99\xAA\x66\x55"))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the bitstream is byte-swapped; use the .bit file, or export it for an "
                         "SPI flash");
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "not a Xilinx bitstream: %s; name the .bit or .bin file that Vivado wrote",
                     bitstream->payload_bytes ? "no sync word AA 99 55 66 near its start"
                                              : "it is empty");
}

/* CRC-32C over a word and then its register's five address bits, each from the lowest bit. */
static uint32_t extend_crc(uint32_t crc, uint32_t target, uint32_t word)
{
    uint64_t bits = ((uint64_t)target << 32 | word) ^ crc;
    for (int i = 0; i < 37; i++)
        bits = bits >> 1 ^ (bits & 1 ? 0x82F63B78U : 0);
    return (uint32_t)bits;
}

static dlpc_status truncated(const packet_walk *walk, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the bitstream is truncated: it ends after %zu bytes, before its last "
                     "command; " EXPORT_AGAIN,
                     walk->bitstream->payload_bytes);
}

static size_t words_left(const packet_walk *walk)
{
    return (walk->bitstream->payload_bytes - walk->at) / WORD_BYTES;
}

static uint32_t next_word(packet_walk *walk)
{
    walk->at += WORD_BYTES;
    return big_endian(walk->bitstream->payload + walk->at - WORD_BYTES, WORD_BYTES);
}

static dlpc_status write_register(packet_walk *walk, uint32_t word, dlpc_error *error)
{
    const uint32_t target = walk->target;
    if (target == REGISTER_CRC && word != walk->crc && !walk->has_more_dies)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the bitstream is damaged: its checksum at byte %zu is wrong; %s",
                         walk->at - WORD_BYTES, EXPORT_AGAIN);
    if (target == REGISTER_CIPHER_WORDS && word > words_left(walk))
        return truncated(walk, error);
    const bool resets =
        target == REGISTER_CRC || (target == REGISTER_COMMAND && word == COMMAND_RESET_CRC);
    walk->crc = resets ? 0 : extend_crc(walk->crc, target, word);
    if (target == REGISTER_IDCODE)
        walk->bitstream->idcode = word;
    walk->has_frames |= target == REGISTER_FRAME_DATA;
    walk->has_more_dies |= target == REGISTER_NEXT_DIE;
    walk->finished |=
        target == REGISTER_CIPHER_WORDS || (target == REGISTER_COMMAND && word == COMMAND_DESYNC);
    return DLPC_OK;
}

static dlpc_status read_packet(packet_walk *walk, dlpc_error *error)
{
    if (!words_left(walk))
        return truncated(walk, error);
    const uint32_t header = next_word(walk);
    const uint32_t type = header >> 29;
    if (type != 1 && type != 2) {
        walk->finished = true;
        if (!walk->has_frames)
            return DLPC_OK; /* packets of a kind that this reader cannot judge */
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the bitstream is damaged: byte %zu does not start a packet; %s",
                         walk->at - WORD_BYTES, EXPORT_AGAIN);
    }
    if (type == 1)
        walk->target = header >> 13 & 0x1F;
    if ((header >> 27 & 3) != OPCODE_WRITE)
        return DLPC_OK;
    const uint32_t words = header & (type == 1 ? 0x7FFU : 0x7FFFFFFU);
    if (words > words_left(walk))
        return truncated(walk, error);
    for (uint32_t i = 0; i < words; i++)
        DLPC_TRY(write_register(walk, next_word(walk), error));
    return DLPC_OK;
}

dlpc_status dlpc_bitstream_parse(const uint8_t *data, size_t bytes, dlpc_bitstream *bitstream,
                                 dlpc_error *error)
{
    *bitstream = (dlpc_bitstream){.payload = data, .payload_bytes = bytes};
    const bool has_header = bytes >= sizeof bit_magic && !memcmp(data, bit_magic, sizeof bit_magic);
    if (has_header)
        DLPC_TRY(skip_bit_header(data, bytes, bitstream, error));
    const uint8_t *sync = find_word(bitstream, "\xAA\x99\x55\x66");
    if (!sync)
        return explain_missing_sync(bitstream, error);
    packet_walk walk = {.bitstream = bitstream,
                        .at = (size_t)(sync - bitstream->payload) + WORD_BYTES};
    while (!walk.finished) {
        const dlpc_status status = read_packet(&walk, error);
        /* A header has vouched for the length, and nothing yet shows these to be 7-series packets.
         */
        if (status != DLPC_OK)
            return has_header && !walk.has_frames ? DLPC_OK : status;
    }
    return DLPC_OK;
}
