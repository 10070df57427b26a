/* The array's temperature in the summary and in the JSON. */
#ifndef CMD_PRINT_TEMPERATURE_H
#define CMD_PRINT_TEMPERATURE_H

#include "dlpc/thermal.h"

#include <jansson.h>

/* These give nothing, and null, if it is not known. */
void print_temperature(const dlpc_temperature *temperature);
json_t *temperature_json(const dlpc_temperature *temperature);

#endif
