/* Encodes clips at the quality that their settings ask for, or that fits. */
#ifndef DLPC_STOCK_RATE_H
#define DLPC_STOCK_RATE_H

#include "stock/encoder.h"

typedef struct dlpc_stock_batch {
    const dlpc_job_clip *clips;
    uint32_t count;
    const dlpc_settings *settings; /* of the image: `shrink`, `score` and the sector size */
    const dlpc_stock_map *map;
    uint64_t start; /* of the first clip; the others begin on sectors */
    uint64_t limit; /* that the last should not pass */
    FILE *store;
    dlpc_observer *observer;

    /* Results. The store holds every frame only if `end` is within the limit. */
    dlpc_coded_clip *coded;
    uint64_t end;
    uint64_t unshrunk_end; /* 0 unless shrinking was tried */
} dlpc_stock_batch;

/* Clips that do not fit are no error here. Free the batch after success or failure. */
dlpc_status dlpc_stock_batch_encode(dlpc_stock_batch *batch, dlpc_error *error);
void dlpc_stock_batch_free(dlpc_stock_batch *batch);

/* The address of the clip after one that ends at `end`. */
uint64_t dlpc_stock_batch_next(const dlpc_stock_batch *batch, uint64_t end);

/* What to tell a user whose clips do not fit. */
const char *dlpc_stock_batch_advice(const dlpc_stock_batch *batch);

#endif
