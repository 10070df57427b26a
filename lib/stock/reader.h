/* What the rest of lib/stock sees of an open stock image. */
#ifndef DLPC_STOCK_READER_H
#define DLPC_STOCK_READER_H

#include "formats/stock/map.h"
#include "image/reader.h"

/* NULL for an image of another target. */
const dlpc_stock_map *dlpc_stock_map_of(const dlpc_image *image);

static inline dlpc_stock_flash dlpc_stock_flash_of(const dlpc_image *image)
{
    return (dlpc_stock_flash){image->data, image->info.file_bytes};
}

#endif
