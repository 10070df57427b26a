/* Turns decoded pictures into frames: progressive, opaque, with sRGB's primaries. */
#ifndef DLPC_SOURCE_COLOUR_CONVERT_H
#define DLPC_SOURCE_COLOUR_CONVERT_H

#include "source/colour/colour_map.h"

/* May take the pixels out of `picture`, which the caller still frees. */
dlpc_status dlpc_convert(dlpc_colour_map *map, const dlpc_source_settings *settings,
                         dlpc_decoded *picture, dlpc_frame **frame, dlpc_error *error);

#endif
