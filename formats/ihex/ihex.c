#include "formats/ihex/ihex.h"

#include "base/error.h"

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
    dlpc_record_reader text;
    uint32_t base;
    bool segmented;
    uint8_t record[FRAME_BYTES + UINT8_MAX];
} hex_reader;

static hex_reader start_reading(const uint8_t *text, size_t bytes)
{
    return (hex_reader){.text = dlpc_record_reader_start("Intel HEX", text, bytes)};
}

static bool read_record_start(hex_reader *reader)
{
    return dlpc_record_take_mark(&reader->text, ':') &&
           dlpc_record_take_bytes(&reader->text, reader->record, AT_DATA);
}

bool dlpc_ihex_looks_like(const uint8_t *data, size_t bytes)
{
    if (!bytes)
        return false;
    hex_reader reader = start_reading(data, bytes);
    return read_record_start(&reader);
}

static dlpc_status read_record(hex_reader *reader, dlpc_error *error)
{
    dlpc_record_reader *text = &reader->text;
    uint8_t *record = reader->record;
    if (text->at == text->end)
        return dlpc_record_fault(text, "the file is truncated: it has no end record", error);
    if (!read_record_start(reader) ||
        !dlpc_record_take_bytes(text, record + AT_DATA, record[AT_COUNT] + 1U))
        return dlpc_record_fault(text, "the record is damaged or truncated", error);
    if (dlpc_record_sum(record, FRAME_BYTES + (size_t)record[AT_COUNT]) != 0)
        return dlpc_record_fault(text, "wrong checksum", error);
    return DLPC_OK;
}

static dlpc_status store(const hex_reader *reader, dlpc_record_sink *sink, dlpc_error *error)
{
    const uint8_t *record = reader->record;
    const uint32_t count = record[AT_COUNT];
    const uint32_t offset = (uint32_t)record[AT_OFFSET] << 8 | record[AT_OFFSET + 1];
    if (reader->segmented && offset + count > PAGE_BYTES)
        return dlpc_record_fault(&reader->text, "the record runs past the end of its segment",
                                 error);
    return dlpc_record_store(&reader->text, (uint64_t)reader->base + offset, record + AT_DATA,
                             count, sink, error);
}

static dlpc_status obey(hex_reader *reader, dlpc_record_sink *sink, dlpc_error *error)
{
    const uint8_t *record = reader->record;
    const uint8_t type = record[AT_TYPE];
    if (type == RECORD_DATA)
        return store(reader, sink, error);
    if (type == RECORD_SEGMENT_START || type == RECORD_LINEAR_START)
        return DLPC_OK;
    if ((type != RECORD_SEGMENT && type != RECORD_LINEAR) || record[AT_COUNT] != 2)
        return dlpc_record_fault(&reader->text, "unknown kind of record", error);
    reader->segmented = type == RECORD_SEGMENT;
    reader->base = ((uint32_t)record[AT_DATA] << 8 | record[AT_DATA + 1])
                   << (reader->segmented ? 4 : 16);
    return DLPC_OK;
}

dlpc_status dlpc_ihex_read(const uint8_t *text, size_t bytes, dlpc_record_sink *sink,
                           dlpc_error *error)
{
    hex_reader reader = start_reading(text, bytes);
    do {
        DLPC_TRY(read_record(&reader, error));
        if (reader.record[AT_TYPE] != RECORD_END)
            DLPC_TRY(obey(&reader, sink, error));
        dlpc_record_skip_space(&reader.text);
    } while (reader.record[AT_TYPE] != RECORD_END);
    if (reader.text.at != reader.text.end)
        return dlpc_record_fault(&reader.text, "text follows the end record", error);
    return DLPC_OK;
}

static void append_record(uint8_t type, uint32_t offset, const uint8_t *data, size_t bytes,
                          dlpc_record_lines *lines)
{
    uint8_t record[FRAME_BYTES + DLPC_RECORD_DATA_BYTES] = {(uint8_t)bytes, (uint8_t)(offset >> 8),
                                                            (uint8_t)offset, type};
    if (bytes)
        memcpy(record + AT_DATA, data, bytes);
    record[AT_DATA + bytes] = (uint8_t)-dlpc_record_sum(record, AT_DATA + bytes);
    dlpc_record_append_line(lines, ":", record, FRAME_BYTES + bytes);
}

void dlpc_ihex_encode(uint32_t address, const uint8_t *data, size_t bytes, dlpc_record_lines *lines)
{
    if (address % PAGE_BYTES == 0) {
        const uint8_t page[] = {(uint8_t)(address >> 24), (uint8_t)(address >> 16)};
        append_record(RECORD_LINEAR, 0, page, sizeof page, lines);
    }
    append_record(RECORD_DATA, address, data, bytes, lines);
}

void dlpc_ihex_end(dlpc_record_lines *lines)
{
    append_record(RECORD_END, 0, NULL, 0, lines);
}
