/* The outputs of one run, which are committed together or not at all. */
#ifndef DLPC_BASE_OUTPUTS_H
#define DLPC_BASE_OUTPUTS_H

#include "base/buffer.h"
#include "dlpc/output.h"

#include <sys/stat.h>

/* Start from {0}, and finish with dlpc_outputs_end(). The set owns its outputs, so do not commit or
 * discard one of them. Several threads may add and close files at once. */
typedef struct dlpc_outputs {
    dlpc_output *newest;
    dlpc_output *newest_open;
    dlpc_buffer inputs;
    const dlpc_output *rewritten; /* or NULL */
    struct stat as_read;          /* the file that `rewritten` replaces */
} dlpc_outputs;

/* No output that is added later may replace this file. `path` outlives the set, and may be NULL. */
void dlpc_outputs_protect(dlpc_outputs *outputs, const char *path);

/* Refuses a protected file, and the place of another open output. */
dlpc_status dlpc_outputs_check_place(dlpc_outputs *outputs, const char *path, dlpc_error *error);

/* This checks nothing, so writers call dlpc_outputs_open() in formats/ihex/guard.h. */
dlpc_status dlpc_outputs_add(dlpc_outputs *outputs, dlpc_output **output, const char *path,
                             dlpc_error *error);

/* Creates a folder and its parents. Those that it created are removed unless the set commits. */
dlpc_status dlpc_outputs_add_folder(dlpc_outputs *outputs, const char *path, dlpc_error *error);

/* Frees a finished output's descriptor and buffer, so that a set can hold thousands of files. The
 * commit does not wait for such a file to reach the disk. */
dlpc_status dlpc_outputs_close(dlpc_outputs *outputs, dlpc_output *output, dlpc_error *error);

/* Says that the newest output is made from the file at `path`. If it also replaces that file, the
 * set commits only while the file is still `as_read`, so that nobody else's change is lost. */
void dlpc_outputs_derive(dlpc_outputs *outputs, const char *path, const struct stat *as_read);
dlpc_status dlpc_outputs_check_unchanged(const dlpc_outputs *outputs, dlpc_error *error);

/* Commits every output if `status` is DLPC_OK, frees the set, and returns the run's status. The
 * output that was added first is the last to take its name. */
dlpc_status dlpc_outputs_end(dlpc_outputs *outputs, dlpc_status status, dlpc_error *error);
void dlpc_outputs_discard(dlpc_outputs *outputs);

#endif
