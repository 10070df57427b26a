/* The cost model of SPEC.md: how long a controller takes over planes and tables.
 *
 * Costs are in clocks of the decoder. An ideal decoder has no clock and takes only as long as the
 * flash, so for it a clock stands for the time of one flash byte. */
#ifndef DLPC_CODEC_PLANES_COST_H
#define DLPC_CODEC_PLANES_COST_H

#include "base/buffer.h"
#include "dlpc/settings.h"

/* A plane's record. All 0 stands for a blank plane. */
typedef struct dlpc_plane_record {
    const uint8_t *payload;
    uint32_t payload_bytes;
    uint32_t bytes; /* with its length and CRC */
} dlpc_plane_record;

static inline bool dlpc_decoder_is_ideal(const dlpc_settings *settings)
{
    return settings->controller.decoder_hz == 0;
}

/* Whether the flash gives fewer bytes than the decoder could take. */
bool dlpc_flash_is_slower(const dlpc_settings *settings);

/* Reading and decoding one plane. In `stream` that includes reading its slot. Any bytes are safe,
 * but the cost of a payload that does not decode means nothing. */
uint64_t dlpc_plane_clocks(const dlpc_settings *settings, dlpc_plane_record record);

/* The same for a payload in a record as the packer writes it. */
uint64_t dlpc_payload_clocks(const dlpc_settings *settings, const dlpc_buffer *payload);

/* Reading a frame's tables, and with `changes_clip` those of its clip as well. */
uint64_t dlpc_table_clocks(const dlpc_settings *settings, const dlpc_sequence *sequence,
                           bool changes_clip);

/* Loading a slot that needs no decoding: one with no plane or, in `store`, any. */
uint64_t dlpc_show_clocks(const dlpc_settings *settings);

/* In `store`, how long the decoder waits while one frame of the sequence is shown. */
uint64_t dlpc_waiting_clocks(const dlpc_settings *settings, const dlpc_sequence *sequence);

/* The first rounds up and the second down. */
uint64_t dlpc_ticks_of_clocks(const dlpc_settings *settings, uint64_t clocks);
uint64_t dlpc_clocks_of_ticks(const dlpc_settings *settings, uint32_t ticks);

#endif
