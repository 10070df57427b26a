/* One output, as output.c and outputs.c share it. */
#ifndef DLPC_BASE_OUTPUT_H
#define DLPC_BASE_OUTPUT_H

#include "dlpc/output.h"

/* A file, a stream, or a folder that was created for other outputs. */
struct dlpc_output {
    FILE *stream; /* NULL once it is closed */
    char *buffer;
    char *path;      /* as the user gave it */
    char *target;    /* a file's path with links followed; otherwise NULL */
    char *temporary; /* what is removed unless it is committed; NULL if that has no name */
    bool to_stream;
    int inherited; /* the descriptor that a stream is written to, or -1 to open `path` */
    dlpc_output *older, *older_open; /* in its set */
    _Atomic(dlpc_output *) older_temporary;
    dlpc_output *newer_temporary;
};

/* Has a signal remove that file. Call this before the file exists, so that no signal can come
 * between the two. */
bool dlpc_output_list_temporary(dlpc_output *self, const char *name);
void dlpc_output_unlist_temporary(dlpc_output *self);

/* Flushes the output, and closes it unless it is for a stream. */
dlpc_status dlpc_output_finish(dlpc_output *self, bool durable, dlpc_error *error);

/* `cause` is an errno value. */
dlpc_status dlpc_cannot_write(const char *path, int cause, dlpc_error *error);

#endif
