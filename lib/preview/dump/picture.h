/* A dump that is one PNG file, under a name that the user chose. */
#ifndef DLPC_PREVIEW_DUMP_PICTURE_H
#define DLPC_PREVIEW_DUMP_PICTURE_H

#include "base/buffer.h"
#include "base/outputs.h"

/* An existing PNG file that this did not write is DLPC_BAD_USAGE. */
dlpc_status dlpc_save_picture(dlpc_outputs *outputs, const char *path, const dlpc_buffer *png,
                              dlpc_error *error);

#endif
