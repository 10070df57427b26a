/* The text in a clip's entry: its own settings, and lines for what packing found out. */
#ifndef DLPC_TARGETS_OPEN_CLIP_TEXT_H
#define DLPC_TARGETS_OPEN_CLIP_TEXT_H

#include "base/buffer.h"
#include "dlpc/config.h"
#include "dlpc/image.h"
#include "pipeline/pass.h"

/* Appends the text. `image` is what the image's recipe gives. */
void dlpc_clip_text_write(const dlpc_settings *clip, const dlpc_settings *image,
                          const dlpc_color_result *colors, const dlpc_coded_clip *coded,
                          dlpc_buffer *text);

/* `clip->settings` holds the image's, and its quality is set. A text that makes no valid settings
 * leaves them unknown, because the clip plays without them. */
void dlpc_clip_text_read(dlpc_clip_info *clip, const char *text, size_t bytes);

/* Copies the rest of the line that starts with `start`, in this text or in a recipe. */
bool dlpc_find_line(const char *text, size_t bytes, const char *start,
                    char value[DLPC_VALUE_TEXT_BYTES]);

#endif
