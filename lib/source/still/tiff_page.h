/* Reads the current page of a TIFF file at its full depth. */
#ifndef DLPC_SOURCE_STILL_TIFF_PAGE_H
#define DLPC_SOURCE_STILL_TIFF_PAGE_H

#include "source/decoded.h"

#include <tiffio.h>

/* When libtiff cannot read the pixels, `*damaged` is set and the caller words the error. */
dlpc_status dlpc_tiff_read_page(TIFF *tiff, dlpc_decoded *picture, bool *damaged,
                                dlpc_error *error);

#endif
