#include "formats/ihex/srec.h"

#include "base/error.h"

#include <string.h>

/* The digit after the S. */
enum {
    TYPE_HEADER = 0,
    TYPE_DATA_32 = 3, /* S1 and S2 are data with shorter addresses */
    TYPE_RESERVED = 4,
    TYPE_COUNT_16 = 5,
    TYPE_COUNT_24 = 6,
    TYPE_END_32 = 7, /* S8 and S9 are ends with shorter addresses */
    TYPES = 10,
};

enum {
    AT_LENGTH = 0, /* of all that follows it */
    AT_ADDRESS = 1,
    MOST_ADDRESS_BYTES = 4,
    SUM_OF_A_RECORD = 0xFF,
    MOST_COUNT_24 = 0xFFFFFF,
};

static const uint8_t address_bytes_of[TYPES] = {2, 2, 3, 4, 0, 2, 3, 4, 3, 2};

typedef struct srec_reader {
    dlpc_record_reader text;
    uint64_t data_records;
    uint32_t type;
    uint8_t record[1 + UINT8_MAX];
} srec_reader;

static srec_reader start_reading(const uint8_t *text, size_t bytes)
{
    return (srec_reader){.text = dlpc_record_reader_start("S-record", text, bytes)};
}

/* Reads the type, the length and the first byte of the address. */
static bool read_record_start(srec_reader *reader)
{
    dlpc_record_reader *text = &reader->text;
    if (!dlpc_record_take_mark(text, 'S') || text->at == text->end)
        return false;
    reader->type = (uint32_t)(*text->at++ - '0');
    return reader->type < TYPES && dlpc_record_take_bytes(text, reader->record, 2);
}

bool dlpc_srec_looks_like(const uint8_t *data, size_t bytes)
{
    if (!bytes)
        return false;
    srec_reader reader = start_reading(data, bytes);
    return read_record_start(&reader);
}

static dlpc_status read_record(srec_reader *reader, dlpc_error *error)
{
    dlpc_record_reader *text = &reader->text;
    uint8_t *record = reader->record;
    if (!read_record_start(reader) || record[AT_LENGTH] <= address_bytes_of[reader->type] ||
        !dlpc_record_take_bytes(text, record + 2, record[AT_LENGTH] - 1U))
        return dlpc_record_fault(text, "the record is damaged or truncated", error);
    if (dlpc_record_sum(record, 1 + (size_t)record[AT_LENGTH]) != SUM_OF_A_RECORD)
        return dlpc_record_fault(text, "wrong checksum", error);
    if (reader->type == TYPE_RESERVED)
        return dlpc_record_fault(text, "unknown kind of record", error);
    return DLPC_OK;
}

static dlpc_status obey(srec_reader *reader, dlpc_record_sink *sink, dlpc_error *error)
{
    if (reader->type == TYPE_HEADER || reader->type >= TYPE_END_32)
        return DLPC_OK;
    const uint8_t *record = reader->record;
    const size_t address_bytes = address_bytes_of[reader->type];
    uint64_t address = 0;
    for (size_t i = 0; i < address_bytes; i++)
        address = address << 8 | record[AT_ADDRESS + i];
    if (reader->type <= TYPE_DATA_32) {
        reader->data_records++;
        return dlpc_record_store(&reader->text, address, record + AT_ADDRESS + address_bytes,
                                 record[AT_LENGTH] - address_bytes - 1, sink, error);
    }
    /* A count stands in the address field, and wraps around when it outgrows the field. */
    if (address != reader->data_records % (UINT64_C(1) << 8 * address_bytes))
        return dlpc_record_fault(&reader->text, "the count shows that records are missing or added",
                                 error);
    return DLPC_OK;
}

dlpc_status dlpc_srec_read(const uint8_t *text, size_t bytes, dlpc_record_sink *sink,
                           dlpc_error *error)
{
    srec_reader reader = start_reading(text, bytes);
    while (reader.text.at != reader.text.end) {
        if (reader.type >= TYPE_END_32)
            return dlpc_record_fault(&reader.text, "text follows the end record", error);
        DLPC_TRY(read_record(&reader, error));
        DLPC_TRY(obey(&reader, sink, error));
        dlpc_record_skip_space(&reader.text);
    }
    /* srec_cat ends a file that has no start address with the count alone. */
    if (reader.type < TYPE_COUNT_16)
        return dlpc_record_fault(&reader.text, "the file is truncated: it has no end record",
                                 error);
    return DLPC_OK;
}

static void append_record(uint32_t type, uint32_t address, const uint8_t *data, size_t bytes,
                          dlpc_record_lines *lines)
{
    uint8_t record[AT_ADDRESS + MOST_ADDRESS_BYTES + DLPC_RECORD_DATA_BYTES + 1];
    size_t length = AT_ADDRESS;
    for (uint32_t left = address_bytes_of[type]; left > 0; left--)
        record[length++] = (uint8_t)(address >> 8 * (left - 1));
    if (bytes)
        memcpy(record + length, data, bytes);
    length += bytes;
    record[AT_LENGTH] = (uint8_t)length;
    record[length] = (uint8_t)(SUM_OF_A_RECORD - dlpc_record_sum(record, length));
    const char mark[] = {'S', (char)('0' + type), '\0'};
    dlpc_record_append_line(lines, mark, record, length + 1);
}

void dlpc_srec_encode(uint32_t address, const uint8_t *data, size_t bytes, dlpc_record_lines *lines)
{
    if (address == 0)
        append_record(TYPE_HEADER, 0, NULL, 0, lines);
    append_record(TYPE_DATA_32, address, data, bytes, lines);
}

void dlpc_srec_end(uint64_t flash_bytes, dlpc_record_lines *lines)
{
    const uint64_t count = (flash_bytes + DLPC_RECORD_DATA_BYTES - 1) / DLPC_RECORD_DATA_BYTES;
    if (count <= MOST_COUNT_24)
        append_record(count <= UINT16_MAX ? TYPE_COUNT_16 : TYPE_COUNT_24, (uint32_t)count, NULL, 0,
                      lines);
    append_record(TYPE_END_32, 0, NULL, 0, lines);
}
