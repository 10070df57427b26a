/* A target is one row of operations and capabilities. lib/pack calls the operations of a pack or
 * an update in the order in which they stand here. */
#ifndef DLPC_TARGETS_TARGET_H
#define DLPC_TARGETS_TARGET_H

#include "dlpc/target.h"
#include "targets/common/plan.h"

typedef struct dlpc_target_row {
    dlpc_capabilities can;

    /* Fills the image's `info` and `reader` if its bytes are of this target's format. Otherwise it
     * returns DLPC_OK and leaves `reader` NULL. */
    dlpc_status (*attach)(dlpc_image *image, const dlpc_settings *learned, dlpc_error *error);
    /* Fills all of `content` except `whole`. It is the image's `content` or its `release`. */
    void (*hash_content)(const dlpc_image *image, dlpc_content *content);
    /* dlpc_needs.read_bytes_per_s. It is NULL where the timing is not known. */
    uint32_t (*least_read_rate)(const dlpc_image *image);
    /* dlpc_needs.memory_bytes. It may be NULL. */
    uint32_t (*memory_bytes)(const dlpc_image *image);

    /* Refuses settings that the target cannot honour. It may be NULL. */
    dlpc_status (*check)(const dlpc_settings *settings, dlpc_error *error);

    /* The size of the target's own plan, which has a dlpc_plan as its first member. */
    size_t plan_bytes;
    /* Refuses what it can before any clip is encoded, and sets the plan's `first_choice`. */
    dlpc_status (*begin)(dlpc_plan *plan, dlpc_error *error);
    /* Sets `*coded`, which the caller frees after success or failure. */
    dlpc_status (*encode)(const dlpc_plan *plan, const dlpc_pass *pass, dlpc_coded_clip **coded,
                          dlpc_error *error);
    /* Makes the clips play in time without lowering their quality, or fails with DLPC_NO_FIT. It
     * is NULL where the timing is not known. */
    dlpc_status (*fix_late)(dlpc_plan *plan, dlpc_coded_clip **coded, dlpc_error *error);
    /* Whether clips that stay late may be tried again with the plan's `waive_decoder`. It is NULL
     * with `fix_late`. */
    bool (*may_waive_decoder)(const dlpc_plan *plan);
    /* Claims the flash that the old image's tables use, and asks for room for the new ones. */
    dlpc_status (*lay_out)(dlpc_plan *plan, dlpc_error *error);
    dlpc_measurer *measure;
    bool measures_several; /* otherwise `measure` takes one quality at most */
    /* Puts the clips and the tables at the addresses that they were given. */
    dlpc_status (*emit)(dlpc_plan *plan, dlpc_error *error);
    /* Frees what the target's plan holds, after success or failure. It may be NULL. */
    void (*end)(dlpc_plan *plan);
} dlpc_target_row;

/* NULL for a value past the last target. */
const dlpc_target_row *dlpc_target_row_of(dlpc_target target);

/* Opens the file behind a descriptor, which stays the caller's. `name` stands for its path. */
dlpc_status dlpc_image_open_descriptor(dlpc_image **image, const char *name, int descriptor,
                                       const dlpc_settings *learned, dlpc_error *error);

/* Opens bytes that outlive the image. `name` stands for the path in errors. */
dlpc_status dlpc_image_open_memory(dlpc_image **image, const char *name, const uint8_t *data,
                                   size_t bytes, const dlpc_settings *learned, dlpc_error *error);

#endif
