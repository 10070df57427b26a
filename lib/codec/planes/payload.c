#include "codec/planes/payload.h"

#include <lz4hc.h>
#include <stdlib.h>

enum {
    TOP_MASK_BLOCKS = 1 << 3 * (DLPC_PLANE_MASK_LEVELS - 1),
    MAX_HEAD_BYTES = 2 + DLPC_PLANE_REFERENCES + DLPC_PLANE_MAX_LAG,
    /* LZ4's levels, as numbers: the library's names for them have changed their values between
     * versions, and that would change an image's bytes. */
    LEVEL_FAST = 0,     /* not LZ4HC, but the fast coder */
    LEVEL_CHAINS = 3,   /* the quickest that searches hash chains */
    LEVEL_OPTIMAL = 10, /* the quickest that parses optimally */
    /* The slow coder runs where the fast one has saved one byte in this many. */
    LEAST_GAIN_DIVISOR = 64,
    /* Plain blocks are tried too where masked ones average more than this. Below that they are
     * seldom shorter, and each try is one more run of LZ4. */
    DENSE_BYTES = 7,
    MAX_EFFORT_DENSE_BYTES = 4,
};

struct dlpc_payload_writer {
    size_t blocks;
    const dlpc_cost_model *model;
    dlpc_effort effort;
    size_t capacity; /* of each of the next two */
    uint8_t *serial;
    uint8_t *packed;
    LZ4_streamHC_t *state;
    dlpc_buffer offered;
    bool limited; /* the payload being chosen should cost at most `most_clocks` */
    uint64_t most_clocks;
};

dlpc_payload_writer *dlpc_payload_writer_create(size_t blocks, const dlpc_cost_model *model,
                                                dlpc_effort effort)
{
    dlpc_payload_writer *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->blocks = blocks;
    self->model = model;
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
    dlpc_buffer_free(&(*writer)->offered);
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

/* Blocks are independent, which bounds the decoder's window. */
static size_t compress(dlpc_payload_writer *self, size_t bytes, int level)
{
    size_t end = 0;
    for (size_t at = 0; at < bytes; at += DLPC_PLANE_LZ4_BYTES) {
        const int count =
            bytes - at < DLPC_PLANE_LZ4_BYTES ? (int)(bytes - at) : DLPC_PLANE_LZ4_BYTES;
        const char *from = (const char *)self->serial + at;
        char *to = (char *)self->packed + end;
        const int room = (int)(self->capacity - end);
        const int made = level != LEVEL_FAST
                             ? LZ4_compress_HC_extStateHC(self->state, from, to, count, room, level)
                             : LZ4_compress_default(from, to, count, room);
        if (made <= 0)
            return SIZE_MAX / 2;
        end += (size_t)made;
    }
    return end;
}

/* Costs that are within the limit count as equal. */
static uint64_t excess_clocks(const dlpc_payload_writer *self, const dlpc_buffer *payload)
{
    const uint64_t clocks = self->limited ? dlpc_payload_clocks(self->model, payload) : 0;
    return clocks > self->most_clocks ? clocks - self->most_clocks : 0;
}

static bool is_better(const dlpc_payload_writer *self, const dlpc_buffer *offered,
                      const dlpc_buffer *held)
{
    const uint64_t excess = excess_clocks(self, offered);
    const uint64_t held_excess = excess_clocks(self, held);
    return excess != held_excess ? excess < held_excess
                                 : !held->bytes || offered->bytes < held->bytes;
}

static void offer(dlpc_payload_writer *self, const dlpc_prediction *prediction, uint32_t flags,
                  const uint8_t *data, size_t bytes, dlpc_buffer *payload)
{
    const dlpc_references *references = &prediction->references;
    uint8_t head[MAX_HEAD_BYTES] = {(uint8_t)(flags | references->count |
                                              (prediction->left ? DLPC_PLANE_LEFT : 0) |
                                              (prediction->cells ? DLPC_PLANE_CELLS : 0)),
                                    prediction->lag};
    size_t head_bytes = 2;
    for (uint32_t i = 0; i < references->count; i++)
        head[head_bytes++] = references->codes[i];
    if (prediction->lag == DLPC_PLANE_TILE)
        head_bytes += write_plain(head + head_bytes, prediction->tile, 2);
    if (payload->failed ||
        (!self->limited && payload->bytes && payload->bytes <= head_bytes + bytes))
        return;
    dlpc_buffer offered = self->offered;
    offered.bytes = 0;
    dlpc_buffer_append(&offered, head, head_bytes);
    dlpc_buffer_append(&offered, data, bytes);
    const bool taken = offered.failed || is_better(self, &offered, payload);
    self->offered = taken ? *payload : offered;
    if (taken)
        *payload = offered;
}

/* The serial bytes as they are, and through LZ4. By default the slow coder runs only where the fast
 * one has found something to gain. */
static void offer_serial(dlpc_payload_writer *self, const dlpc_prediction *prediction,
                         uint32_t flags, size_t bytes, dlpc_buffer *payload)
{
    const dlpc_effort effort = self->effort;
    offer(self, prediction, flags, self->serial, bytes, payload);
    size_t packed = compress(self, bytes, effort == DLPC_EFFORT_MAX ? LEVEL_OPTIMAL : LEVEL_FAST);
    offer(self, prediction, flags | DLPC_PLANE_LZ4, self->packed, packed, payload);
    if (effort == DLPC_EFFORT_DEFAULT && packed < bytes - bytes / LEAST_GAIN_DIVISOR) {
        packed = compress(self, bytes, LEVEL_CHAINS);
        offer(self, prediction, flags | DLPC_PLANE_LZ4, self->packed, packed, payload);
    }
}

void dlpc_payload_write(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                        const uint64_t *residual, dlpc_buffer *payload)
{
    const size_t sparse = write_sparse(writer->serial, residual, writer->blocks);
    offer_serial(writer, prediction, DLPC_PLANE_SPARSE, sparse, payload);
    /* Plain blocks can be shorter only where few bytes are 0, but they can be quicker anywhere. */
    if (writer->limited ||
        sparse > writer->blocks *
                     (writer->effort == DLPC_EFFORT_MAX ? MAX_EFFORT_DENSE_BYTES : DENSE_BYTES))
        offer_serial(writer, prediction, 0, write_plain(writer->serial, residual, writer->blocks),
                     payload);
}

void dlpc_payload_write_within(dlpc_payload_writer *writer, const dlpc_prediction *prediction,
                               const uint64_t *residual, uint64_t most_clocks, dlpc_buffer *payload)
{
    writer->limited = true;
    writer->most_clocks = most_clocks;
    dlpc_payload_write(writer, prediction, residual, payload);
    writer->limited = false;
}
