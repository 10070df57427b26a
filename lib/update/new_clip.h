/* The clip that an update brings to an image in the open format. */
#ifndef DLPC_UPDATE_NEW_CLIP_H
#define DLPC_UPDATE_NEW_CLIP_H

#include "pack/clip.h"
#include "update/run.h"

/* Start from {0}, and free it after success or failure. */
typedef struct dlpc_new_clip {
    dlpc_clip_set set;
    const uint8_t *body;
    uint8_t *mapping; /* of the set's scratch file, so that memory need not hold the clip */
    size_t mapped_bytes;
    uint64_t
        others_entry_ticks; /* the slowest entry and the shortest exit of the clips that stay */
    uint64_t others_exit_ticks;
} dlpc_new_clip;

/* `index` is the clip's number in the image. */
dlpc_status dlpc_new_clip_pack(dlpc_new_clip *clip, const dlpc_update_run *run, uint32_t index,
                               dlpc_error *error);
dlpc_status dlpc_new_clip_shrink(dlpc_new_clip *clip, uint64_t budget_bytes, dlpc_error *error);

/* Proves that it can follow and precede every other clip in time, and scores it if that is asked.
 */
dlpc_status dlpc_new_clip_finish(dlpc_new_clip *clip, dlpc_clip_result *result, dlpc_error *error);
void dlpc_new_clip_free(dlpc_new_clip *clip);

static inline const dlpc_open_clip *dlpc_new_clip_entry(const dlpc_new_clip *clip)
{
    return &clip->set.packed->encoded.entry;
}

#endif
