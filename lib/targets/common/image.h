/* What lies behind a dlpc_image: the file's bytes, and the reader of its format. */
#ifndef DLPC_TARGETS_COMMON_IMAGE_H
#define DLPC_TARGETS_COMMON_IMAGE_H

#include "dlpc/content.h"

#include <sys/stat.h>

/* A format embeds this as the first member of its state. The functions are those of dlpc/image.h,
 * called with a clip and frame that exist. Errors need not name the file. */
typedef struct dlpc_reader {
    dlpc_status (*read_frame)(dlpc_image *image, uint32_t clip, uint32_t frame, dlpc_planes *planes,
                              dlpc_error *error);
    dlpc_status (*read_rest)(dlpc_image *image, uint32_t clip, dlpc_planes *planes,
                             dlpc_error *error); /* NULL if no clip can have one */
    dlpc_status (*frame_bytes)(dlpc_image *image, uint32_t clip, uint32_t *bytes,
                               dlpc_error *error);
    dlpc_status (*verify)(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                          dlpc_error *error);
    void (*destroy)(struct dlpc_reader *self);
} dlpc_reader;

struct dlpc_image {
    char *path;
    const uint8_t *data;     /* info.file_bytes of flash, from address 0 */
    int file;                /* open on the file, or -1; `data` maps it only if it is binary */
    struct stat as_read;     /* that file when it was opened; zeros without one */
    dlpc_file_format format; /* of the file */
    dlpc_image_info info;    /* its arrays and strings come from malloc; closing frees them */
    dlpc_reader *reader;
    dlpc_content *content; /* zeros until dlpc_image_content() fills it */
    dlpc_content *release; /* likewise, but the reader's; NULL without an intact calibration */
};

/* A mapped page counts as the process's memory from when it is read until it is let go. So a walk
 * through a whole image calls this after each frame or piece, with its number. The bytes stay
 * readable, and come back from the system's cache. */
void dlpc_image_trim_memory(const dlpc_image *image, uint64_t step);

/* For readers. Regions may come in any order. */
dlpc_status dlpc_image_add_region(dlpc_image *image, const char *kind, const char *name,
                                  uint32_t address, uint32_t bytes, dlpc_error *error);

#endif
