/* Makes a whole picture from one field. */
#ifndef DLPC_SOURCE_COLOUR_DEINTERLACE_H
#define DLPC_SOURCE_COLOUR_DEINTERLACE_H

#include "source/decoded.h"

/* Replaces the pixels of an interlaced picture, and leaves any other as it is. */
dlpc_status dlpc_deinterlace(dlpc_decoded *picture, dlpc_error *error);

#endif
