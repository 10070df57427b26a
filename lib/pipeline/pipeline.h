/* Takes a clip from its file to light at the mirrors, on several threads, and hands each picture to
 * the caller's stages. Only as many pictures as there are workers exist at once. */
#ifndef DLPC_PIPELINE_PIPELINE_H
#define DLPC_PIPELINE_PIPELINE_H

#include "base/frame.h"
#include "base/light.h"
#include "picture/quantise/quantise.h"
#include "picture/resample/filter.h"
#include "pipeline/pass.h"

typedef struct dlpc_cached_picture dlpc_cached_picture;

typedef struct dlpc_work {
    uint32_t worker;      /* below dlpc_pipeline_workers(): an index for the stages' own buffers */
    uint32_t index;       /* of the picture */
    uint32_t first_frame; /* the first output frame that shows it */
    uint32_t repeats;     /* how many do */
    uint32_t step;        /* of `decide_in_order` */
    bool leads_in;        /* to a sampled picture: it goes through `decide_in_order` alone */
    const dlpc_frame *frame;     /* it has no pixels when it comes from the cache */
    const dlpc_light *light;     /* within 0 to 1 */
    const dlpc_light *plain;     /* the baseline's light, if the stages ask for it */
    dlpc_cached_picture *cached; /* NULL unless the cache is being filled or read */
} dlpc_work;

typedef struct dlpc_stages dlpc_stages;
typedef dlpc_status dlpc_stage(dlpc_stages *self, const dlpc_work *work, dlpc_error *error);

/* Embed this as the first member of your state. One worker runs a picture through all three, in
 * this order; any may be NULL. An ordered stage sees the pictures one at a time, first to last. */
struct dlpc_stages {
    dlpc_stage
        *decide_in_order; /* runs DLPC_QUANTISER_STEPS times, each an ordered stage of its own */
    dlpc_stage *encode;
    dlpc_stage *write_in_order;
    /* The default filter gives the plan's channels, and any other each LED's light. */
    dlpc_filter filter;
    bool baseline; /* they want each picture's `plain` */
};

uint32_t dlpc_pipeline_workers(const dlpc_settings *settings);

/* The source's own warnings come in the first pass that has the cache, whichever that is. */
dlpc_status dlpc_pipeline_run(const dlpc_pass *pass, dlpc_stages *stages, dlpc_error *error);

#endif
