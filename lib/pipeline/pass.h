/* One run through a clip: all that it is told, and what it gives back. */
#ifndef DLPC_PIPELINE_PASS_H
#define DLPC_PIPELINE_PASS_H

#include "base/clip_plan.h"
#include "dlpc/output.h"
#include "dlpc/pack.h"
#include "picture/grain.h"
#include "picture/score.h"
#include "source/source.h"

enum {
    DLPC_TASK_BYTES = DLPC_MAX_NAME_BYTES + 48,
    DLPC_MAX_MEASURED = 8,
    /* It shares no factor with the usual distances between a source's key frames, which have more
     * detail than the others. */
    DLPC_PAIR_EVERY = 11,
};

typedef enum dlpc_sampling {
    DLPC_ALL_PICTURES,
    DLPC_SCORED_PICTURES,
    /* The last two of every DLPC_PAIR_EVERY. The first only leads in, since a picture's size
     * depends on the one before it. What a clip stores only once is left out. */
    DLPC_PICTURE_PAIRS,
} dlpc_sampling;

/* Plain rounding, as docs/performance.md defines it, and its size under the stock FPGA's codec. */
typedef struct dlpc_baseline {
    dlpc_scores scores;
    uint64_t stock_bytes;
} dlpc_baseline;

typedef struct dlpc_light_cache dlpc_light_cache;

/* Each pointer but `clip` may be NULL. */
typedef struct dlpc_pass {
    const dlpc_clip_plan *clip;
    dlpc_sampling sampling;  /* a clip's first pass must take all */
    dlpc_light_cache *cache; /* that every pass over this clip shares */
    dlpc_source **opened;    /* a source that is open already, which the pass takes over */
    dlpc_baseline *baseline; /* to fill; it needs the source's pixels, and so no ready cache */
    dlpc_observer *observer;
    char task[DLPC_TASK_BYTES]; /* labels the progress */

    /* The rest is for a pass that encodes. */
    dlpc_output *store; /* the scratch file that the coded bytes are appended to */
    double quality;
    uint32_t finer_frames; /* this many of the first frames get `finer_quality` */
    double finer_quality;
    bool score;                 /* measure the picture too */
    bool warn;                  /* of what will surprise a designer */
    dlpc_color_result *colors;  /* to fill with what boost and a palette would gain */
    dlpc_motion_result *motion; /* to fill; it needs the cache */
    double *lost_black;         /* to fill, if `warn` is set */
} dlpc_pass;

/* Each way of encoding embeds this as the first member of its result, in one block from malloc. */
typedef struct dlpc_coded_clip {
    dlpc_pass pass;
    uint64_t bytes; /* in flash */
    uint32_t frames;
    double aspect; /* of the first picture: its width over its height */
    bool scored;   /* `scores` is set */
    dlpc_scores scores;
    dlpc_grain grain;
    dlpc_coarsening coarsened;
    double lost_quality;     /* by that, in the mean over the frames */
    bool late;               /* a target's `fix_late` failed, and a lower quality would help */
    const char *waived_clip; /* a kept clip that `fix_late` let be late beside this one, or NULL */
} dlpc_coded_clip;

static inline double dlpc_coded_quality(const dlpc_coded_clip *coded)
{
    return coded->pass.quality - coded->lost_quality;
}

/* A pass that writes nothing, and gives the scores at each of `count` qualities: 0 to
 * DLPC_MAX_MEASURED of them. */
typedef dlpc_status dlpc_measurer(const dlpc_pass *pass, const double *qualities, uint32_t count,
                                  dlpc_scores *scores, dlpc_error *error);

#endif
