#include "formats/ihex/image_file.h"

#include "base/error.h"
#include "formats/ihex/ihex.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    WRITE_BACK_BYTES = 4 << 20
};

struct dlpc_image_file {
    dlpc_output *output;
    dlpc_file_format format;
    dlpc_ihex_writer hex;
    uint64_t address;
};

dlpc_status dlpc_image_file_open(dlpc_image_file **file, const char *path, dlpc_file_format format,
                                 dlpc_error *error)
{
    *file = NULL;
    dlpc_output *output = NULL;
    DLPC_TRY(dlpc_output_open(&output, path, error));
    *file = malloc(sizeof **file);
    if (!*file) {
        dlpc_output_discard(&output);
        return dlpc_out_of_memory(error);
    }
    **file = (dlpc_image_file){.output = output, .format = format, .hex.output = output};
    return DLPC_OK;
}

/* Lets the disk work while later bytes are copied, so that little is left for the commit to wait
 * for. It is only a hint: the commit reports any failure. */
static void start_write_back(dlpc_image_file *file)
{
#ifdef SYNC_FILE_RANGE_WRITE
    sync_file_range(fileno(dlpc_output_stream(file->output)), 0, 0, SYNC_FILE_RANGE_WRITE);
#else
    (void)file;
#endif
}

dlpc_status dlpc_image_file_append(dlpc_image_file *file, const uint8_t *data, size_t bytes,
                                   dlpc_error *error)
{
    while (bytes) {
        const size_t room = WRITE_BACK_BYTES - (size_t)(file->address % WRITE_BACK_BYTES);
        const size_t taken = bytes < room ? bytes : room;
        DLPC_TRY(file->format == DLPC_FORMAT_HEX
                     ? dlpc_ihex_write(&file->hex, data, taken, error)
                     : dlpc_output_write(file->output, data, taken, error));
        file->address += taken;
        data += taken;
        bytes -= taken;
        if (taken == room)
            start_write_back(file);
    }
    return DLPC_OK;
}

/* Whatever the system will not copy is written, which also reports any error. */
dlpc_status dlpc_image_file_copy(dlpc_image_file *file, int twin, const uint8_t *data, size_t bytes,
                                 dlpc_error *error)
{
    FILE *stream = dlpc_output_stream(file->output);
    DLPC_TRY(dlpc_output_flush(file->output, error));
    while (bytes && twin >= 0 && file->format == DLPC_FORMAT_BIN) {
        const size_t room = WRITE_BACK_BYTES - (size_t)(file->address % WRITE_BACK_BYTES);
        off_t from = (off_t)file->address;
        off_t to = from;
        const ssize_t copied =
            copy_file_range(twin, &from, fileno(stream), &to, bytes < room ? bytes : room, 0);
        if (copied <= 0 || fseeko(stream, to, SEEK_SET) != 0)
            break;
        file->address += (size_t)copied;
        data += copied;
        bytes -= (size_t)copied;
        start_write_back(file);
    }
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

dlpc_status dlpc_image_file_commit(dlpc_image_file **file, dlpc_error *error)
{
    dlpc_image_file *self = *file;
    dlpc_status status =
        self->format == DLPC_FORMAT_HEX ? dlpc_ihex_finish(&self->hex, error) : DLPC_OK;
    if (status == DLPC_OK)
        status = dlpc_output_commit(&self->output, true, error);
    dlpc_image_file_discard(file);
    return status;
}

void dlpc_image_file_discard(dlpc_image_file **file)
{
    if (!*file)
        return;
    dlpc_output_discard(&(*file)->output);
    free(*file);
    *file = NULL;
}
