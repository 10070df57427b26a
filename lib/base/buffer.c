#include "base/buffer.h"

#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint8_t *dlpc_buffer_extend(dlpc_buffer *buffer, size_t bytes)
{
    if (bytes > SIZE_MAX / 4 - buffer->bytes)
        buffer->failed = true;
    if (buffer->failed)
        return NULL;
    const size_t needed = buffer->bytes + bytes + 1;
    if (!buffer->data || needed > buffer->capacity) {
        const size_t capacity = needed + needed / 2 + 64;
        uint8_t *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    uint8_t *added = buffer->data + buffer->bytes;
    memset(added, 0, bytes + 1);
    buffer->bytes += bytes;
    return added;
}

void dlpc_buffer_append(dlpc_buffer *buffer, const uint8_t *data, size_t bytes)
{
    uint8_t *added = dlpc_buffer_extend(buffer, bytes);
    if (added && bytes)
        memcpy(added, data, bytes);
}

void dlpc_buffer_printf(dlpc_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *added = (char *)dlpc_buffer_extend(buffer, length < 0 ? SIZE_MAX : (size_t)length);
    if (!added)
        return;
    va_start(arguments, format);
    vsnprintf(added, (size_t)length + 1, format, arguments);
    va_end(arguments);
}

void dlpc_buffer_free(dlpc_buffer *buffer)
{
    free(buffer->data);
    *buffer = (dlpc_buffer){0};
}

dlpc_status dlpc_buffer_read_file(dlpc_buffer *buffer, const char *path, size_t limit,
                                  dlpc_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s: cannot open it: %s; check the name", path,
                         strerror(errno));
    uint8_t block[16384];
    size_t total = 0;
    size_t got = sizeof block;
    while (got == sizeof block && total <= limit) {
        got = fread(block, 1, sizeof block, file);
        dlpc_buffer_append(buffer, block, got);
        total += got;
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s: cannot read it: %s; name a readable file",
                         path, strerror(cause));
    if (total > limit)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: larger than the limit of %zu bytes; check that it is the right file",
                         path, limit);
    return buffer->failed ? dlpc_out_of_memory(error) : DLPC_OK;
}
