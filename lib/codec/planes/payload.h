/* Turns what is left of a plane after prediction into its record's payload, in the shortest of the
 * format's codings, or the shortest that decodes in time. */
#ifndef DLPC_CODEC_PLANES_PAYLOAD_H
#define DLPC_CODEC_PLANES_PAYLOAD_H

#include "codec/planes/cost.h"
#include "codec/planes/predict.h"

typedef struct dlpc_payload_writer dlpc_payload_writer;

/* NULL when out of memory. `model` must outlive the writer. */
dlpc_payload_writer *dlpc_payload_writer_create(size_t blocks, const dlpc_cost_model *model,
                                                dlpc_effort effort);
void dlpc_payload_writer_destroy(dlpc_payload_writer **writer);

/* Replaces the buffer's content, unless that is shorter; empty it first for a new plane. */
void dlpc_payload_write(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                        const uint64_t *residual, dlpc_buffer *payload);

/* The same, but a payload that costs at most `most_clocks` beats any that costs more. Of two that
 * both cost more, the quicker wins. The buffer must hold a payload of the plane already. */
void dlpc_payload_write_within(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                               const uint64_t *residual, uint64_t most_clocks,
                               dlpc_buffer *payload);

#endif
