/* The difference between an image and its update, sector by sector, and the order to write it in.
 */
#ifndef DLPC_UPDATE_CHANGES_H
#define DLPC_UPDATE_CHANGES_H

#include "dlpc/update.h"
#include "formats/ihex/image_file.h"

/* In the order of writing. */
typedef enum dlpc_step {
    DLPC_STEP_NONE,
    DLPC_STEP_CLIP,
    DLPC_STEP_CATALOG,
    DLPC_STEP_SPARE_HEADER,
    DLPC_STEP_HEADER,
    DLPC_STEP_ERASE,
    DLPC_STEP_COUNT,
} dlpc_step;

typedef struct dlpc_sector_change {
    const uint8_t *data; /* the rest of the sector is erased */
    uint32_t bytes;
    dlpc_step step;
} dlpc_sector_change;

typedef struct dlpc_changes {
    const uint8_t *old;
    uint64_t old_bytes;
    uint64_t new_bytes; /* never fewer */
    uint32_t sector_bytes;
    uint32_t sector_count; /* enough for the file and for the flash */
    dlpc_sector_change *sectors;
} dlpc_changes;

dlpc_status dlpc_changes_start(dlpc_changes *changes, const dlpc_image *image, uint64_t flash_bytes,
                               dlpc_error *error);
void dlpc_changes_free(dlpc_changes *changes);

/* Whether the old bytes from `address` to the end of its sector are 0xFF or beyond the file. */
bool dlpc_changes_was_erased(const dlpc_changes *changes, uint64_t address);

/* Gives new content to the sectors from `address`, the start of one, and notes those that differ.
 * No bytes erase one sector. `data` must last until the changes are written. */
void dlpc_changes_put(dlpc_changes *changes, dlpc_step step, uint64_t address, const uint8_t *data,
                      size_t bytes);

/* Fills the result's regions and sector size. */
dlpc_status dlpc_changes_list(const dlpc_changes *changes, dlpc_update_result *result,
                              dlpc_error *error);

/* Appends the whole new image. `old_file` is open on the old bytes, or is -1. */
dlpc_status dlpc_changes_write(const dlpc_changes *changes, int old_file, dlpc_image_file *file,
                               dlpc_error *error);

#endif
