#include "codec/encoder.h"

#include "base/error.h"
#include "codec/blocks.h"
#include "codec/payload.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_CHOICES = 16
};

struct dlpc_encoder {
    const dlpc_settings *settings;
    dlpc_block_shape shape;
    size_t blocks; /* in a plane */
    size_t plane_bytes;
    const uint8_t *frames[2]; /* this one and the one before */
    uint8_t *difference;
    uint64_t *padded; /* two bands of zeros, then the difference as blocks */
    uint64_t *residual;
    dlpc_payload_writer *writer;
    dlpc_coded_plane coded[DLPC_MAX_PLANES];
};

dlpc_status dlpc_encoder_create(dlpc_encoder **encoder, const dlpc_settings *settings,
                                dlpc_error *error)
{
    dlpc_encoder *self = *encoder = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->settings = settings;
    self->shape = dlpc_block_shape_of(&settings->part.array);
    self->blocks = self->shape.across * self->shape.bands;
    self->plane_bytes = dlpc_plane_bytes(&settings->part.array);
    self->difference = malloc(self->plane_bytes);
    self->padded = calloc(self->blocks + 2 * self->shape.across, sizeof *self->padded);
    self->residual = calloc(self->blocks, sizeof *self->residual);
    self->writer = dlpc_payload_writer_create(self->blocks, settings->effort);
    if (self->difference && self->padded && self->residual && self->writer)
        return DLPC_OK;
    dlpc_encoder_destroy(encoder);
    return dlpc_out_of_memory(error);
}

void dlpc_encoder_destroy(dlpc_encoder **encoder)
{
    dlpc_encoder *self = *encoder;
    if (!self)
        return;
    for (uint32_t i = 0; i < DLPC_MAX_PLANES; i++)
        dlpc_buffer_free(&self->coded[i].payload);
    dlpc_payload_writer_destroy(&self->writer);
    free(self->difference);
    free(self->padded);
    free(self->residual);
    free(self);
    *encoder = NULL;
}

static const uint8_t *plane_of(const dlpc_encoder *self, uint32_t reference)
{
    return self->frames[reference >= DLPC_REFERENCE_PREVIOUS] +
           reference % DLPC_REFERENCE_PREVIOUS * self->plane_bytes;
}

static uint32_t list_references(const dlpc_encoder *self, uint32_t index, dlpc_prediction *out)
{
    const dlpc_settings *settings = self->settings;
    uint32_t count = 0;
    out[count++] = (dlpc_prediction){0};
    uint32_t start = 0;
    uint32_t channel = 0;
    for (; start + settings->bits[channel % dlpc_channels(settings)] <= index; channel++)
        start += settings->bits[channel % dlpc_channels(settings)];
    const uint8_t me = (uint8_t)index;
    const uint8_t p = DLPC_REFERENCE_PREVIOUS;
    uint8_t others[4];
    uint32_t n = 0;
    if (index > start)
        others[n++] = me - 1;
    for (uint32_t c = channel, s = start; c-- > 0 && n < 3;) {
        s -= settings->bits[c % dlpc_channels(settings)];
        if (index - start < settings->bits[c % dlpc_channels(settings)]) {
            const uint8_t o = others[n++] = (uint8_t)(s + index - start);
            if (index > start)
                out[count++] = (dlpc_prediction){3, {o, o - 1, me - 1}, 0, 0};
        }
    }
    if (self->frames[1])
        out[count++] = (dlpc_prediction){1, {me | p}, 0, 0};
    for (uint32_t i = 0; i < n; i++) {
        out[count++] = (dlpc_prediction){1, {others[i]}, 0, 0};
        if (self->frames[1])
            out[count++] = (dlpc_prediction){3, {me | p, others[i], others[i] | p}, 0, 0};
    }
    return count;
}

static void take_difference(dlpc_encoder *self, uint32_t index, const dlpc_prediction *prediction)
{
    memcpy(self->difference, plane_of(self, index), self->plane_bytes);
    for (uint32_t i = 0; i < prediction->count; i++) {
        const uint8_t *other = plane_of(self, prediction->references[i]);
        for (size_t at = 0; at < self->plane_bytes; at++)
            self->difference[at] ^= other[at];
    }
    dlpc_blocks_from_plane(self->padded + 2 * self->shape.across, self->difference, &self->shape);
}

static size_t predict(dlpc_encoder *self, const dlpc_prediction *prediction)
{
    const size_t across = self->shape.across;
    for (size_t band = 0; band < self->shape.bands; band++)
        dlpc_blocks_predict(self->residual + band * across, self->padded + (band + 2) * across,
                            across, prediction->lag, prediction->left);
    for (size_t x = 0; self->shape.rows % 8 && x < across; x++)
        self->residual[self->blocks - 1 - x] &= (UINT64_C(1) << self->shape.rows % 8 * 8) - 1;
    return dlpc_blocks_cost(self->residual, self->blocks);
}

static void encode_plane(dlpc_encoder *self, uint32_t index, bool alone)
{
    static const uint8_t lags[] = {0, 1, 2, 4, 8, 16};
    dlpc_prediction choices[MAX_CHOICES] = {{0}};
    const uint32_t count = alone ? 1 : list_references(self, index, choices);
    dlpc_prediction best = {0};
    size_t least = SIZE_MAX;
    for (uint32_t i = 0; i < count && least; i++) {
        take_difference(self, index, &choices[i]);
        for (uint32_t j = 0; j < 2 * sizeof lags && least; j++) {
            choices[i].lag = lags[j / 2];
            choices[i].left = j % 2;
            const size_t cost = predict(self, &choices[i]);
            if (cost < least) {
                least = cost;
                best = choices[i];
            }
        }
    }
    take_difference(self, index, &best);
    predict(self, &best);
    dlpc_payload_write(self->writer, &best, self->residual, &self->coded[index].payload);
}

static bool find_twin(dlpc_encoder *self, uint32_t index, uint32_t frame, uint32_t count)
{
    for (uint32_t i = 0; self->frames[frame] && i < count; i++)
        if (memcmp(plane_of(self, index), self->frames[frame] + i * self->plane_bytes,
                   self->plane_bytes) == 0) {
            self->coded[index].kind = frame ? DLPC_PLANE_AS_PREVIOUS : DLPC_PLANE_AS_EARLIER;
            self->coded[index].twin = i;
            return true;
        }
    return false;
}

static const dlpc_coded_plane *encode(dlpc_encoder *self, uint32_t count, bool alone)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *plane = plane_of(self, i);
        self->coded[i].kind = DLPC_PLANE_BLANK;
        if (!plane[0] && memcmp(plane, plane + 1, self->plane_bytes - 1) == 0)
            continue;
        if (alone && (find_twin(self, i, 0, i) || find_twin(self, i, 1, count)))
            continue;
        self->coded[i].kind = DLPC_PLANE_CODED;
        encode_plane(self, i, alone);
    }
    return self->coded;
}

const dlpc_coded_plane *dlpc_encode_frame(dlpc_encoder *encoder, const uint8_t *planes,
                                          const uint8_t *previous)
{
    encoder->frames[0] = planes;
    encoder->frames[1] = previous;
    return encode(encoder, dlpc_plane_count(encoder->settings),
                  encoder->settings->profile == DLPC_PROFILE_STREAM);
}

const dlpc_coded_plane *dlpc_encode_alone(dlpc_encoder *encoder, const uint8_t *planes,
                                          uint32_t count)
{
    encoder->frames[0] = planes;
    encoder->frames[1] = NULL;
    return encode(encoder, count, true);
}
