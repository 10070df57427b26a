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

typedef struct dlpc_input dlpc_input;

/* Fills an empty `picture`, which the caller frees even after a failure. At the end it stays
 * empty. Pictures that end before the start setting may be left out. */
typedef dlpc_status dlpc_input_next(dlpc_input *self, dlpc_decoded *picture, dlpc_error *error);

/* The first member of each reader's state. */
struct dlpc_input {
    const dlpc_input_request *request;
    dlpc_input_next *next;
    void (*release)(dlpc_input *self); /* frees what the state holds; may be NULL */
    double length_s;                   /* an estimate; 0 when unknown, and for a still */
    double assigned_fps; /* the rate given to pictures that have no times of their own; else 0 */
};

/* Sets `*input` as soon as it exists, so the caller closes it even after a failure. */
typedef dlpc_status dlpc_input_opener(dlpc_input **input, const dlpc_input_request *request,
                                      dlpc_error *error);

/* For a format that holds one picture: the input calls `read` once, when the picture is wanted. */
typedef dlpc_status dlpc_still_reader(const dlpc_input_request *request, dlpc_decoded *picture,
                                      dlpc_error *error);
dlpc_status dlpc_open_still(dlpc_input **input, const dlpc_input_request *request,
                            dlpc_still_reader *read, dlpc_error *error);

/* The readers, among which the table in input_formats.c chooses. */
dlpc_input_opener dlpc_open_png;
dlpc_input_opener dlpc_open_jpeg;
dlpc_input_opener dlpc_open_tiff;
dlpc_input_opener dlpc_open_webp;
dlpc_input_opener dlpc_open_gif;
dlpc_input_opener dlpc_open_jxl;
dlpc_input_opener dlpc_open_avif_sequence;
dlpc_input_opener dlpc_open_video; /* whatever FFmpeg reads, stills too */
dlpc_still_reader dlpc_read_svg;
dlpc_still_reader dlpc_read_psd;
dlpc_still_reader dlpc_read_exr;
dlpc_still_reader dlpc_read_pam;
dlpc_still_reader dlpc_read_x11;  /* XBM and XPM */
dlpc_still_reader dlpc_read_heif; /* HEIC, and AVIF stills */

#define DLPC_XPM_SIGNATURE "/* XPM */"

/* Allocates a reader's state of `bytes`, all 0 after its first member, and sets `*input` to it.
 * Returns the state, or NULL when memory runs out. */
void *dlpc_input_create(dlpc_input **input, size_t bytes, const dlpc_input_request *request,
                        dlpc_input_next *next, void (*release)(dlpc_input *self));
void dlpc_input_close(dlpc_input **input);

#define DLPC_MAX_WHOLE_FILE_BYTES ((size_t)1 << 30)

/* For the libraries that decode from memory. */
dlpc_status dlpc_input_read_whole(dlpc_buffer *content, const dlpc_input_request *request,
                                  dlpc_error *error);

/* Where `text` first occurs among bytes of any value, or NULL. */
const uint8_t *dlpc_find_text(const uint8_t *data, size_t bytes, const char *text);

/* Whether a list, separated by commas, holds the name in upper or lower case. */
bool dlpc_is_one_of(const char *name, const char *list);

void dlpc_warn_of_profile(const dlpc_input_request *request);

/* For a tag that has no code point of ITU-T H.273 to be passed on as. `place` follows "its". */
void dlpc_warn_of_colour_tag(const dlpc_input_request *request, const char *place);

/* For a library that cannot tell a feature that it lacks from damage. */
dlpc_status dlpc_fail_undecodable(dlpc_error *error, int64_t frame, const char *library,
                                  const char *cause);

/* Refuses a format whose library was left out of this build. */
dlpc_status dlpc_fail_without_library(dlpc_error *error, const char *format, const char *library);

enum {
    DLPC_RAW_STREAM_FPS = 25 /* for a stream that states no rate; FFmpeg assumes the same */
};

/* The rate of an image sequence or of a file's pages: by default one picture an output frame. */
static inline double dlpc_untimed_fps(const dlpc_settings *settings)
{
    return settings->source.fps > 0 ? settings->source.fps : settings->fps;
}

/* Browsers show a frame of 10 ms or less for 100 ms, in every format of animation. */
static inline double dlpc_shown_delay_s(double stated_s)
{
    return stated_s < 0.011 ? 0.1 : stated_s;
}

static inline dlpc_status dlpc_fail_damaged(dlpc_error *error, int64_t frame, const char *cause)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "truncated or corrupt at frame %lld (%s); export or copy the file again",
                     (long long)frame, cause);
}

#endif
