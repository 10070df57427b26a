/* The crop, rotation and mirror of a HEIF picture (ISO/IEC 23008-12). They are not left to libheif:
 * version 1.15 cannot mirror more than 8 bits, and 1.23 changes the range of some pictures that it
 * turns, without changing their tags. */
#ifndef DLPC_SOURCE_STILL_HEIF_TRANSFORM_H
#define DLPC_SOURCE_STILL_HEIF_TRANSFORM_H

#include "source/decoded.h"

#include <libavformat/avio.h>

/* Sets the margins and orientation of `picture`, which has the item's pixels as they are stored. */
void dlpc_read_heif_transforms(AVIOContext *file, uint32_t item, dlpc_decoded *picture);

#endif
