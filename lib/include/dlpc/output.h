/* Safe file writing. Bytes go to a temporary file beside the target, which takes the target's name
 * only when complete, so a failed run leaves any earlier file as it was. */
#ifndef DLPC_OUTPUT_H
#define DLPC_OUTPUT_H

#include "dlpc/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct dlpc_output dlpc_output;

/* Whether the path leads to a device, a pipe, or a file that the process was given open, as its
 * standard output or error or as /dev/fd/N. */
bool dlpc_output_is_stream(const char *path);

/* A symbolic link is followed. A stream is not replaced: it receives the bytes on commit. */
dlpc_status dlpc_output_open(dlpc_output **output, const char *path, dlpc_error *error);

/* A nameless file for working data, on the disk that `path` is on. It can only be discarded. */
dlpc_status dlpc_output_open_scratch(dlpc_output **output, const char *path, dlpc_error *error);

/* The temporary file, open for reading, writing and seeking. The output owns it. Write errors need
 * no check: commit reports them. */
FILE *dlpc_output_stream(dlpc_output *output);

/* Writes at the stream's position and reports a failure at once. */
dlpc_status dlpc_output_write(dlpc_output *output, const uint8_t *data, size_t bytes,
                              dlpc_error *error);

/* Hands buffered bytes to the system and reports any write error so far. */
dlpc_status dlpc_output_flush(dlpc_output *output, dlpc_error *error);

/* Gives the file its name; with `durable`, after it has reached the disk. Success or not, the
 * output is freed and the pointer cleared. */
dlpc_status dlpc_output_commit(dlpc_output **output, bool durable, dlpc_error *error);

/* Removes the temporary file and clears the pointer. Does nothing if it is already NULL. */
void dlpc_output_discard(dlpc_output **output);

/* Fails with DLPC_BAD_USAGE when both paths lead to one existing file. */
dlpc_status dlpc_output_check_distinct(const char *output_path, const char *input_path,
                                       dlpc_error *error);

/* Removes every open output's temporary file. For a signal handler that then ends the process. */
void dlpc_output_remove_temporaries(void);

#endif
