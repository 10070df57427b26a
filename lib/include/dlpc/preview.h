/* Pictures of an image: PNG dumps, a video and a report. All of them show what the player decodes.
 */
#ifndef DLPC_PREVIEW_H
#define DLPC_PREVIEW_H

#include "dlpc/image.h"

typedef enum dlpc_dump_mode {
    DLPC_DUMP_PREVIEW, /* 8-bit sRGB, as the projected picture looks */
    DLPC_DUMP_MIRRORS, /* 16-bit linear light, one pixel a mirror */
    DLPC_DUMP_PLANES,  /* 1-bit, one file a plane */
    DLPC_DUMP_DUTY,    /* one heat map of landed duty */
    DLPC_DUMP_GROUND,  /* 8-bit sRGB, the ground from above; the image must have a mount */
} dlpc_dump_mode;

enum {
    DLPC_MAX_ZOOM = 32
};

/* With only `output` set, this asks for previews of the whole first clip. */
typedef struct dlpc_dump_request {
    dlpc_dump_mode mode;
    /* A folder, which is created if need be. A name ending in .mp4 gets the preview or the ground
     * as a video. */
    const char *output;
    uint32_t clip;
    uint32_t first_frame;
    uint32_t frames;           /* 0: to the clip's end */
    uint32_t zoom;             /* 2 or more: the preview is that much larger, with mirrors drawn */
    uint32_t threads;          /* 0: by the number of processors */
    const char *const *inputs; /* files that must not be replaced, besides the image */
    uint32_t input_count;
} dlpc_dump_request;

/* It writes every file or none. Nothing is deleted: frames that an earlier dump left in the folder
 * get a warning. */
dlpc_status dlpc_dump(dlpc_image *image, const dlpc_dump_request *request, dlpc_observer *observer,
                      dlpc_error *error);

/* The same for every clip that is not erased, whatever `request->clip` is. One clip goes straight
 * into the folder, and several into a sub-folder each, named after the clip. */
dlpc_status dlpc_dump_clips(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error);

/* Writes one HTML file of under 25 MB, and warns if frames had to be left out for that. */
dlpc_status dlpc_write_report(dlpc_image *image, const char *path, dlpc_observer *observer,
                              dlpc_error *error);

#endif
