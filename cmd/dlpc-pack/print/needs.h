/* The cheapest flash that an image plays from, in the summary and the JSON. */
#ifndef CMD_PRINT_NEEDS_H
#define CMD_PRINT_NEEDS_H

#include "dlpc/image.h"

#include <jansson.h>

/* The summary's line. */
void print_needs(const dlpc_image *image);

/* An object with the one key "needs". */
json_t *needs_json(const dlpc_image *image);

#endif
