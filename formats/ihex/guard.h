/* Keeps an output from replacing a flash image, or a designer's video or picture. */
#ifndef DLPC_FORMATS_IHEX_GUARD_H
#define DLPC_FORMATS_IHEX_GUARD_H

#include "base/outputs.h"

typedef enum dlpc_output_kind {
    DLPC_OUTPUT_TEXT,    /* it replaces neither */
    DLPC_OUTPUT_IMAGE,   /* it may replace a flash image */
    DLPC_OUTPUT_PREVIEW, /* it may replace a video or picture */
} dlpc_output_kind;

/* Adds an output to the set, which owns it. A path that it may not take is DLPC_BAD_USAGE. A flash
 * image is known by its content, and a video or picture by its content or its extension. */
dlpc_status dlpc_outputs_open(dlpc_outputs *outputs, dlpc_output **output, const char *path,
                              dlpc_output_kind kind, dlpc_error *error);

#endif
