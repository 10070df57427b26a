/* Takes a clip from its file to light at the mirrors, on several threads, and hands each picture to
 * the caller's stages. Only as many pictures as there are workers exist at once. */
#ifndef DLPC_PIPELINE_PIPELINE_H
#define DLPC_PIPELINE_PIPELINE_H

#include "base/frame.h"
#include "base/light.h"
#include "dlpc/error.h"
#include "dlpc/job.h"

typedef struct dlpc_work {
    uint32_t worker;      /* below dlpc_pipeline_workers(): an index for the stages' own buffers */
    uint32_t index;       /* of the picture */
    uint32_t first_frame; /* the first output frame that shows it */
    uint32_t repeats;     /* how many do */
    const dlpc_frame *frame;
    const dlpc_light *light; /* within 0 to 1 */
} dlpc_work;

typedef struct dlpc_stages dlpc_stages;
typedef dlpc_status dlpc_stage(dlpc_stages *self, const dlpc_work *work, dlpc_error *error);

/* Embed this as the first member of your state. One worker runs a picture through all three, in
 * this order; any may be NULL. An ordered stage sees the pictures one at a time, first to last. */
struct dlpc_stages {
    dlpc_stage *decide_in_order;
    dlpc_stage *encode;
    dlpc_stage *write_in_order;
};

uint32_t dlpc_pipeline_workers(const dlpc_settings *settings);

/* `task` labels the progress. Warnings are given only with `warn`, so a second pass can be silent.
 */
dlpc_status dlpc_pipeline_run(const dlpc_job_clip *clip, dlpc_stages *stages, const char *task,
                              bool warn, dlpc_observer *observer, dlpc_error *error);

#endif
