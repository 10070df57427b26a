/* What a manifest and an image both know of a release, so that one comparison serves both. */
#ifndef DLPC_PRODUCTION_OUTLINE_H
#define DLPC_PRODUCTION_OUTLINE_H

#include "production/differences.h"

/* Everything is borrowed. */
typedef struct dlpc_outline {
    dlpc_image *image;           /* NULL for a manifest */
    const dlpc_content *content; /* before any calibration; NULL for a manifest of release 1.0 */
    const char *names[DLPC_MAX_CLIPS];
    uint32_t addresses[DLPC_MAX_CLIPS];
    bool has_addresses; /* the host plays clips by address, and those are known */
    uint32_t clip_count;
    const char *autoplay; /* or NULL */
} dlpc_outline;

void dlpc_outline_of_image(dlpc_outline *outline, dlpc_image *image);

/* Compares the bitstream, the controller's values, the power-up clip and the clips, and fills the
 * diff's other fields. `after` must be an image's. */
void dlpc_compare_outlines(dlpc_comparison *self, const dlpc_outline *before,
                           const dlpc_outline *after);

/* Adds a difference if the two measurements differ. One without flux stands for no calibration. */
void dlpc_compare_calibration(dlpc_comparison *self, const dlpc_measurement *before,
                              const dlpc_measurement *after);

/* Adds a difference unless `image` gives `key` the value `before`, which is NULL for no value. */
void dlpc_compare_metadata(dlpc_comparison *self, const char *key, const char *before,
                           const dlpc_image *image);

#endif
