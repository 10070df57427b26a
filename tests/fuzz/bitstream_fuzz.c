/* Each input as a Xilinx bitstream, as Intel HEX, and as HEX records that lack their checksums. */
#include "fuzz.h"

#include "formats/ihex/ihex.h"
#include "formats/xilinx/bitstream.h"

enum {
    RECORD_START_BYTES = 4,
    MOST_FLASH_BYTES = 1 << 18,
};

uint8_t *real_extend(dlpc_buffer *buffer, size_t bytes) __asm__("__real_dlpc_buffer_extend");
uint8_t *bounded_extend(dlpc_buffer *buffer, size_t bytes) __asm__("__wrap_dlpc_buffer_extend");

/* One HEX record can ask for 2 GiB of flash, so here memory runs out early. */
uint8_t *bounded_extend(dlpc_buffer *buffer, size_t bytes)
{
    return buffer->bytes + bytes <= MOST_FLASH_BYTES ? real_extend(buffer, bytes) : NULL;
}

static void read_bitstream(const uint8_t *data, size_t bytes)
{
    dlpc_bitstream bitstream;
    dlpc_error error;
    if (succeeded(dlpc_bitstream_parse(data, bytes, &bitstream, &error), &error))
        REQUIRE(bitstream.payload_bytes > 0 && bitstream.payload_bytes <= bytes &&
                bitstream.payload == data + bytes - bitstream.payload_bytes);
}

static void read_hex(const uint8_t *text, size_t bytes)
{
    dlpc_buffer flash = {0};
    dlpc_error error;
    const bool recognised = dlpc_ihex_looks_like(text, bytes);
    if (succeeded(dlpc_ihex_read(text, bytes, &flash, &error), &error))
        REQUIRE(recognised);
    dlpc_buffer_free(&flash);
}

static void print_record(dlpc_buffer *text, const uint8_t *record, size_t bytes)
{
    static const uint8_t upper[] = "0123456789ABCDEF";
    static const uint8_t lower[] = "0123456789abcdef";
    uint32_t sum = 0;
    dlpc_buffer_append(text, (const uint8_t *)":", 1);
    for (size_t i = 0; i <= bytes; i++) {
        const uint8_t byte = i < bytes ? record[i] : (uint8_t)-sum;
        const uint8_t digits[] = {upper[byte >> 4], lower[byte & 15]};
        dlpc_buffer_append(text, digits, sizeof digits);
        sum += byte;
    }
}

static void read_as_records(const uint8_t *data, size_t bytes)
{
    dlpc_buffer text = {0};
    for (size_t at = 0; at < bytes && at + RECORD_START_BYTES + data[at] <= bytes;
         at += RECORD_START_BYTES + data[at])
        print_record(&text, data + at, RECORD_START_BYTES + data[at]);
    if (text.data)
        read_hex(text.data, text.bytes);
    dlpc_buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    read_bitstream(data, bytes);
    read_hex(data, bytes);
    read_as_records(data, bytes);
    return 0;
}
