/* A clip on the ground, for the summary and the JSON. `lumens` is 0 or NAN if not known. */
#ifndef CMD_PRINT_GROUND_H
#define CMD_PRINT_GROUND_H

#include "dlpc/image.h"

#include <jansson.h>

/* Prints nothing without a mount. */
void print_ground(const dlpc_image_info *info, uint32_t clip, double lumens);

/* A new object to merge into the clip's, empty without a mount; NULL when memory runs out. */
json_t *ground_json(const dlpc_image_info *info, uint32_t clip, double lumens);

#endif
