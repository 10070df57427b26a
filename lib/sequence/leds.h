/* How the LEDs share the lit time, and how sRGB colours map to them. */
#ifndef DLPC_SEQUENCE_LEDS_H
#define DLPC_SEQUENCE_LEDS_H

#include "base/clip_plan.h"
#include "dlpc/error.h"

dlpc_status dlpc_led_plan_solve(const dlpc_led_settings *leds, dlpc_led_plan *plan,
                                dlpc_error *error);

/* The chromaticity of the white that dlpc_led_plan_solve() gives these LEDs. */
void dlpc_led_white(const dlpc_led_settings *leds, double xy[2]);

/* An LED's share of the lumens in white. */
double dlpc_lumen_share(const dlpc_led_plan *plan, int led);

/* Solves the plan's LEDs, which every stage needs. */
dlpc_status dlpc_plan_leds(dlpc_clip_plan *clip, dlpc_error *error);

/* Gives each of the plan's channels the fewest bits whose steps are, under every LED, as fine as
 * the settings' bits would make them. */
void dlpc_plan_bits(dlpc_clip_plan *clip);

#endif
