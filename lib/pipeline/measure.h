/* Passes over a clip that measure its picture and write nothing. */
#ifndef DLPC_PIPELINE_MEASURE_H
#define DLPC_PIPELINE_MEASURE_H

#include "dlpc/pack.h"

/* Sets score_db for the clip at `quality`; with `baseline` also baseline_db and stock_bytes. */
dlpc_status dlpc_measure(const dlpc_job_clip *clip, double quality, bool baseline,
                         dlpc_clip_result *result, dlpc_observer *observer, dlpc_error *error);

/* The lowest quality that reaches the clip's min_score_db; DLPC_NO_FIT if none does. */
dlpc_status dlpc_quality_for_score(const dlpc_job_clip *clip, double *quality,
                                   dlpc_observer *observer, dlpc_error *error);

#endif
