/* How long a controller takes over the planes and tables of format 1. */
#ifndef DLPC_CODEC_PLANES_COST_H
#define DLPC_CODEC_PLANES_COST_H

#include "codec/codec.h"

/* A plane's record. All 0 stands for a blank plane. */
typedef struct dlpc_plane_record {
    const uint8_t *payload;
    uint32_t payload_bytes;
    uint32_t bytes; /* with its length and CRC */
} dlpc_plane_record;

/* Reading and decoding one plane. In `stream` that includes reading its slot. */
uint64_t dlpc_plane_clocks(const dlpc_cost_model *model, dlpc_plane_record record);

/* The same for a payload in a record as the packer writes it. */
uint64_t dlpc_payload_clocks(const dlpc_cost_model *model, const dlpc_buffer *payload);

typedef struct dlpc_plane_cost {
    uint64_t clocks;
    dlpc_cost_curve curve; /* all 0 in `store` */
} dlpc_plane_cost;

/* The same again, and for other speeds of flash too. An empty payload is a blank plane. */
dlpc_plane_cost dlpc_payload_cost(const dlpc_cost_model *model, const dlpc_buffer *payload);

/* SPEC.md's byte, word and port, which format 2 has too. */
double dlpc_byte_clocks(const dlpc_cost_model *model);
double dlpc_memory_word_clocks(const dlpc_cost_model *model);
double dlpc_port_word_clocks(const dlpc_cost_model *model);

/* The rest are operations of the codec. The first is its `most_clocks`. */
uint64_t dlpc_uncoded_clocks(const dlpc_cost_model *model);
uint64_t dlpc_table_clocks(const dlpc_cost_model *model, const dlpc_sequence *sequence,
                           bool changes_clip);
uint64_t dlpc_show_clocks(const dlpc_cost_model *model);
const char *dlpc_bottleneck(const dlpc_cost_model *model);

#endif
