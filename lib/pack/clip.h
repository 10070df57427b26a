/* A job's clips, encoded into a scratch file and proven to play in time, ready to be placed. */
#ifndef DLPC_PACK_CLIP_H
#define DLPC_PACK_CLIP_H

#include "dlpc/pack.h"
#include "formats/ihex/image_file.h"
#include "pack/encode.h"

/* How far below its limit shrinking may stop. */
enum {
    DLPC_SHRINK_SLACK_PERCENT = 2
};

typedef struct dlpc_packed_clip {
    dlpc_encoded_clip encoded;
    dlpc_sequence sequence;
    dlpc_clip_result result;
    double asked_quality; /* the settings', or what reaches their min_score_db */
    uint32_t finer_frames;
    bool lengthened; /* its slots, for the flash to keep up */
    uint64_t offset; /* of its body in the scratch file */
} dlpc_packed_clip;

typedef struct dlpc_clip_set {
    const dlpc_job_clip *clips; /* borrowed, like the path and the observer */
    uint32_t count;
    const char *output_path; /* the scratch file is on its disk */
    dlpc_observer *observer;
    bool will_shrink; /* so that being late is no error yet */
    /* Set those above, and leave the rest 0. */
    dlpc_packed_clip *packed;
    dlpc_output *bodies;
    dlpc_error late; /* its status is DLPC_OK when every frame is in time */
} dlpc_clip_set;

/* Encodes every clip at the quality asked for. Free the set after success or failure. */
dlpc_status dlpc_clip_set_pack(dlpc_clip_set *set, dlpc_error *error);
void dlpc_clip_set_free(dlpc_clip_set *set);

/* Encodes again at the highest common quality that takes at most `budget_bytes`, and if it can
 * within `slack_bytes` of that. It must be in time too. When no quality is small enough it leaves
 * the smallest, which is no error here. */
dlpc_status dlpc_clip_set_shrink(dlpc_clip_set *set, uint64_t budget_bytes, uint64_t slack_bytes,
                                 dlpc_error *error);

/* Fills the results' scores where `score`, `min_score_db` or shrinking calls for them, and warns of
 * clips that slow flash has dimmed. */
dlpc_status dlpc_clip_set_finish(dlpc_clip_set *set, dlpc_error *error);

/* Appends a clip's body to a file. */
dlpc_status dlpc_clip_set_copy(const dlpc_clip_set *set, uint32_t clip, dlpc_image_file *file,
                               dlpc_error *error);

#endif
