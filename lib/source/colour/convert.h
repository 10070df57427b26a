/* Turns decoded pictures into frames: progressive, opaque, with sRGB's primaries. */
#ifndef DLPC_SOURCE_COLOUR_CONVERT_H
#define DLPC_SOURCE_COLOUR_CONVERT_H

#include "source/input.h"

typedef struct dlpc_converter dlpc_converter;

dlpc_status dlpc_converter_create(dlpc_converter **converter, const dlpc_input_request *request,
                                  dlpc_error *error);
void dlpc_converter_destroy(dlpc_converter **converter);

/* May take the pixels out of `picture`, which the caller still frees. */
dlpc_status dlpc_convert(dlpc_converter *converter, dlpc_decoded *picture, dlpc_frame **frame,
                         dlpc_error *error);

#endif
