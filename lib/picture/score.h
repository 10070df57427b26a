/* The two picture scores. Source and mirrors are both blurred in linear light, as an eye does, and
 * compared at the mirrors' centres as the PSNR of sRGB codes. The score's eye is at a distance. The
 * close score's eye is near enough to see dither. */
#ifndef DLPC_PICTURE_SCORE_H
#define DLPC_PICTURE_SCORE_H

#include "base/clip_plan.h"
#include "base/frame.h"
#include "base/light.h"
#include "dlpc/error.h"

enum {
    DLPC_SCORE_EVERY = 5 /* output frames */
};

/* Mean squared errors of sRGB codes that run from 0 to 1. */
typedef struct dlpc_errors {
    double distant;
    double close;
} dlpc_errors;

typedef struct dlpc_scores {
    double score_db;
    double close_score_db;
} dlpc_scores;

/* The errors of a clip's scored frames. Start from {0}. */
typedef struct dlpc_tally {
    dlpc_errors sum;
    uint64_t frames;
} dlpc_tally;

/* One scorer serves one thread. */
typedef struct dlpc_scorer dlpc_scorer;

/* `clip` must outlive the scorer. */
dlpc_status dlpc_scorer_create(dlpc_scorer **scorer, const dlpc_clip_plan *clip, dlpc_error *error);
void dlpc_scorer_destroy(dlpc_scorer **scorer);

/* How many of these `repeats` output frames are scored. */
uint32_t dlpc_scored_frames(uint32_t first_frame, uint32_t repeats);

/* Takes the source frame that the next calls compare with. */
dlpc_status dlpc_scorer_aim(dlpc_scorer *scorer, const dlpc_frame *frame, dlpc_error *error);

/* All that dlpc_scorer_aim() took from the frame: `bytes` of it. Putting a copy of them back aims
 * the scorer at that frame again. */
uint8_t *dlpc_scorer_ideal(dlpc_scorer *scorer, size_t *bytes);

/* `shown` has red, green and blue, or one channel with `mono`. */
dlpc_errors dlpc_scorer_errors(dlpc_scorer *scorer, const dlpc_light *shown);

/* Add pictures in the clip's order, so that the sums do not depend on the number of threads. */
void dlpc_tally_add(dlpc_tally *tally, dlpc_errors errors, uint32_t frames);
dlpc_scores dlpc_tally_scores(const dlpc_tally *tally);

#endif
