/* Turns what is left of a plane after prediction into its record's payload, in the shortest of the
 * format's codings. */
#ifndef DLPC_CODEC_PAYLOAD_H
#define DLPC_CODEC_PAYLOAD_H

#include "base/buffer.h"
#include "codec/predict.h"

typedef struct dlpc_payload_writer dlpc_payload_writer;

/* NULL when out of memory. */
dlpc_payload_writer *dlpc_payload_writer_create(size_t blocks, dlpc_effort effort);
void dlpc_payload_writer_destroy(dlpc_payload_writer **writer);

/* Replaces the buffer's content, unless that is shorter; empty it first for a new plane. */
void dlpc_payload_write(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                        const uint64_t *residual, dlpc_buffer *payload);

#endif
