/* What the library works out about a clip's light before it encodes the clip. */
#ifndef DLPC_PLAN_H
#define DLPC_PLAN_H

#include <stdbool.h>
#include <stdint.h>

typedef struct dlpc_led_plan {
    double share[3];        /* of the lit time in white; they sum to 1 */
    bool mapped;            /* false: both matrices are the identity */
    double from_srgb[3][3]; /* linear sRGB to LED levels; white gives 1, 1, 1 */
    double to_srgb[3][3];   /* LED levels to linear sRGB, for previews */
} dlpc_led_plan;

/* Colours as levels of the red, green and blue LEDs, where white is 1, 1, 1. */
typedef struct dlpc_colors {
    uint32_t count;
    float at[3][3];
} dlpc_colors;

/* A channel is a set of planes that make one level at each mirror. Without a palette or boost both
 * counts are 0, and each LED has a channel of its own. */
typedef struct dlpc_light_plan {
    bool solved; /* not used */
    dlpc_led_plan leds;
    dlpc_colors palette;  /* the picture is kept to mixtures of these; count 0: to any colour */
    dlpc_colors channels; /* what each channel shows at its highest level */
    uint32_t bits[3];     /* of each of those channels */
} dlpc_light_plan;

/* The palette that a clip was packed with, and what it could still gain. */
typedef struct dlpc_color_result {
    uint32_t palette_count; /* 0: rgb */
    uint8_t palette[3][3];  /* sRGB codes */
    /* Estimates from a sample of the mirrors; 0 where the gain would be less than a quarter. */
    double boost_gain;   /* times the light, with `boost` */
    double palette_gain; /* times smaller, with DLPC_PALETTE_AUTO or else `color` */
    bool one_color;      /* the palette to use is `color` alone */
    uint8_t color[3];
} dlpc_color_result;

/* Where a clip's motion will be uneven. Each member is 0 where it will not. */
typedef struct dlpc_motion_result {
    double judder_fps; /* the source's rate, which the clip's neither divides nor multiplies */
    double steady_fps; /* a rate that does, if the timing allows one */
    double loop_s;     /* the loop's last frame repeats its first; this duration leaves it out */
} dlpc_motion_result;

#endif
