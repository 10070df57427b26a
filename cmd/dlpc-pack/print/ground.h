/* A clip on the ground, for the summary. `lumens` is 0 or NAN if it is not known. */
#ifndef CMD_PRINT_GROUND_H
#define CMD_PRINT_GROUND_H

#include "dlpc/image.h"
#include "print/print.h"

/* "0.31 x 0.20 m", "nothing" or "damaged"; "" without a mount. Each call decodes the clip. */
phrase lit_in_words(const dlpc_image *image, uint32_t clip);

/* "24 lux" or "18 to 41 lux"; "" without a mount or lumens. */
phrase lux_in_words(const dlpc_image_info *info, uint32_t clip, double lumens);

/* It prints nothing without a mount. */
void print_on_ground(const dlpc_image *image, uint32_t clip, double lumens);

#endif
