/* What a unit's calibration did, and which release it holds. */
#ifndef CMD_PRINT_CALIBRATION_H
#define CMD_PRINT_CALIBRATION_H

#include "dlpc/image.h"

/* Prints nothing for an image that is not calibrated. */
void print_calibration(const dlpc_image *image);

#endif
