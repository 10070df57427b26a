/* One pack or update, as lib/pack and a target share it. lib/pack says which clips the new image
 * has, at what quality and where. The target says what bytes that makes. */
#ifndef DLPC_TARGETS_COMMON_PLAN_H
#define DLPC_TARGETS_COMMON_PLAN_H

#include "base/buffer.h"
#include "dlpc/pack.h"
#include "pipeline/pass.h"
#include "targets/common/image.h"

/* What a stretch of flash holds, from the cheapest to overwrite to the costliest. */
typedef enum dlpc_use {
    DLPC_USE_ERASED,
    DLPC_USE_STALE,     /* only a table that is not in use refers to it */
    DLPC_USE_RECLAIMED, /* the image does not account for it, and the user lets it go */
    DLPC_USE_OUTGOING,  /* the old content needs it, and the new does not */
    DLPC_USE_FOREIGN,   /* the image does not account for it, so it must stay */
    DLPC_USE_KEPT,
} dlpc_use;

/* The steps of an update, in the order of writing. */
typedef enum dlpc_step {
    DLPC_STEP_NONE,
    DLPC_STEP_CLIP,
    DLPC_STEP_CATALOG,
    DLPC_STEP_SPARE_HEADER,
    DLPC_STEP_HEADER,
    DLPC_STEP_ERASE,
    DLPC_STEP_COUNT,
} dlpc_step;

typedef struct dlpc_extent {
    uint64_t address;
    uint64_t bytes;
} dlpc_extent;

static inline uint64_t dlpc_end_of(dlpc_extent extent)
{
    return extent.address + extent.bytes;
}

/* The bytes from `address` up to `end`; none if `end` is not above it. */
static inline dlpc_extent dlpc_between(uint64_t address, uint64_t end)
{
    return (dlpc_extent){address, end > address ? end - address : 0};
}

static inline dlpc_extent dlpc_overlap(dlpc_extent a, dlpc_extent b)
{
    return dlpc_between(a.address > b.address ? a.address : b.address,
                        dlpc_end_of(dlpc_end_of(a) < dlpc_end_of(b) ? a : b));
}

typedef struct dlpc_claim {
    dlpc_extent extent;
    dlpc_use use;
} dlpc_claim;

/* In place of an offset, for bytes that are to be erased. */
#define DLPC_PIECE_ERASED UINT64_MAX

/* New content for a stretch of flash. Where two pieces overlap, the later one counts. */
typedef struct dlpc_piece {
    dlpc_extent extent;
    dlpc_step step;
    uint64_t offset; /* of its bytes in the plan's store */
} dlpc_piece;

/* A clip of the new image. Each number is -1 where it does not apply. */
typedef struct dlpc_listed_clip {
    int32_t old;   /* the old image's clip that it is, or that it replaces */
    int32_t fresh; /* the job's clip that it is made from */
    int32_t then;  /* the listed clip that follows it */
} dlpc_listed_clip;

typedef struct dlpc_plan {
    /* What is asked for. The job has been checked, and its clips agree with its settings. Its
     * metadata is all that the new image holds, and its `autoplay` counts among `listed`. */
    const dlpc_job *job;
    const dlpc_image *old; /* the image to update, the base, or NULL for an empty flash */
    bool updating;         /* false: nothing stays of the old image's clips */
    bool reclaim;
    bool keep_settings;      /* a replaced clip's settings were the start of the new one's */
    bool lost_autoplay;      /* the power-up clip is removed, and no other was named */
    const char *measurement; /* the file to calibrate with, or NULL */
    dlpc_listed_clip listed[DLPC_MAX_CLIPS];
    uint32_t listed_count;
    dlpc_observer *observer;
    dlpc_reviewer *reviewer; /* or NULL */

    dlpc_clip_plan *clips; /* one for each of the job's */
    bool waive_decoder;    /* the clips are late for the built-in core, so it is taken as ideal */

    /* The target's `begin` sets `first_choice`, and may lower `old_bytes`. */
    uint64_t old_bytes;    /* how much of the old file is carried over */
    uint64_t first_choice; /* an address for the first new bytes, even within a sector; 0: none */

    dlpc_extent second_bitstream; /* what the FPGA boots from, beyond the image's own bitstream */
    uint64_t idle_boot_address;   /* as dlpc_second_bitstream.idle_address */

    /* The rate control's result. */
    dlpc_coded_clip **coded; /* one for each of the job's clips */
    dlpc_output *store;
    dlpc_clip_result *results; /* likewise */

    /* What needs room. Each clip asks for its coded bytes, and `lay_out` may change that: one that
     * is in the flash already gets its address and no bytes. The allocator gives the others theirs.
     */
    dlpc_extent places[DLPC_MAX_CLIPS]; /* one for each of the job's clips */
    dlpc_extent catalog;

    dlpc_buffer claims; /* an array of dlpc_claim; where two overlap, the costlier use counts */
    dlpc_buffer pieces; /* an array of dlpc_piece */
} dlpc_plan;

static inline const char *dlpc_listed_name(const dlpc_plan *plan, uint32_t index)
{
    const dlpc_listed_clip clip = plan->listed[index];
    return clip.fresh >= 0 ? plan->job->clips[clip.fresh].name
                           : plan->old->info.clips[clip.old].name;
}

/* The number that one of the old image's clips has in the new image, or -1 if it is removed. */
int32_t dlpc_listed_number(const dlpc_plan *plan, int32_t old);

void dlpc_plan_claim(dlpc_plan *plan, dlpc_use use, dlpc_extent extent);

/* Whether these old bytes are all 0xFF, or are not carried over. */
bool dlpc_plan_was_erased(const dlpc_plan *plan, dlpc_extent extent);

/* Adds a piece whose bytes are in the store already, or that erases. */
void dlpc_plan_put_stored(dlpc_plan *plan, dlpc_step step, dlpc_extent extent, uint64_t offset);

/* Adds a piece, and copies its bytes to the store. */
dlpc_status dlpc_plan_put(dlpc_plan *plan, dlpc_step step, dlpc_extent extent, const uint8_t *data,
                          dlpc_error *error);

/* NULL after the last. */
static inline const dlpc_piece *dlpc_plan_piece(const dlpc_plan *plan, size_t index)
{
    const dlpc_piece *pieces = (const dlpc_piece *)plan->pieces.data;
    return index < plan->pieces.bytes / sizeof *pieces ? &pieces[index] : NULL;
}

/* The offset that the next bytes appended to a store will have. */
uint64_t dlpc_store_end(dlpc_output *store);

/* Reads bytes back from the plan's store. */
dlpc_status dlpc_plan_read(const dlpc_plan *plan, uint64_t offset, uint8_t *to, size_t bytes,
                           dlpc_error *error);

#endif
