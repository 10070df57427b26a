/* The array's temperature limit, which does not depend on the light. */
#ifndef DLPC_SEQUENCE_THERMAL_H
#define DLPC_SEQUENCE_THERMAL_H

#include "dlpc/thermal.h"

/* Returns the part's limit, or its derating curve's at `duty` if that is lower, which sets
 * `derated`. Without `derated`, 0 means that the part has no limit. */
double dlpc_temperature_limit_c(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
                                bool *derated);

#endif
