/* JPEG pictures, for a report that has no room for exact ones. */
#ifndef DLPC_PREVIEW_REPORT_JPEG_H
#define DLPC_PREVIEW_REPORT_JPEG_H

#include "preview/render/raster.h"

/* Replaces the buffer's content. The raster is sRGB. */
dlpc_status dlpc_raster_to_jpeg(dlpc_raster *raster, dlpc_buffer *jpeg, dlpc_error *error);

#endif
