/* The rate control's passes that measure a clip's picture: for a minimum score, and for results. */
#ifndef DLPC_RATE_SCORES_H
#define DLPC_RATE_SCORES_H

#include "rate/rate.h"

static inline bool dlpc_has_min_score(const dlpc_settings *settings)
{
    return settings->min_score_db > 0 || settings->min_close_score_db > 0;
}

/* Counts one more trial of a clip, and writes the progress bar's label for it. */
void dlpc_name_trial(dlpc_rate *rate, uint32_t index, double quality, char task[DLPC_TASK_BYTES]);

/* Sets the clip's `asked`: its settings' quality, or the lowest that reaches its minimum scores.
 * If it has encoded that quality into `store`, it sets `*coded`, which must start as NULL. The
 * caller frees that after success or failure. */
dlpc_status dlpc_scores_choose_quality(dlpc_rate *rate, uint32_t index, dlpc_output *store,
                                       dlpc_coded_clip **coded, dlpc_error *error);

/* Measures the clip at that quality, with its baseline, and fills its cache. It does so only once.
 */
dlpc_status dlpc_scores_measure_asked(dlpc_rate *rate, uint32_t index, dlpc_error *error);

/* Fills the plan's results, with scores where they were asked for or the image was shrunk. */
dlpc_status dlpc_scores_report(dlpc_rate *rate, dlpc_error *error);

#endif
