/* The source pictures that have been read and not yet coded. A picture is coded more finely where
 * the later ones will copy it. */
#ifndef DLPC_CODEC_VIDEO_LOOKAHEAD_H
#define DLPC_CODEC_VIDEO_LOOKAHEAD_H

#include "codec/codec.h"
#include "codec/video/analysis.h"
#include "pipeline/measure.h"

typedef struct dlpc_waiting_picture {
    dlpc_analysed positions[DLPC_MAX_POSITIONS];
    uint32_t first_frame;
    uint32_t repeats;
    float step_codes;
    uint8_t *ideal; /* see dlpc_meter_keep_ideal() */
} dlpc_waiting_picture;

typedef struct dlpc_lookahead {
    uint32_t positions;
    uint32_t ahead; /* pictures that are read before one is coded */
    uint32_t count; /* of the ring, which has room for those in flight too */
    dlpc_waiting_picture *ring;
} dlpc_lookahead;

/* Returns false for want of memory. Free it after success or failure. */
bool dlpc_lookahead_init(dlpc_lookahead *lookahead, const dlpc_settings *settings,
                         uint32_t workers);
void dlpc_lookahead_free(dlpc_lookahead *lookahead);

static inline dlpc_waiting_picture *dlpc_lookahead_at(const dlpc_lookahead *lookahead,
                                                      uint32_t picture)
{
    return &lookahead->ring[picture % lookahead->count];
}

/* Finds the worth of the blocks of picture `first`, from those after it up to `last`. */
void dlpc_lookahead_weigh(const dlpc_lookahead *lookahead, uint32_t first, uint32_t last);

#endif
