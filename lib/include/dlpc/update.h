/* Changing an image's clips, power-up clip, metadata or calibration, while other clips stay where
 * they are. */
#ifndef DLPC_UPDATE_H
#define DLPC_UPDATE_H

#include "dlpc/image.h"
#include "dlpc/pack.h"

typedef struct dlpc_update_request {
    const char *output; /* it may be the image's own path */
    const char *layout; /* where to write a flashrom layout, or NULL */
    /* What dlpc_update_settings() gave, with the caller's changes. Those of a clip and of one run
     * count, and the size of the flash. */
    dlpc_settings settings;
    bool convert;          /* write settings.format, and not the format that the image has */
    const char *clip_name; /* the clip to replace or add, or NULL */
    const char *clip_source;
    const dlpc_metadata *metadata; /* the keys to set */
    uint32_t metadata_count;
    bool reclaim;       /* bytes that the image does not account for may be overwritten */
    bool keep_settings; /* `settings` began as the replaced clip's, so no change is warned of */
    const char *const
        *remove; /* the clips to remove; later clips move down to fill their numbers */
    uint32_t remove_count;
    const char *autoplay;    /* the new power-up clip, "none", or NULL to leave it */
    dlpc_reviewer *reviewer; /* or NULL */
    const char *manifest; /* this and the header are committed with the image; either may be NULL */
    const char *header;
    const char *preset; /* where `settings` came from, or NULL; no output may replace it */
    /* A file with one unit's measured LEDs, or NULL to keep any calibration that the image has. */
    const char *calibrate;
} dlpc_update_request;

/* Changed sectors that lie in a row. */
typedef struct dlpc_update_region {
    char name[32]; /* as in the layout */
    uint32_t step; /* from 1: finish one step's regions, in any order, before the next step's */
    uint32_t address;
    uint32_t sectors;
} dlpc_update_region;

typedef struct dlpc_update_result {
    dlpc_update_region *regions; /* in the order of writing */
    uint32_t region_count;
    uint32_t sector_bytes;
    bool power_safe;       /* in that order, a cut at any time leaves the old or the new content */
    dlpc_clip_result clip; /* if one was asked for */
    bool added;            /* that clip is new, and replaced none */
    uint32_t renumbered;   /* how many clips have a lower number than before */
    dlpc_image *image;     /* after success: the new image, open until the result is freed */
} dlpc_update_result;

/* The settings that an update starts from: the image's, with the loop flag of the clip to replace.
 * They have a `then` only if that clip has one. With `keep_settings` they are all that clip's own,
 * as far as the image records them. `clip_name` may be NULL. */
dlpc_settings dlpc_update_settings(const dlpc_image *image, const char *clip_name,
                                   bool keep_settings);

/* Writes request->output and the request's other outputs: all of them or none. `image` goes on
 * showing the old content. If the output is its file, and that has changed since it was opened,
 * this fails with DLPC_CANNOT_WRITE. Free `result` after success or failure. */
dlpc_status dlpc_update(const dlpc_image *image, const dlpc_update_request *request,
                        dlpc_observer *observer, dlpc_update_result *result, dlpc_error *error);
void dlpc_update_result_free(dlpc_update_result *result);

#endif
