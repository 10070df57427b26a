#include "formats/ihex/records.h"

#include "base/bytes.h"
#include "formats/ihex/ihex.h"
#include "formats/ihex/srec.h"
#include "formats/open/layout.h"

#include <string.h>

bool dlpc_starts_header(const uint8_t *at, size_t address)
{
    return memcmp(at, DLPC_OPEN_MAGIC, strlen(DLPC_OPEN_MAGIC)) == 0 &&
           dlpc_get32(at + DLPC_HEADER_AT_OWN_ADDRESS) == address;
}

static bool holds_header(const uint8_t *data, size_t bytes)
{
    for (size_t at = 0; at + DLPC_HEADER_BYTES <= bytes && at < DLPC_OPEN_SCAN_LIMIT;
         at += DLPC_OPEN_SCAN_STEP)
        if (dlpc_starts_header(data + at, at))
            return true;
    return false;
}

dlpc_file_format dlpc_records_format(const uint8_t *data, size_t bytes)
{
    const bool is_hex = dlpc_ihex_looks_like(data, bytes);
    if (!(is_hex || dlpc_srec_looks_like(data, bytes)) || holds_header(data, bytes))
        return DLPC_FORMAT_BIN;
    return is_hex ? DLPC_FORMAT_HEX : DLPC_FORMAT_SREC;
}

static dlpc_status read_into(dlpc_record_sink *sink, const uint8_t *text, dlpc_error *error)
{
    const size_t bytes = sink->text_bytes;
    return dlpc_srec_looks_like(text, bytes) ? dlpc_srec_read(text, bytes, sink, error)
                                             : dlpc_ihex_read(text, bytes, sink, error);
}

uint64_t dlpc_records_origin(const uint8_t *text, size_t bytes)
{
    dlpc_record_sink sink = {NULL, UINT64_MAX, bytes};
    dlpc_error unused; /* reading the data meets the same fault */
    read_into(&sink, text, &unused);
    return sink.origin == UINT64_MAX ? 0 : sink.origin;
}

dlpc_status dlpc_records_read_from(uint64_t origin, const uint8_t *text, size_t bytes,
                                   dlpc_buffer *flash, dlpc_error *error)
{
    return read_into(&(dlpc_record_sink){flash, origin, bytes}, text, error);
}

dlpc_status dlpc_records_read(const uint8_t *text, size_t bytes, dlpc_buffer *flash,
                              dlpc_error *error)
{
    return dlpc_records_read_from(0, text, bytes, flash, error);
}

void dlpc_records_encode(dlpc_file_format format, uint32_t address, const uint8_t *data,
                         size_t bytes, dlpc_record_lines *lines)
{
    lines->bytes = 0;
    if (format == DLPC_FORMAT_SREC)
        dlpc_srec_encode(address, data, bytes, lines);
    else
        dlpc_ihex_encode(address, data, bytes, lines);
}

void dlpc_records_end(dlpc_file_format format, uint64_t flash_bytes, dlpc_record_lines *lines)
{
    lines->bytes = 0;
    if (format == DLPC_FORMAT_SREC)
        dlpc_srec_end(flash_bytes, lines);
    else
        dlpc_ihex_end(lines);
}
