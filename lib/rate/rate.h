/* The rate control: encodes the job's clips, and keeps the best encoding so far. scores.h and
 * shrink.h choose the qualities. */
#ifndef DLPC_RATE_RATE_H
#define DLPC_RATE_RATE_H

#include "pipeline/light_cache.h"
#include "targets/target.h"

typedef struct dlpc_rated_clip {
    double asked;          /* the settings' quality, or the one that reaches their minimum scores */
    double quality;        /* for the next encoding */
    uint32_t finer_frames; /* these two are as in dlpc_pass */
    double finer_quality;
    uint32_t trials;
    dlpc_light_cache cache;
    bool encoded; /* once at least, which gave its warnings */
    bool scored;  /* the next two are known */
    dlpc_scores asked_scores;
    dlpc_baseline baseline;
} dlpc_rated_clip;

/* Set the first four, leave the rest 0, and free it after success or failure. */
typedef struct dlpc_rate {
    dlpc_plan *plan; /* its `coded` and `store` are the best encoding so far */
    const dlpc_target_row *target;
    bool may_shrink;           /* shrinking is asked for, and likely enough to prepare for */
    dlpc_source *first_source; /* the first clip's, until a pass takes it */
    dlpc_rated_clip *clips;    /* one for each of the job's */
    bool shrunk;
    dlpc_error late; /* its status is DLPC_OK when every frame is in time */
} dlpc_rate;

/* All of the job's clips, encoded once. */
typedef struct dlpc_encoding {
    dlpc_coded_clip **coded;
    dlpc_output *store;
    dlpc_error late;
} dlpc_encoding;

/* Encodes every clip at the quality that it asks for. A late clip is no error yet. */
dlpc_status dlpc_rate_encode(dlpc_rate *rate, dlpc_error *error);

/* A pass over one of the job's clips, labelled with its name, that neither encodes nor scores. */
dlpc_pass dlpc_rate_pass(dlpc_rate *rate, uint32_t index, dlpc_sampling sampling);

/* Whether a pass over a sample of the pictures is any guide to a whole one. */
bool dlpc_rate_estimates(const dlpc_rate *rate);

/* Encodes one clip at its `quality`. With `score` it scores it too. The first time, that gives the
 * baseline and `asked_scores`, so `quality` must be `asked`. The caller frees `*coded` after
 * success or failure. */
dlpc_status dlpc_rate_encode_clip(dlpc_rate *rate, uint32_t index, dlpc_sampling sampling,
                                  dlpc_output *store, bool score, dlpc_coded_clip **coded,
                                  dlpc_error *error);

/* Encodes every clip at its `quality`. Start from {0}, and free it after success or failure. */
dlpc_status dlpc_rate_try(dlpc_rate *rate, dlpc_encoding *trial, dlpc_error *error);
void dlpc_encoding_free(const dlpc_rate *rate, dlpc_encoding *encoding);

/* Swaps it with the best so far. */
void dlpc_rate_make_best(dlpc_rate *rate, dlpc_encoding *better);

/* Where the clips end if the first starts at `address` and each of the others on a sector. */
uint64_t dlpc_rate_end(const dlpc_job *job, dlpc_coded_clip *const *coded, uint64_t address);
void dlpc_rate_free(dlpc_rate *rate);

#endif
