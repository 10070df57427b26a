#include "codec/planes/planes.h"

#include "codec/planes/cost.h"

#include <string.h>

static uint32_t same_frame(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t next,
                           uint32_t index)
{
    (void)rom, (void)clip, (void)next;
    return index;
}

static uint32_t first_frame(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t next,
                            uint32_t index)
{
    (void)rom, (void)clip, (void)next, (void)index;
    return 0;
}

typedef struct plane_sink {
    dlpc_row_sink sink;
    uint8_t *next;
    size_t row_bytes;
} plane_sink;

static void append_row(dlpc_row_sink *sink, uint32_t row, const uint8_t *bits)
{
    plane_sink *self = (plane_sink *)sink;
    (void)row;
    memcpy(self->next, bits, self->row_bytes);
    self->next += self->row_bytes;
}

static dlpc_result decode_rest(dlpc_decoder *decoder, const dlpc_rom *rom,
                               const dlpc_rom_clip *clip, uint32_t offset, uint8_t *plane)
{
    plane_sink sink = {{append_row}, NULL, rom->row_bytes};
    sink.next = plane;
    return dlpc_decode_plane(decoder, rom, clip, offset, &sink.sink);
}

static dlpc_result find_record(dlpc_frame_in_image stored, uint32_t offset,
                               dlpc_plane_record *record)
{
    *record = (dlpc_plane_record){0};
    if (offset == DLPC_BLANK_PLANE)
        return DLPC_ROM_OK;
    dlpc_span payload;
    uint32_t crc = 0;
    const dlpc_result result =
        dlpc_rom_get_payload(stored.rom, stored.clip, offset, &payload, &crc);
    if (result == DLPC_ROM_OK)
        *record = (dlpc_plane_record){stored.data + payload.address, payload.bytes,
                                      payload.address - stored.clip->body.address - offset +
                                          payload.bytes + DLPC_RECORD_CRC_BYTES};
    return result;
}

/* A record that is used again takes its cost from the earlier use. */
static dlpc_result cost_frame(const dlpc_cost_model *model, dlpc_frame_in_image stored,
                              dlpc_frame_cost *cost)
{
    dlpc_result result = DLPC_ROM_OK;
    for (uint32_t i = 0; result == DLPC_ROM_OK && i < stored.frame->count; i++) {
        const uint32_t offset = stored.frame->planes[i];
        uint32_t twin = 0;
        while (twin < cost->planes && cost->offsets[twin] != offset)
            twin++;
        dlpc_plane_record record;
        result = find_record(stored, offset, &record);
        cost->clocks[i] =
            twin < cost->planes ? cost->clocks[twin] : dlpc_plane_clocks(model, record);
        cost->offsets[i] = offset;
        cost->planes += i == cost->planes;
    }
    return result;
}

#define SHARED_OPERATIONS                                                              \
    .encode = dlpc_planes_encode, .measure = dlpc_planes_measure,                      \
    .decode = dlpc_decode_stored_plane, .decode_rest = decode_rest, .estimates = true, \
    .cost_frame = cost_frame, .most_clocks = dlpc_uncoded_clocks,                      \
    .table_clocks = dlpc_table_clocks, .show_clocks = dlpc_show_clocks,                \
    .hold_clocks = dlpc_show_clocks, .bottleneck = dlpc_bottleneck

const dlpc_codec dlpc_stream_codec = {SHARED_OPERATIONS, .first_needed = same_frame};
const dlpc_codec dlpc_store_codec = {SHARED_OPERATIONS, .first_needed = first_frame,
                                     .decodes_ahead = true};
