/* Chooses levels by what they cost. Each cell of a dithered channel is tried with several sets of
 * levels, and takes the one for which the error that the eye sees and the bytes that the codec
 * needs add up to least. Flat cells, dark ones and straight gradients keep an even dither. */
#ifndef DLPC_PICTURE_QUANTISE_CELLS_H
#define DLPC_PICTURE_QUANTISE_CELLS_H

#include "dlpc/settings.h"
#include "picture/kernels/trial.h"
#include "picture/quantise/thresholds.h"

/* One channel of one frame. Each array has a value for every mirror. */
typedef struct dlpc_cell_job {
    const float *light;
    const float *surround; /* as for the dither */
    uint16_t *levels;      /* in: ordered dither; out: the choice */
    const dlpc_thresholds *thresholds;
    float *last_light;           /* it receives this frame's */
    const uint16_t *last_levels; /* NULL in a clip's first frame */
    bool same_quality; /* as the last frame, so that a cell whose light is the same can stay */
    /* Where the other two channels have this one's light, it takes the levels that the leader has
     * chosen, so that greys get no coloured specks. NULL if there is no leader. */
    const uint16_t *leader_levels;
    const float *others[2];
    uint32_t extra_bits; /* that this channel has over the leader */
    uint32_t bits;
    float coarseness; /* the dither's step at full light, in levels */
    float from_light; /* darker cells keep their dither */
} dlpc_cell_job;

typedef struct dlpc_cells dlpc_cells;

/* NULL when out of memory. `settings` must outlive it. */
dlpc_cells *dlpc_cells_create(const dlpc_settings *settings, const dlpc_level_costs *costs);
void dlpc_cells_destroy(dlpc_cells **cells);

void dlpc_cells_choose(dlpc_cells *cells, const dlpc_cell_job *job);

#endif
