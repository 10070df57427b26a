/* One output, as output.c and outputs.c share it. */
#ifndef DLPC_BASE_OUTPUT_H
#define DLPC_BASE_OUTPUT_H

#include "dlpc/output.h"

#include <signal.h>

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

/* A step on the disk that a signal must see whole: between these two, this thread takes none, and
 * dlpc_output_remove_temporaries() waits in any other. The first returns false, and sets errno,
 * once the process is ending. Call the second in either case. A step takes no lock and no memory,
 * since the interrupted thread may hold their locks. */
bool dlpc_output_begin_step(sigset_t *before);
void dlpc_output_end_step(const sigset_t *before);

/* Has a signal remove that file. Call this before the step that creates it. */
bool dlpc_output_list_temporary(dlpc_output *self, const char *name);
void dlpc_output_unlist_temporary(dlpc_output *self);

/* Flushes the output, and closes it unless it is for a stream. */
dlpc_status dlpc_output_finish(dlpc_output *self, bool durable, dlpc_error *error);

/* `cause` is an errno value. */
dlpc_status dlpc_cannot_write(const char *path, int cause, dlpc_error *error);

#endif
