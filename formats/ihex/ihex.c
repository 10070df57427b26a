#include "formats/ihex/ihex.h"

#include "base/error.h"
#include "dlpc/types.h"

#include <string.h>

enum {
    RECORD_DATA,
    RECORD_END,
    RECORD_SEGMENT,
    RECORD_SEGMENT_START,
    RECORD_LINEAR,
    RECORD_LINEAR_START,
};

enum {
    AT_COUNT = 0,
    AT_OFFSET = 1,
    AT_TYPE = 3,
    AT_DATA = 4,
    FRAME_BYTES = 5, /* of a record without data */
    PAGE_BYTES = 0x10000,
};

typedef struct hex_reader {
    const uint8_t *at;
    const uint8_t *end;
    size_t line;
    uint32_t base;
    bool segmented;
    uint8_t record[FRAME_BYTES + UINT8_MAX];
} hex_reader;

static int digit_value(uint8_t c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    const int letter = c | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

static void skip_space(hex_reader *reader)
{
    for (; reader->at < reader->end; reader->at++) {
        const uint8_t c = *reader->at;
        if (c != '\n' && c != '\r' && c != ' ' && c != '\t' && c != 0x1A)
            return;
        reader->line += c == '\n';
    }
}

static hex_reader start_reading(const uint8_t *text, size_t bytes)
{
    const size_t mark_bytes = bytes >= 3 && !memcmp(text, "\xEF\xBB\xBF", 3) ? 3 : 0;
    hex_reader reader = {.at = text + mark_bytes, .end = text + bytes, .line = 1};
    skip_space(&reader);
    return reader;
}

static bool read_bytes(hex_reader *reader, uint8_t *to, size_t count)
{
    if ((size_t)(reader->end - reader->at) < 2 * count)
        return false;
    for (size_t i = 0; i < count; i++, reader->at += 2) {
        const int high = digit_value(reader->at[0]);
        const int low = digit_value(reader->at[1]);
        if (high < 0 || low < 0)
            return false;
        to[i] = (uint8_t)(high << 4 | low);
    }
    return true;
}

static bool read_record_start(hex_reader *reader)
{
    return reader->at < reader->end && *reader->at++ == ':' &&
           read_bytes(reader, reader->record, AT_DATA);
}

bool dlpc_ihex_looks_like(const uint8_t *data, size_t bytes)
{
    if (!bytes)
        return false;
    hex_reader reader = start_reading(data, bytes);
    return read_record_start(&reader);
}

static uint8_t sum_of(const uint8_t *data, size_t bytes)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < bytes; i++)
        sum += data[i];
    return (uint8_t)sum;
}

static dlpc_status bad_line(const hex_reader *reader, const char *cause, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT, "Intel HEX line %zu: %s; copy or export the file again",
                     reader->line, cause);
}

static dlpc_status read_record(hex_reader *reader, dlpc_error *error)
{
    uint8_t *record = reader->record;
    if (reader->at == reader->end)
        return bad_line(reader, "the file is truncated: it has no end record", error);
    if (!read_record_start(reader) || !read_bytes(reader, record + AT_DATA, record[AT_COUNT] + 1U))
        return bad_line(reader, "the record is damaged or truncated", error);
    if (sum_of(record, FRAME_BYTES + (size_t)record[AT_COUNT]) != 0)
        return bad_line(reader, "wrong checksum", error);
    return DLPC_OK;
}

static dlpc_status store(const hex_reader *reader, dlpc_buffer *flash, dlpc_error *error)
{
    const uint8_t *record = reader->record;
    const uint32_t count = record[AT_COUNT];
    const uint32_t offset = (uint32_t)record[AT_OFFSET] << 8 | record[AT_OFFSET + 1];
    const uint64_t end = (uint64_t)reader->base + offset + count;
    if (!count)
        return DLPC_OK;
    if (end > DLPC_MAX_FLASH_BYTES)
        return bad_line(reader, "the address is beyond the limit of 2 GiB", error);
    if (reader->segmented && offset + count > PAGE_BYTES)
        return bad_line(reader, "the record runs past the end of its segment", error);
    if (end > flash->bytes) {
        const size_t gap_bytes = (size_t)end - flash->bytes;
        uint8_t *gap = dlpc_buffer_extend(flash, gap_bytes);
        if (!gap)
            return dlpc_out_of_memory(error);
        memset(gap, 0xFF, gap_bytes);
    }
    uint8_t *to = flash->data + end - count;
    for (uint32_t i = 0; i < count; i++) {
        if (to[i] != 0xFF && to[i] != record[AT_DATA + i])
            return bad_line(reader, "an earlier record has other bytes for this address", error);
        to[i] = record[AT_DATA + i];
    }
    return DLPC_OK;
}

static dlpc_status obey(hex_reader *reader, dlpc_buffer *flash, dlpc_error *error)
{
    const uint8_t *record = reader->record;
    const uint8_t type = record[AT_TYPE];
    if (type == RECORD_DATA)
        return store(reader, flash, error);
    if (type == RECORD_SEGMENT_START || type == RECORD_LINEAR_START)
        return DLPC_OK;
    if ((type != RECORD_SEGMENT && type != RECORD_LINEAR) || record[AT_COUNT] != 2)
        return bad_line(reader, "unknown kind of record", error);
    reader->segmented = type == RECORD_SEGMENT;
    reader->base = ((uint32_t)record[AT_DATA] << 8 | record[AT_DATA + 1])
                   << (reader->segmented ? 4 : 16);
    return DLPC_OK;
}

dlpc_status dlpc_ihex_read(const uint8_t *text, size_t bytes, dlpc_buffer *flash, dlpc_error *error)
{
    hex_reader reader = start_reading(text, bytes);
    for (;;) {
        DLPC_TRY(read_record(&reader, error));
        if (reader.record[AT_TYPE] == RECORD_END)
            break;
        DLPC_TRY(obey(&reader, flash, error));
        skip_space(&reader);
    }
    skip_space(&reader);
    return reader.at == reader.end ? DLPC_OK
                                   : bad_line(&reader, "text follows the end record", error);
}

static dlpc_status write_record(const dlpc_ihex_writer *writer, uint8_t type, const uint8_t *data,
                                size_t bytes, dlpc_error *error)
{
    static const uint8_t digits[] = "0123456789ABCDEF";
    const uint32_t offset = type == RECORD_DATA ? writer->address : 0;
    uint8_t record[FRAME_BYTES + DLPC_IHEX_RECORD_BYTES] = {(uint8_t)bytes, (uint8_t)(offset >> 8),
                                                            (uint8_t)offset, type};
    memcpy(record + AT_DATA, data, bytes);
    record[AT_DATA + bytes] = (uint8_t)-sum_of(record, AT_DATA + bytes);
    uint8_t line[2 * sizeof record + 2] = {':'};
    size_t length = 1;
    for (size_t i = 0; i < FRAME_BYTES + bytes; i++) {
        line[length++] = digits[record[i] >> 4];
        line[length++] = digits[record[i] & 15];
    }
    line[length++] = '\n';
    return dlpc_output_write(writer->output, line, length, error);
}

static dlpc_status write_waiting(dlpc_ihex_writer *writer, dlpc_error *error)
{
    if (writer->address % PAGE_BYTES == 0) {
        const uint8_t page[] = {(uint8_t)(writer->address >> 24), (uint8_t)(writer->address >> 16)};
        DLPC_TRY(write_record(writer, RECORD_LINEAR, page, sizeof page, error));
    }
    DLPC_TRY(write_record(writer, RECORD_DATA, writer->waiting, writer->waiting_bytes, error));
    writer->address += writer->waiting_bytes;
    writer->waiting_bytes = 0;
    return DLPC_OK;
}

dlpc_status dlpc_ihex_write(dlpc_ihex_writer *writer, const uint8_t *data, size_t bytes,
                            dlpc_error *error)
{
    while (bytes) {
        const size_t room = sizeof writer->waiting - writer->waiting_bytes;
        const size_t taken = bytes < room ? bytes : room;
        memcpy(writer->waiting + writer->waiting_bytes, data, taken);
        writer->waiting_bytes += (uint32_t)taken;
        data += taken;
        bytes -= taken;
        if (taken == room)
            DLPC_TRY(write_waiting(writer, error));
    }
    return DLPC_OK;
}

dlpc_status dlpc_ihex_finish(dlpc_ihex_writer *writer, dlpc_error *error)
{
    if (writer->waiting_bytes)
        DLPC_TRY(write_waiting(writer, error));
    return write_record(writer, RECORD_END, writer->waiting, 0, error);
}
