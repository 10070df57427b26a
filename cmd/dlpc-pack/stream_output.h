/* An image that goes to a pipe or a device cannot be read back, so it is held in a file first. */
#ifndef CMD_STREAM_OUTPUT_H
#define CMD_STREAM_OUTPUT_H

#include "dlpc/error.h"

#include <limits.h>
#include <stdbool.h>

bool is_standard_output(const char *path);
/* Standard output, or anything else that exists and is neither a file nor a folder. */
bool is_stream(const char *path);

typedef struct holding_file {
    char path[PATH_MAX];
} holding_file;

dlpc_status create_holding_file(holding_file *file, dlpc_error *error);
void remove_holding_file(const holding_file *file);

dlpc_status copy_to_stream(const char *path, const char *stream, dlpc_error *error);

#endif
