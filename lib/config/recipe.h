/* The settings that an image records, as lines of "key=value", so that previews and updates need no
 * preset. Left out are paths, what concerns one run, and every setting that has its initial value
 * in table.c, which makes those values part of the format. */
#ifndef DLPC_CONFIG_RECIPE_H
#define DLPC_CONFIG_RECIPE_H

#include "base/buffer.h"
#include "dlpc/job.h"

/* The settings that a new image records, which later clips inherit. An option such as --duration
 * was meant for the sources that it was given with, unless it overrides a file's key, which is for
 * every clip. */
dlpc_settings dlpc_recipe_of(const dlpc_job *job);

/* Appends the text. It is the same in every locale, and reads back exactly. */
void dlpc_recipe_write(const dlpc_settings *settings, dlpc_buffer *text);

/* `text` is untrusted. Keys that it lacks take their initial values, which for the sizes of the
 * array and picture are 0; keys and values of later releases are skipped. */
dlpc_status dlpc_recipe_read(dlpc_settings *settings, const char *text, size_t bytes,
                             dlpc_error *error);

/* The same for one clip: its settings where they differ from those of `image`, and those of its
 * source where they differ from their initial values. */
void dlpc_clip_recipe_write(const dlpc_settings *clip, const dlpc_settings *image,
                            dlpc_buffer *text);

/* `settings` holds what the image's recipe gave, and becomes the clip's. */
dlpc_status dlpc_clip_recipe_read(dlpc_settings *settings, const char *text, size_t bytes,
                                  dlpc_error *error);

#endif
