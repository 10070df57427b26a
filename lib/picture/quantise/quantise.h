/* From light to levels and planes. It remembers the last frame, so that what barely changes stays
 * as it is; frames must come in order. */
#ifndef DLPC_PICTURE_QUANTISE_QUANTISE_H
#define DLPC_PICTURE_QUANTISE_QUANTISE_H

#include "base/clip_plan.h"
#include "base/light.h"
#include "dlpc/error.h"
#include "picture/kernels/trial.h"

/* Below this quality, choosing levels by cost would save bytes by leaving things out. Plain
 * halftone takes over, so that shrinking has a long reach. */
#define DLPC_HALFTONE_BELOW 10

typedef struct dlpc_quantiser dlpc_quantiser;

enum {
    DLPC_QUANTISER_STEPS = 3 /* one for each colour */
};

/* One worker takes a picture through every step in order. Each step must see the pictures in order
 * and one at a time, but different steps may run at once. */
typedef struct dlpc_quantiser_step {
    uint32_t number;
    uint32_t picture; /* counted from 0 */
    double quality;
} dlpc_quantiser_step;

/* `clip` must outlive the quantiser. The levels of the last `workers` pictures stay. */
dlpc_status dlpc_quantiser_create(dlpc_quantiser **quantiser, const dlpc_clip_plan *clip,
                                  const dlpc_level_costs *costs, uint32_t workers,
                                  dlpc_error *error);
void dlpc_quantiser_destroy(dlpc_quantiser **quantiser);

/* The steps together write dlpc_clip_planes() planes, unless `planes` is NULL. */
void dlpc_quantise(dlpc_quantiser *quantiser, dlpc_quantiser_step step, const dlpc_light *light,
                   uint8_t *planes);

/* A picture's levels, in the order of the light's values. */
const uint16_t *dlpc_quantiser_levels(const dlpc_quantiser *quantiser, uint32_t picture);

/* The light that such levels give, in dlpc_led_count() channels. */
void dlpc_levels_shown(const dlpc_clip_plan *clip, const uint16_t *levels, dlpc_light *shown);

#endif
