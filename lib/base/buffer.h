/* A growing array of bytes, and whole-file reading. */
#ifndef DLPC_BASE_BUFFER_H
#define DLPC_BASE_BUFFER_H

#include "dlpc/error.h"

#include <stdbool.h>
#include <stddef.h>

/* Start from {0}. A failed allocation sets `failed` and makes later appends do nothing, so one
 * check at the end is enough. Once it holds anything, a NUL follows the last byte. */
typedef struct dlpc_buffer {
    uint8_t *data;
    size_t bytes;
    size_t capacity;
    bool failed;
} dlpc_buffer;

/* Adds `bytes` zeros and returns them, or NULL. */
uint8_t *dlpc_buffer_extend(dlpc_buffer *buffer, size_t bytes);
void dlpc_buffer_append(dlpc_buffer *buffer, const uint8_t *data, size_t bytes);
void dlpc_buffer_printf(dlpc_buffer *buffer, const char *format, ...) DLPC_PRINTF(2, 3);
void dlpc_buffer_free(dlpc_buffer *buffer);

/* Appends a file's content, and refuses a file of more than `limit` bytes. */
dlpc_status dlpc_buffer_read_file(dlpc_buffer *buffer, const char *path, size_t limit,
                                  dlpc_error *error);

#endif
