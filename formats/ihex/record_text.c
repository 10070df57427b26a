#include "formats/ihex/record_text.h"

#include "base/error.h"
#include "dlpc/types.h"

#include <string.h>

enum {
    DOS_END_OF_FILE = 0x1A,
    MOST_GAP_MIB = 256, /* gaps take memory, which a small file must not claim without bound */
};

static bool starts_comment(const dlpc_record_reader *reader)
{
    const uint8_t *at = reader->at;
    return *at == '#' || *at == ';' || (*at == '/' && at + 1 < reader->end && at[1] == '/');
}

void dlpc_record_skip_space(dlpc_record_reader *reader)
{
    for (bool comment = false; reader->at < reader->end; reader->at++) {
        const uint8_t c = *reader->at;
        const bool ends_line = c == '\n' || c == '\r';
        comment = !ends_line && (comment || starts_comment(reader));
        if (!ends_line && c != '\t' && c != DOS_END_OF_FILE && (comment ? c < ' ' : c != ' '))
            return;
        reader->line += c == '\n';
    }
}

dlpc_record_reader dlpc_record_reader_start(const char *format_name, const uint8_t *text,
                                            size_t bytes)
{
    const size_t mark_bytes = bytes >= 3 && !memcmp(text, "\xEF\xBB\xBF", 3) ? 3 : 0;
    dlpc_record_reader reader = {format_name, text + mark_bytes, text + bytes, 1};
    dlpc_record_skip_space(&reader);
    return reader;
}

bool dlpc_record_take_mark(dlpc_record_reader *reader, char mark)
{
    return reader->at < reader->end && *reader->at++ == (uint8_t)mark;
}

static int digit_value(uint8_t c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    const int letter = c | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

bool dlpc_record_take_bytes(dlpc_record_reader *reader, uint8_t *to, size_t count)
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

dlpc_status dlpc_record_fault(const dlpc_record_reader *reader, const char *cause,
                              dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT, "%s line %zu: %s; copy or export the file again",
                     reader->format_name, reader->line, cause);
}

/* No record can lower an origin of 0, so the search ends there, by a failure with no message. */
static dlpc_status lower_origin(dlpc_record_sink *sink, uint64_t address)
{
    if (address < sink->origin)
        sink->origin = address - address % DLPC_RECORD_ORIGIN_STEP;
    return sink->origin ? DLPC_OK : DLPC_BAD_INPUT;
}

dlpc_status dlpc_record_store(const dlpc_record_reader *reader, uint64_t address,
                              const uint8_t *data, size_t count, dlpc_record_sink *sink,
                              dlpc_error *error)
{
    dlpc_buffer *flash = sink->flash;
    if (!count)
        return DLPC_OK;
    if (!flash)
        return lower_origin(sink, address);
    const uint64_t end = address - sink->origin + count;
    if (end > DLPC_MAX_FLASH_BYTES || end > sink->text_bytes + ((uint64_t)MOST_GAP_MIB << 20))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s line %zu: the address is beyond the flash: 0x%llX is past 2 GiB or "
                         "leaves over %d MiB empty; export the flash alone, from address 0",
                         reader->format_name, reader->line, (unsigned long long)address,
                         MOST_GAP_MIB);
    if (end > flash->bytes) {
        const size_t gap_bytes = (size_t)end - flash->bytes;
        uint8_t *gap = dlpc_buffer_extend(flash, gap_bytes);
        if (!gap)
            return dlpc_out_of_memory(error);
        memset(gap, 0xFF, gap_bytes);
    }
    uint8_t *to = flash->data + (address - sink->origin);
    for (size_t i = 0; i < count; i++) {
        if (to[i] != 0xFF && to[i] != data[i])
            return dlpc_record_fault(reader, "an earlier record has other bytes for this address",
                                     error);
        to[i] = data[i];
    }
    return DLPC_OK;
}

uint8_t dlpc_record_sum(const uint8_t *data, size_t bytes)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < bytes; i++)
        sum += data[i];
    return (uint8_t)sum;
}

void dlpc_record_append_line(dlpc_record_lines *lines, const char *mark, const uint8_t *record,
                             size_t bytes)
{
    static const uint8_t digits[] = "0123456789ABCDEF";
    uint8_t *to = lines->text + lines->bytes;
    while (*mark)
        *to++ = (uint8_t)*mark++;
    for (size_t i = 0; i < bytes; i++) {
        *to++ = digits[record[i] >> 4];
        *to++ = digits[record[i] & 15];
    }
    *to++ = '\n';
    lines->bytes = (size_t)(to - lines->text);
}
