/* Building a flash image. */
#ifndef DLPC_PACK_H
#define DLPC_PACK_H

#include "dlpc/image.h"
#include "dlpc/job.h"
#include "dlpc/look.h"

/* The frames of a `video` clip that were coded more coarsely, so that they are decoded in time. */
typedef struct dlpc_coarsening {
    uint32_t frames;
    uint32_t worst_frame;
    double most_times; /* that frame's step, over the one that its quality asks for */
} dlpc_coarsening;

typedef struct dlpc_clip_result {
    double quality; /* as packed: lowered only by `shrink`, `min_score_db` or `coarsened` */
    bool scored;    /* the next three were measured */
    double score_db;
    double baseline_db;    /* of plain rounding, as docs/performance.md defines it */
    uint64_t stock_bytes;  /* the stock codec on those plainly rounded frames */
    double asked_score_db; /* after shrinking: the score at the quality that was asked for */
    double source_fps; /* the rate at which an image sequence was taken; 0 for any other source */
    dlpc_color_result colors;
    double close_score_db; /* these three go with score_db, baseline_db and asked_score_db */
    double baseline_close_db;
    double asked_close_score_db;
    dlpc_motion_result motion;
    dlpc_look look;
    double lost_black; /* the share of the artwork that is black on transparency; 0 if slight */
    dlpc_coarsening coarsened;
} dlpc_clip_result;

typedef struct dlpc_pack_result {
    dlpc_clip_result *clips; /* one for each of the job's */
    uint64_t unshrunk_bytes; /* what the image needed before shrinking; 0 if it was not shrunk */
    char **files;            /* every source file read, each file of an image sequence among them */
    uint32_t file_count;
    dlpc_image *image; /* after success: the new image, open until the result is freed */
} dlpc_pack_result;

/* Writes job->output, for either target, and the job's other outputs: all of them or none. Free
 * `result` after success or failure. */
dlpc_status dlpc_pack(const dlpc_job *job, dlpc_observer *observer, dlpc_pack_result *result,
                      dlpc_error *error);
void dlpc_pack_result_free(dlpc_pack_result *result);

/* Embed this as the first member of your state. It is shown the finished image before that takes
 * the output's name. If it fails, nothing is written. It must not close the image. */
typedef struct dlpc_reviewer {
    dlpc_status (*review)(struct dlpc_reviewer *self, dlpc_image *image, dlpc_error *error);
} dlpc_reviewer;

/* As dlpc_pack(). `result` is filled before the review. `reviewer` may be NULL. */
dlpc_status dlpc_pack_reviewed(const dlpc_job *job, dlpc_observer *observer,
                               dlpc_reviewer *reviewer, dlpc_pack_result *result,
                               dlpc_error *error);

#endif
