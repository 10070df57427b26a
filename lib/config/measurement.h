/* One unit's LEDs as measured: the file that a production line writes, and the line of text in
 * which an image records it. */
#ifndef DLPC_CONFIG_MEASUREMENT_H
#define DLPC_CONFIG_MEASUREMENT_H

#include "dlpc/calibration.h"
#include "dlpc/config.h"

/* The file is written like a preset, and has only the keys that describe the LEDs' light. */
dlpc_status dlpc_measurement_read(dlpc_measurement *measured, const char *path, dlpc_error *error);

/* Three numbers, or nine with the chromaticities. They read back exactly. */
void dlpc_measurement_print(const dlpc_measurement *measured, char text[DLPC_VALUE_TEXT_BYTES]);
bool dlpc_measurement_scan(dlpc_measurement *measured, const char *text);

#endif
