#include "codec/payload.h"

#include "codec/blocks.h"

#include <lz4hc.h>
#include <stdlib.h>

struct dlpc_payload_writer {
    size_t blocks;
    int level;
    size_t capacity;
    uint8_t *sparse;
    uint8_t *packed;
    LZ4_streamHC_t state;
};

dlpc_payload_writer *dlpc_payload_writer_create(size_t blocks, dlpc_effort effort)
{
    dlpc_payload_writer *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->blocks = blocks;
    self->level = effort == DLPC_EFFORT_MAX ? LZ4HC_CLEVEL_MAX : LZ4HC_CLEVEL_MIN;
    self->capacity = blocks * 10 + 1024;
    self->sparse = malloc(self->capacity);
    self->packed = malloc(self->capacity);
    if (!self->sparse || !self->packed)
        dlpc_payload_writer_destroy(&self);
    return self;
}

void dlpc_payload_writer_destroy(dlpc_payload_writer **writer)
{
    if (!*writer)
        return;
    free((*writer)->sparse);
    free((*writer)->packed);
    free(*writer);
    *writer = NULL;
}

static size_t make_sparse(uint8_t *out, const uint64_t *blocks, size_t count)
{
    size_t end = 0;
    size_t mask_at[DLPC_PLANE_MASK_LEVELS] = {0};
    size_t open_for[DLPC_PLANE_MASK_LEVELS] = {SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX};
    for (size_t i = 0; i < count; i++) {
        if (i % 512 == 0)
            out[mask_at[3] = end++] = 0;
        if (!blocks[i])
            continue;
        for (uint32_t level = 2; level > 0; level--)
            if (open_for[level] != i >> 3 * level) {
                open_for[level] = i >> 3 * level;
                out[mask_at[level + 1]] |= (uint8_t)(1 << (open_for[level] & 7));
                out[mask_at[level] = end++] = 0;
            }
        out[mask_at[1]] |= (uint8_t)(1 << (i & 7));
        out[end++] = dlpc_block_mask(blocks[i]);
        for (uint64_t block = blocks[i]; block; block >>= 8) {
            out[end] = (uint8_t)block;
            end += (uint8_t)block != 0;
        }
    }
    return end;
}

static size_t compress(dlpc_payload_writer *self, const uint8_t *data, size_t bytes)
{
    size_t end = 0;
    for (size_t at = 0; at < bytes; at += DLPC_PLANE_LZ4_BYTES) {
        const size_t count = bytes - at < DLPC_PLANE_LZ4_BYTES ? bytes - at : DLPC_PLANE_LZ4_BYTES;
        end += (size_t)LZ4_compress_HC_extStateHC(&self->state, (const char *)data + at,
                                                  (char *)self->packed + end, (int)count,
                                                  (int)(self->capacity - end), self->level);
    }
    return end;
}

void dlpc_payload_write(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                        const uint64_t *residual, dlpc_buffer *payload)
{
    const size_t sparse = make_sparse(writer->sparse, residual, writer->blocks);
    const size_t packed = compress(writer, writer->sparse, sparse);
    const uint8_t head[2] = {(uint8_t)(prediction->count | DLPC_PLANE_SPARSE |
                                       (prediction->left ? DLPC_PLANE_LEFT : 0) |
                                       (packed < sparse ? DLPC_PLANE_LZ4 : 0)),
                             prediction->lag};
    payload->bytes = 0;
    dlpc_buffer_append(payload, head, sizeof head);
    dlpc_buffer_append(payload, prediction->references, prediction->count);
    dlpc_buffer_append(payload, packed < sparse ? writer->packed : writer->sparse,
                       packed < sparse ? packed : sparse);
}
