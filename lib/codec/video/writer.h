/* Turns blocks into binary decisions, which it either range codes or prices. */
#ifndef DLPC_CODEC_VIDEO_WRITER_H
#define DLPC_CODEC_VIDEO_WRITER_H

#include "base/buffer.h"
#include "codec/video/cost.h"

/* How often each context has given 0 and 1 of late, and from that what each costs in bits. A
 * picture's blocks are all chosen at the same prices, so their order does not matter. */
typedef struct dlpc_prices {
    float counts[DLPC_VIDEO_CONTEXTS][2];
    float bits[DLPC_VIDEO_CONTEXTS][2];
} dlpc_prices;

/* Works out the bits from the counts, and lets the counts fade. Start from zeros. */
void dlpc_prices_update(dlpc_prices *prices);

/* The cost of a level that is not 0, without the decision that says so. */
float dlpc_level_bits(const dlpc_prices *prices, uint32_t size_contexts, uint32_t size);

/* With NULL `levels`, the cost of all but the mask and the levels. */
float dlpc_block_bits(const dlpc_prices *prices, const dlpc_video_shape *shape,
                      const dlpc_video_history *history, const dlpc_video_block *block,
                      const dlpc_video_levels *levels);

typedef struct dlpc_range_writer {
    dlpc_buffer *out;
    dlpc_video_contexts *contexts;
    dlpc_prices *prices; /* whose counts grow */
    uint64_t low;
    uint32_t range;
    dlpc_block_work work; /* of the last block */
} dlpc_range_writer;

/* It appends to `out`, which must not be empty. */
dlpc_range_writer dlpc_range_writer_start(dlpc_buffer *out, dlpc_video_contexts *contexts,
                                          dlpc_prices *prices);
void dlpc_write_block(dlpc_range_writer *writer, const dlpc_video_shape *shape,
                      const dlpc_video_history *history, const dlpc_video_block *block,
                      const dlpc_video_levels *levels);
void dlpc_range_writer_finish(dlpc_range_writer *writer);

#endif
