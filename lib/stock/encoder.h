/* Takes a clip from its source to plane records in a working file, and from there to any address.
 */
#ifndef DLPC_STOCK_ENCODER_H
#define DLPC_STOCK_ENCODER_H

#include "dlpc/pack.h"
#include "formats/stock/clip.h"

#include <stdio.h>

typedef struct dlpc_coded_frame {
    uint64_t offset; /* of its records in the working file; a held picture is there once */
    uint32_t record_bytes[DLPC_STOCK_PLANES];
} dlpc_coded_frame;

typedef struct dlpc_coded_clip {
    dlpc_coded_frame *frames; /* free() it */
    uint32_t frame_count;
    uint64_t bytes; /* in flash */
    dlpc_clip_result result;
} dlpc_coded_clip;

/* One run through a source. */
typedef struct dlpc_stock_pass {
    const dlpc_job_clip *clip;
    const dlpc_stock_map *map; /* whose sequences give the frame rates */
    double quality;
    bool score;
    bool first;          /* gives the source's warnings */
    FILE *store;         /* records are appended */
    uint64_t most_bytes; /* once the clip is larger, it is only measured */
    dlpc_observer *observer;
} dlpc_stock_pass;

/* Replaces what `coded` held. Refuses a clip that the registers or sequences cannot play. */
dlpc_status dlpc_stock_encode(const dlpc_stock_pass *pass, dlpc_coded_clip *coded,
                              dlpc_error *error);

/* Embed this as the first member of your own state. */
typedef struct dlpc_stock_sink {
    dlpc_status (*write)(struct dlpc_stock_sink *self, const uint8_t *data, size_t bytes,
                         dlpc_error *error);
} dlpc_stock_sink;

/* Gives the sink the clip's bytes as they must stand at `address`, first to last. */
dlpc_status dlpc_stock_emit(const dlpc_coded_clip *coded, FILE *store, uint32_t address,
                            bool tables_first, dlpc_stock_sink *sink, dlpc_error *error);

#endif
