/* Walks through a clip in runs of equal frames, so that a held frame is worked on once. */
#ifndef DLPC_PREVIEW_RENDER_RUNS_H
#define DLPC_PREVIEW_RENDER_RUNS_H

#include "base/buffer.h"
#include "dlpc/image.h"

/* Nothing else may read the image during the walk. */
typedef struct dlpc_runs {
    dlpc_image *image;
    uint32_t clip;
    uint32_t next; /* frame */
    uint32_t end;
    dlpc_planes ahead; /* frame `next`, if it has been read */
} dlpc_runs;

/* Start from {0}, and free `planes` at the end. */
typedef struct dlpc_run {
    uint32_t first;
    uint32_t frames;
    uint32_t plane_count;
    dlpc_buffer planes;
} dlpc_run;

static inline bool dlpc_runs_remain(const dlpc_runs *runs)
{
    return runs->next < runs->end;
}

dlpc_status dlpc_runs_take(dlpc_runs *runs, dlpc_run *run, dlpc_error *error);

/* NULL for a stock image without a learned preset. */
const dlpc_sequence *dlpc_sequence_of_clip(const dlpc_image *image, uint32_t clip);

#endif
