/* The JSON of inspect and of packing. docs/reference.md lists its keys. */
#ifndef CMD_PRINT_IMAGE_JSON_H
#define CMD_PRINT_IMAGE_JSON_H

#include "print/description.h"

#include <jansson.h>

/* A new object, or NULL when memory runs out. */
json_t *image_json(const description *self);

/* The same without what only decoding the clips can tell, so that a serial number stays quick. */
json_t *undecoded_image_json(const description *self);

#endif
