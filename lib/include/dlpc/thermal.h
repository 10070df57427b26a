/* The mirror array's temperature, by the data sheets' formula. */
#ifndef DLPC_THERMAL_H
#define DLPC_THERMAL_H

#include "dlpc/error.h"
#include "dlpc/settings.h"

typedef struct dlpc_temperature {
    bool known; /* false when no operating point is given; the other members are then 0 */
    double array_c;
    double limit_c; /* 0: the preset states none */
    bool derated;   /* the derating curve lowered the limit */
    bool too_hot;
} dlpc_temperature;

/* `duty` is the range that the mirrors see; its worse side picks the point on the derating curve.
 * Half an operating point, or one in units that the part has no figure for, is DLPC_BAD_USAGE. */
dlpc_status dlpc_array_temperature(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
                                   dlpc_temperature *temperature, dlpc_error *error);

#endif
