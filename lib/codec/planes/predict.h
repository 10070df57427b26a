/* Predicts a plane from other planes and from its own rows, and finds the prediction that leaves
 * least to store. */
#ifndef DLPC_CODEC_PLANES_PREDICT_H
#define DLPC_CODEC_PLANES_PREDICT_H

#include "codec/planes/blocks.h"
#include "dlpc/settings.h"
#include "formats/open/layout.h"

/* Planes to XOR with: their bytes in a record, and their blocks. */
typedef struct dlpc_references {
    uint8_t count;
    uint8_t codes[DLPC_PLANE_REFERENCES];
    const uint64_t *blocks[DLPC_PLANE_REFERENCES];
} dlpc_references;

typedef struct dlpc_prediction {
    dlpc_references references;
    uint8_t lag;      /* as in a record */
    uint64_t tile[2]; /* with DLPC_PLANE_TILE: the blocks of even and odd bands */
    bool left;
    bool cells;
    size_t cost; /* near to the coded size, in half bytes */
} dlpc_prediction;

enum {
    DLPC_MAX_PREDICTIONS = 4
};

/* Tries `choices`, of which the first has no references, and gives the most promising predictions,
 * best first: one, or more at the highest effort. Returns how many. */
uint32_t dlpc_predict_search(const dlpc_block_shape *shape, const uint64_t *plane,
                             const dlpc_references *choices, uint32_t count, dlpc_effort effort,
                             dlpc_prediction best[DLPC_MAX_PREDICTIONS]);

void dlpc_predict(const dlpc_block_shape *shape, const uint64_t *plane,
                  const dlpc_prediction *prediction, uint64_t *residual);

#endif
