#include "formats/ihex/image_file.h"

#include "base/error.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Two Linux calls make large files faster. Plain writes give the same file without them. */
#if defined(__linux__) && !defined(DLPC_PORTABLE)
#define USE_LINUX_CALLS
#endif

enum {
    WRITE_BACK_BYTES = 4 << 20
};

/* Lets the disk work while later bytes are copied, so that little is left for the commit to wait
 * for. It is only a hint: the commit reports any failure. */
static void start_write_back(dlpc_image_file *file)
{
#ifdef USE_LINUX_CALLS
    sync_file_range(fileno(dlpc_output_stream(file->output)), 0, 0, SYNC_FILE_RANGE_WRITE);
#else
    (void)file;
#endif
}

/* Writes the record that ends at the file's address. */
static dlpc_status write_record(dlpc_image_file *file, size_t bytes, dlpc_error *error)
{
    dlpc_record_lines lines;
    dlpc_records_encode(file->format, (uint32_t)(file->address - bytes), file->record, bytes,
                        &lines);
    return dlpc_output_write(file->output, lines.text, lines.bytes, error);
}

static dlpc_status write_end_records(dlpc_image_file *file, dlpc_error *error)
{
    if (file->address % DLPC_RECORD_DATA_BYTES)
        DLPC_TRY(write_record(file, file->address % DLPC_RECORD_DATA_BYTES, error));
    dlpc_record_lines lines;
    dlpc_records_end(file->format, file->address, &lines);
    return dlpc_output_write(file->output, lines.text, lines.bytes, error);
}

/* How many of `bytes` come before the next address that is a multiple of `unit`. */
static size_t bytes_within(const dlpc_image_file *file, size_t bytes, size_t unit)
{
    const size_t room = unit - (size_t)(file->address % unit);
    return bytes < room ? bytes : room;
}

dlpc_status dlpc_image_file_append(dlpc_image_file *file, const uint8_t *data, size_t bytes,
                                   dlpc_error *error)
{
    const bool is_text = file->format != DLPC_FORMAT_BIN;
    while (bytes) {
        const size_t taken =
            bytes_within(file, bytes, is_text ? DLPC_RECORD_DATA_BYTES : WRITE_BACK_BYTES);
        if (is_text)
            memcpy(file->record + file->address % DLPC_RECORD_DATA_BYTES, data, taken);
        else
            DLPC_TRY(dlpc_output_write(file->output, data, taken, error));
        file->address += taken;
        data += taken;
        bytes -= taken;
        if (is_text && file->address % DLPC_RECORD_DATA_BYTES == 0)
            DLPC_TRY(write_record(file, DLPC_RECORD_DATA_BYTES, error));
        if (file->address % WRITE_BACK_BYTES == 0)
            start_write_back(file);
    }
    return DLPC_OK;
}

/* Whatever the system will not copy is written, which also reports any error. */
dlpc_status dlpc_image_file_copy(dlpc_image_file *file, int twin, const uint8_t *data, size_t bytes,
                                 dlpc_error *error)
{
#ifdef USE_LINUX_CALLS
    FILE *stream = dlpc_output_stream(file->output);
    DLPC_TRY(dlpc_output_flush(file->output, error));
    while (bytes && twin >= 0 && file->format == DLPC_FORMAT_BIN) {
        off_t from = (off_t)file->address;
        off_t to = from;
        const ssize_t copied = copy_file_range(twin, &from, fileno(stream), &to,
                                               bytes_within(file, bytes, WRITE_BACK_BYTES), 0);
        if (copied <= 0 || fseeko(stream, to, SEEK_SET) != 0)
            break;
        file->address += (size_t)copied;
        data += copied;
        bytes -= (size_t)copied;
        start_write_back(file);
    }
#else
    (void)twin;
#endif
    return dlpc_image_file_append(file, data, bytes, error);
}

dlpc_status dlpc_image_file_fill_to(dlpc_image_file *file, uint64_t address, dlpc_error *error)
{
    uint8_t erased[65536];
    memset(erased, 0xFF, sizeof erased);
    while (file->address < address) {
        const uint64_t left = address - file->address;
        DLPC_TRY(dlpc_image_file_append(
            file, erased, left < sizeof erased ? (size_t)left : sizeof erased, error));
    }
    return DLPC_OK;
}

dlpc_status dlpc_image_file_finish(dlpc_image_file *file, dlpc_error *error)
{
    if (file->format != DLPC_FORMAT_BIN)
        DLPC_TRY(write_end_records(file, error));
    return dlpc_output_flush(file->output, error);
}
