/* The folder that a dump goes into. */
#ifndef DLPC_PREVIEW_DUMP_FOLDER_H
#define DLPC_PREVIEW_DUMP_FOLDER_H

#include "base/buffer.h"
#include "dlpc/preview.h"

/* The names that a dump writes: frame-<number><ending> for each frame and each ending. */
typedef struct dlpc_frame_names {
    uint32_t first;
    uint32_t frames;
    uint32_t ending_count;
    char endings[DLPC_MAX_PLANES][32];
} dlpc_frame_names;

/* Creates the folder and its parents, unless they exist. */
dlpc_status dlpc_folder_create(const char *path, dlpc_error *error);

/* Fails if `path` is the image or one of the request's inputs. */
dlpc_status dlpc_dump_check_target(const dlpc_image *image, const dlpc_dump_request *request,
                                   const char *path, dlpc_error *error);

/* Looks through the request's folder before a dump. Fails if an input would be replaced, and warns
 * of frames that will stay. Counts the files that will be replaced. */
dlpc_status dlpc_folder_check(const dlpc_image *image, const dlpc_dump_request *request,
                              const dlpc_frame_names *names, dlpc_observer *observer,
                              size_t *replaced, dlpc_error *error);

dlpc_status dlpc_folder_save_frame(const char *folder, uint32_t frame, const char *ending,
                                   const dlpc_buffer *content, dlpc_error *error);
dlpc_status dlpc_save_file(const char *path, const dlpc_buffer *content, dlpc_error *error);

#endif
