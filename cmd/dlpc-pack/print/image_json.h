/* The JSON of inspect and of packing. docs/reference.md lists its keys. */
#ifndef CMD_PRINT_IMAGE_JSON_H
#define CMD_PRINT_IMAGE_JSON_H

#include "print/description.h"

#include <jansson.h>

/* A new object, or NULL when memory runs out. */
json_t *image_json(const description *self);

#endif
