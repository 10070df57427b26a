/* The folder that a dump goes into. */
#ifndef DLPC_PREVIEW_DUMP_FOLDER_H
#define DLPC_PREVIEW_DUMP_FOLDER_H

#include "base/outputs.h"
#include "dlpc/preview.h"

/* The names that a dump writes: frame-<number><ending> for each frame and each ending. */
typedef struct dlpc_frame_names {
    uint32_t first;
    uint32_t frames;
    uint32_t ending_count;
    char endings[DLPC_MAX_PLANES][32];
} dlpc_frame_names;

/* Warns of an earlier dump's frames that this one will not replace. */
void dlpc_folder_warn_of_stale(const char *path, const dlpc_frame_names *names,
                               dlpc_observer *observer);

dlpc_status dlpc_folder_save_frame(dlpc_outputs *outputs, const char *folder, uint32_t frame,
                                   const char *ending, const dlpc_buffer *content,
                                   dlpc_error *error);
dlpc_status dlpc_save_file(dlpc_outputs *outputs, const char *path, const dlpc_buffer *content,
                           dlpc_error *error);

#endif
