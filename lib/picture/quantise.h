/* From light to levels and planes. It remembers the last frame, so that what barely changes stays
 * as it is; frames must come in order. */
#ifndef DLPC_PICTURE_QUANTISE_H
#define DLPC_PICTURE_QUANTISE_H

#include "base/light.h"
#include "dlpc/error.h"
#include "dlpc/settings.h"

typedef struct dlpc_quantiser dlpc_quantiser;

/* `settings` must outlive the quantiser. */
dlpc_status dlpc_quantiser_create(dlpc_quantiser **quantiser, const dlpc_settings *settings,
                                  dlpc_error *error);
void dlpc_quantiser_destroy(dlpc_quantiser **quantiser);

/* It starts at the settings' quality. */
void dlpc_quantiser_set_quality(dlpc_quantiser *quantiser, double quality);

/* Writes dlpc_plane_count(settings) planes. */
void dlpc_quantise(dlpc_quantiser *quantiser, const dlpc_light *light, uint8_t *planes);

/* The light that the last frame's levels give, into a light of the same shape. */
void dlpc_quantiser_shown(const dlpc_quantiser *quantiser, dlpc_light *shown);

#endif
