/* Measures a clip's picture: in a pass that writes nothing, or within one that encodes it. */
#ifndef DLPC_PIPELINE_MEASURE_H
#define DLPC_PIPELINE_MEASURE_H

#include "pipeline/light_cache.h"

/* A dlpc_measurer, for levels that cost `costs`. That may be NULL if there are no qualities. */
dlpc_status dlpc_measure(const dlpc_pass *pass, const dlpc_level_costs *costs,
                         const double *qualities, uint32_t count, dlpc_scores *scores,
                         dlpc_error *error);

/* Scores the levels of another pass's quantiser, as dlpc_measure() would. */
typedef struct dlpc_meter dlpc_meter;

/* The arguments must outlive it. With a NULL quantiser, see dlpc_meter_add_levels().
 * Destroy it after success or failure. */
dlpc_status dlpc_meter_create(dlpc_meter **meter, const dlpc_pass *pass, dlpc_quantiser *quantiser,
                              dlpc_error *error);
void dlpc_meter_destroy(dlpc_meter **meter);

/* For the pipeline's last two stages. They do nothing with a NULL meter. */
dlpc_status dlpc_meter_compare(dlpc_meter *meter, const dlpc_work *work, dlpc_error *error);
void dlpc_meter_add(dlpc_meter *meter, const dlpc_work *work);

/* For levels that are known only when later pictures have been read. After dlpc_meter_compare(),
 * this keeps what a scored picture is compared with, in memory from malloc. */
dlpc_status dlpc_meter_keep_ideal(dlpc_meter *meter, const dlpc_work *work, uint8_t **ideal,
                                  dlpc_error *error);
/* Scores the levels if there is an ideal, and frees that. Pictures must come in order. It uses the
 * buffers of a worker, which must be the caller or idle. */
void dlpc_meter_add_levels(dlpc_meter *meter, uint32_t worker_index, uint8_t **ideal,
                           const uint16_t *levels, uint32_t scored_frames);

/* Gives the scores of each quantiser, and fills the pass's baseline. */
void dlpc_meter_read(const dlpc_meter *meter, dlpc_scores *scores);

#endif
