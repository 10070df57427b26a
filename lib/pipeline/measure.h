/* Measures a clip's picture: in a pass that writes nothing, or within one that encodes it. */
#ifndef DLPC_PIPELINE_MEASURE_H
#define DLPC_PIPELINE_MEASURE_H

#include "dlpc/pack.h"
#include "picture/quantise/quantise.h"
#include "pipeline/light_cache.h"

enum {
    DLPC_MAX_MEASURED = 8
};

/* Plain rounding, as docs/performance.md defines it, and its size under the stock FPGA's codec. */
typedef struct dlpc_baseline {
    dlpc_scores scores;
    uint64_t stock_bytes;
} dlpc_baseline;

/* Gives the scores that the open target's quantiser reaches at each of `count` qualities, 0 to
 * DLPC_MAX_MEASURED of them, in one pass. `baseline` may be NULL. `task` labels the progress. The
 * baseline needs the source's pixels, so it must be NULL with a cache that is ready. */
dlpc_status dlpc_measure_cached(const dlpc_job_clip *clip, dlpc_light_cache *cache,
                                const double *qualities, uint32_t count, dlpc_scores *scores,
                                dlpc_baseline *baseline, const char *task, dlpc_observer *observer,
                                dlpc_error *error);

/* The same from the source. */
static inline dlpc_status dlpc_measure_qualities(const dlpc_job_clip *clip, const double *qualities,
                                                 uint32_t count, dlpc_scores *scores,
                                                 dlpc_baseline *baseline, const char *task,
                                                 dlpc_observer *observer, dlpc_error *error)
{
    return dlpc_measure_cached(clip, NULL, qualities, count, scores, baseline, task, observer,
                               error);
}

/* Scores the levels of another pass's quantiser, as dlpc_measure_cached() would. */
typedef struct dlpc_meter dlpc_meter;

/* The arguments must outlive it. Destroy it after success or failure. */
dlpc_status dlpc_meter_create(dlpc_meter **meter, const dlpc_settings *settings,
                              dlpc_quantiser *quantiser, dlpc_light_cache *cache,
                              dlpc_error *error);
void dlpc_meter_destroy(dlpc_meter **meter);

/* For the pipeline's last two stages. They do nothing with a NULL meter. */
dlpc_status dlpc_meter_compare(dlpc_meter *meter, const dlpc_work *work, dlpc_error *error);
void dlpc_meter_add(dlpc_meter *meter, const dlpc_work *work);

dlpc_scores dlpc_meter_scores(const dlpc_meter *meter);
dlpc_baseline dlpc_meter_baseline(const dlpc_meter *meter); /* if the stages asked for it */

#endif
