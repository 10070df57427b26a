/* How the LEDs share the lit time, and how sRGB colours map to them. */
#ifndef DLPC_SEQUENCE_LEDS_H
#define DLPC_SEQUENCE_LEDS_H

#include "dlpc/error.h"
#include "dlpc/settings.h"

typedef struct dlpc_led_plan {
    double share[3];        /* of the lit time; they sum to 1 */
    bool mapped;            /* false: both matrices are the identity */
    double from_srgb[3][3]; /* linear sRGB to LED levels; white gives 1, 1, 1 */
    double to_srgb[3][3];   /* LED levels to linear sRGB, for previews */
} dlpc_led_plan;

dlpc_status dlpc_led_plan_solve(const dlpc_led_settings *leds, dlpc_led_plan *plan,
                                dlpc_error *error);

#endif
