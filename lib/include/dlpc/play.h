/* Plays a clip with the firmware's player, on a simulated DMD that rejects timing violations. */
#ifndef DLPC_PLAY_H
#define DLPC_PLAY_H

#include "dlpc/image.h"

enum {
    DLPC_MAX_PLAYS = 1000,
    DLPC_MAX_REPEATED_FRAMES = 2000,
};

/* All zero asks for the first clip with no trace. With 0 plays the clip's `repeat` and `then` are
 * followed, until a clip that has neither has played once or a clip would start a second time.
 * Where the repeats would add over DLPC_MAX_REPEATED_FRAMES, the highest are cut to fit, but not
 * below two plays. The result has the plays that were shown. */
typedef struct dlpc_play_request {
    uint32_t clip;
    uint32_t plays;    /* of this clip alone, as a loop */
    bool rest;         /* afterwards, show the rest that is owed before parking */
    const char *trace; /* a VCD file to write, or NULL */
} dlpc_play_request;

typedef struct dlpc_played_clip {
    uint32_t clip;
    uint32_t plays;
} dlpc_played_clip;

typedef struct dlpc_play_result {
    uint32_t frames;
    uint64_t slots;   /* in those frames */
    uint64_t play_ns; /* from the first slot's start to the last one's end */
    uint64_t lit_ns;  /* of that */
    uint64_t rest_ns;
    uint32_t *checksums;     /* one a frame, of all that reached the DMD and the LEDs, and when */
    dlpc_played_clip *clips; /* in the order of playing */
    uint32_t clip_count;
} dlpc_play_result;

/* A violation is DLPC_NO_FIT, and leaves no trace file. Free `result` after success or failure. */
dlpc_status dlpc_play(dlpc_image *image, const dlpc_play_request *request, dlpc_observer *observer,
                      dlpc_play_result *result, dlpc_error *error);
void dlpc_play_result_free(dlpc_play_result *result);

#endif
