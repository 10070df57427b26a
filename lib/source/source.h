/* Any input (video, animation, still, image sequence) as frames at the output's rate. */
#ifndef DLPC_SOURCE_SOURCE_H
#define DLPC_SOURCE_SOURCE_H

#include "base/frame.h"
#include "dlpc/error.h"
#include "dlpc/settings.h"

typedef struct dlpc_source dlpc_source;

/* Reads `source`, `fps`, `threads`, `picture.gamma` and, for drawings, the part's size from
 * `settings`, which must outlive the source. */
dlpc_status dlpc_source_open(dlpc_source **source, const char *path, const dlpc_settings *settings,
                             dlpc_observer *observer, dlpc_error *error);
void dlpc_source_close(dlpc_source **source);

/* Gives the next picture and the number of output frames, 1 or more, that show it; a still gives 1.
 * At the end `*frame` is NULL. An input that gives no frame at all is an error. The caller releases
 * each frame and may hold several. Calls may come from any thread, one at a time. */
dlpc_status dlpc_source_next(dlpc_source *source, dlpc_frame **frame, uint32_t *repeats,
                             dlpc_error *error);

/* About how many output frames there will be; 0 when unknown. */
uint32_t dlpc_source_expected_frames(const dlpc_source *source);

/* The usual rate of the pictures that have been read, or 0 if they have none. */
double dlpc_source_picture_fps(const dlpc_source *source);

/* The rate at which an image sequence or a TIFF file's pages are taken, or a raw stream if the
 * settings give one. 0 for any other input. Known from the time it is opened. */
double dlpc_source_sequence_fps(const dlpc_source *source);

/* The files behind the input, known from the time it is opened. NULL after the last. */
const char *dlpc_source_file(const dlpc_source *source, uint32_t index);

#endif
