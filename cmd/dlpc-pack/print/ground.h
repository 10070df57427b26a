/* A clip on the ground, for the summary. */
#ifndef CMD_PRINT_GROUND_H
#define CMD_PRINT_GROUND_H

#include "dlpc/image.h"

/* Prints nothing without a mount. `lumens` is 0 or NAN if it is not known. */
void print_ground(const dlpc_image_info *info, uint32_t clip, double lumens);

#endif
