#include "codec/payload.h"

#include <lz4hc.h>
#include <stdlib.h>

enum {
    TOP_MASK_BLOCKS = 1 << 3 * (DLPC_PLANE_MASK_LEVELS - 1),
    MAX_HEAD_BYTES = 2 + DLPC_PLANE_REFERENCES + DLPC_PLANE_MAX_LAG,
};

struct dlpc_payload_writer {
    size_t blocks;
    dlpc_effort effort;
    size_t capacity; /* of each of the next two */
    uint8_t *serial;
    uint8_t *packed;
    LZ4_streamHC_t *state;
};

dlpc_payload_writer *dlpc_payload_writer_create(size_t blocks, dlpc_effort effort)
{
    dlpc_payload_writer *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->blocks = blocks;
    self->effort = effort;
    /* Masks add at most 15%, and LZ4_COMPRESSBOUND less than 1% to each of its blocks. */
    self->capacity = blocks * 10 + 64;
    self->serial = malloc(self->capacity);
    self->packed = malloc(self->capacity);
    self->state = malloc((size_t)LZ4_sizeofStateHC());
    if (!self->serial || !self->packed || !self->state)
        dlpc_payload_writer_destroy(&self);
    return self;
}

void dlpc_payload_writer_destroy(dlpc_payload_writer **writer)
{
    if (!*writer)
        return;
    free((*writer)->serial);
    free((*writer)->packed);
    free((*writer)->state);
    free(*writer);
    *writer = NULL;
}

/* The bytes that are not 0, each block's after a mask of them, under three more levels of masks. */
static size_t write_sparse(uint8_t *out, const uint64_t *blocks, size_t count)
{
    size_t end = 0;
    size_t mask_at[DLPC_PLANE_MASK_LEVELS] = {0};
    size_t group[DLPC_PLANE_MASK_LEVELS] = {SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX};
    for (size_t i = 0; i < count; i++) {
        if (i % TOP_MASK_BLOCKS == 0)
            out[mask_at[DLPC_PLANE_MASK_LEVELS - 1] = end++] = 0;
        const uint64_t block = blocks[i];
        if (!block)
            continue;
        for (uint32_t level = DLPC_PLANE_MASK_LEVELS - 2; level > 0; level--)
            if (group[level] != i >> 3 * level) {
                group[level] = i >> 3 * level;
                out[mask_at[level + 1]] |= (uint8_t)(1 << (group[level] & 7));
                out[mask_at[level] = end++] = 0;
            }
        out[mask_at[1]] |= (uint8_t)(1 << (i & 7));
        out[end++] = dlpc_block_mask(block);
        for (int shift = 0; shift < 64; shift += 8) {
            const uint8_t byte = (uint8_t)(block >> shift);
            out[end] = byte;
            end += byte != 0;
        }
    }
    return end;
}

static size_t write_plain(uint8_t *out, const uint64_t *blocks, size_t count)
{
    for (size_t i = 0; i < 8 * count; i++)
        out[i] = (uint8_t)(blocks[i / 8] >> i % 8 * 8);
    return 8 * count;
}

/* Level 0 is LZ4's fast coder. Blocks are independent, which bounds the decoder's window. */
static size_t compress(dlpc_payload_writer *self, size_t bytes, int level)
{
    size_t end = 0;
    for (size_t at = 0; at < bytes; at += DLPC_PLANE_LZ4_BYTES) {
        const int count =
            bytes - at < DLPC_PLANE_LZ4_BYTES ? (int)(bytes - at) : DLPC_PLANE_LZ4_BYTES;
        const char *from = (const char *)self->serial + at;
        char *to = (char *)self->packed + end;
        const int room = (int)(self->capacity - end);
        const int made = level
                             ? LZ4_compress_HC_extStateHC(self->state, from, to, count, room, level)
                             : LZ4_compress_default(from, to, count, room);
        if (made <= 0)
            return SIZE_MAX / 2;
        end += (size_t)made;
    }
    return end;
}

static void offer(const dlpc_prediction *prediction, uint32_t flags, const uint8_t *data,
                  size_t bytes, dlpc_buffer *payload)
{
    const dlpc_references *references = &prediction->references;
    uint8_t head[MAX_HEAD_BYTES] = {(uint8_t)(flags | references->count |
                                              (prediction->left ? DLPC_PLANE_LEFT : 0) |
                                              (prediction->cells ? DLPC_PLANE_CELLS : 0)),
                                    prediction->lag};
    size_t head_bytes = 2;
    for (uint32_t i = 0; i < references->count; i++)
        head[head_bytes++] = references->codes[i];
    if (prediction->lag == DLPC_PLANE_GROUND)
        head_bytes += write_plain(head + head_bytes, prediction->ground, 2);
    if (payload->bytes && payload->bytes <= head_bytes + bytes)
        return;
    payload->bytes = 0;
    dlpc_buffer_append(payload, head, head_bytes);
    dlpc_buffer_append(payload, data, bytes);
}

/* The serial bytes as they are, and through LZ4. By default the slow coder runs only where the fast
 * one has found something to gain. */
static void offer_serial(dlpc_payload_writer *self, const dlpc_prediction *prediction,
                         uint32_t flags, size_t bytes, dlpc_buffer *payload)
{
    offer(prediction, flags, self->serial, bytes, payload);
    size_t packed =
        compress(self, bytes, self->effort == DLPC_EFFORT_MAX ? LZ4HC_CLEVEL_OPT_MIN : 0);
    offer(prediction, flags | DLPC_PLANE_LZ4, self->packed, packed, payload);
    if (self->effort == DLPC_EFFORT_DEFAULT && packed < bytes - bytes / 64) {
        packed = compress(self, bytes, LZ4HC_CLEVEL_MIN);
        offer(prediction, flags | DLPC_PLANE_LZ4, self->packed, packed, payload);
    }
}

void dlpc_payload_write(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                        const uint64_t *residual, dlpc_buffer *payload)
{
    const size_t sparse = write_sparse(writer->serial, residual, writer->blocks);
    offer_serial(writer, prediction, DLPC_PLANE_SPARSE, sparse, payload);
    /* Masks only hinder where few bytes are 0. */
    if (sparse > writer->blocks * (writer->effort == DLPC_EFFORT_MAX ? 4 : 7))
        offer_serial(writer, prediction, 0, write_plain(writer->serial, residual, writer->blocks),
                     payload);
}
