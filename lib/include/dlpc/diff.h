/* What differs between two images, or between an image and the release that a manifest records. */
#ifndef DLPC_DIFF_H
#define DLPC_DIFF_H

#include "dlpc/content.h"

/* Both ends are included, and frames count from 0. */
typedef struct dlpc_frame_range {
    uint32_t first;
    uint32_t last;
} dlpc_frame_range;

/* docs/production.md lists the kinds, and says what the next four fields hold for each. A field
 * that does not apply is NULL. */
typedef struct dlpc_difference {
    const char *kind;
    char *clip;
    char *key;
    char *before;
    char *after;
    char *text;               /* the difference in words */
    dlpc_frame_range *frames; /* of a changed clip: those whose planes differ */
    uint32_t range_count;
} dlpc_difference;

typedef struct dlpc_diff {
    /* Both play the same, though metadata or recorded settings may differ. Stock images must also
     * have each clip at the same address, which their content hashes leave out. */
    bool same_content;
    dlpc_digest before; /* the first one's content_sha256; empty if it is not known */
    dlpc_difference *items;
    uint32_t count;
} dlpc_diff;

/* Differences are no failure. Free `diff` after success or failure. */
dlpc_status dlpc_diff_images(dlpc_image *before, dlpc_image *after, dlpc_observer *observer,
                             dlpc_diff *diff, dlpc_error *error);

/* The same, from the release that the file `manifest` records to `image`. Of the metadata, only
 * the keys that the manifest has are compared. A calibrated unit has the same content as its
 * release here, unless the manifest records another calibration. */
dlpc_status dlpc_diff_manifest(const char *manifest, dlpc_image *image, dlpc_observer *observer,
                               dlpc_diff *diff, dlpc_error *error);

void dlpc_diff_free(dlpc_diff *diff);

#endif
