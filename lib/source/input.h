/* What the readers of all kinds of file have in common. Their errors leave out the file's name,
 * which the caller adds. */
#ifndef DLPC_SOURCE_INPUT_H
#define DLPC_SOURCE_INPUT_H

#include "base/buffer.h"
#include "dlpc/settings.h"
#include "source/decoded.h"

/* It outlives the input that is opened with it. */
typedef struct dlpc_input_request {
    const char *path;
    const dlpc_settings *settings;
    dlpc_observer *observer;
} dlpc_input_request;

/* The first member of each reader's state. */
typedef struct dlpc_input {
    /* Fills an empty `picture`, which the caller frees even after a failure. At the end it stays
     * empty. Pictures that end before the start setting may be left out. */
    dlpc_status (*next)(struct dlpc_input *self, dlpc_decoded *picture, dlpc_error *error);
    void (*close)(struct dlpc_input *self);
    double length_s; /* an estimate; 0 when unknown, and for a still */
} dlpc_input;

/* Sets `*input` as soon as it exists, so the caller closes it even after a failure. */
typedef dlpc_status dlpc_input_opener(dlpc_input **input, const dlpc_input_request *request,
                                      dlpc_error *error);

dlpc_input_opener dlpc_open_by_content; /* any one file; it chooses among the following */
dlpc_input_opener dlpc_open_png;
dlpc_input_opener dlpc_open_jpeg;
dlpc_input_opener dlpc_open_tiff;
dlpc_input_opener dlpc_open_webp;
dlpc_input_opener dlpc_open_svg;
dlpc_input_opener dlpc_open_video; /* whatever FFmpeg reads, stills too */

void dlpc_input_close(dlpc_input **input);

/* For the libraries that decode from memory. */
dlpc_status dlpc_input_read_whole(dlpc_buffer *content, const dlpc_input_request *request,
                                  dlpc_error *error);

/* Whether the file begins like a PNG, JPEG, TIFF, WebP or SVG file. */
bool dlpc_looks_like_picture(const char *path);

/* For formats without a clock: when picture `index` ends, at one picture an output frame. */
static inline double dlpc_end_of_frame_s(const dlpc_settings *settings, uint32_t index)
{
    return (index + 1.0) / settings->fps;
}

static inline dlpc_status dlpc_fail_damaged(dlpc_error *error, int64_t frame, const char *cause)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "truncated or corrupt at frame %lld (%s); export or copy the file again",
                     (long long)frame, cause);
}

#endif
