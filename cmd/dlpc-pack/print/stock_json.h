/* The keys that only a stock image has. Each function gives a new object, or NULL. */
#ifndef CMD_PRINT_STOCK_JSON_H
#define CMD_PRINT_STOCK_JSON_H

#include "dlpc/image.h"

#include <jansson.h>

json_t *stock_image_json(const dlpc_image *image);
json_t *stock_clip_json(const dlpc_image *image, uint32_t clip);

#endif
