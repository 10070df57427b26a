#include "codec/video/video.h"

#include "codec/planes/cost.h"
#include "codec/video/cost.h"
#include "player/video/parse.h"
#include "player/video/video.h"

#include <string.h>

static bool is_key(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t index)
{
    dlpc_rom_frame frame;
    bool key = dlpc_rom_get_frame(rom, clip, index, &frame) == DLPC_ROM_OK;
    for (uint32_t i = 0; key && i < frame.count; i++) {
        dlpc_span payload;
        uint32_t crc = 0;
        uint8_t first = 0;
        key = dlpc_rom_get_payload(rom, clip, frame.planes[i], &payload, &crc) == DLPC_ROM_OK &&
              dlpc_rom_read(rom, payload.address, &first, 1) == DLPC_ROM_OK &&
              first & DLPC_VIDEO_KEY;
    }
    return key;
}

static uint32_t first_needed(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t next,
                             uint32_t index)
{
    while (index > next && !is_key(rom, clip, index))
        index--;
    return index;
}

/* Verifying finds any damage, so this only counts. */
static double parse_picture(const dlpc_cost_model *model, dlpc_frame_in_image stored,
                            uint32_t position, dlpc_video_contexts *contexts)
{
    dlpc_unpacker input;
    dlpc_unpack_begin(&input, stored.rom, stored.clip, stored.frame->planes[position]);
    dlpc_beats beats = dlpc_beats_begin(model, dlpc_unpack_byte(&input) & DLPC_VIDEO_KEY);
    for (uint32_t i = 1; i < DLPC_VIDEO_HEADER_BYTES; i++)
        dlpc_unpack_byte(&input);
    if (beats.key)
        dlpc_video_contexts_reset(contexts);
    dlpc_video_shape shape;
    dlpc_video_shape_init(&shape, stored.rom->grid);
    dlpc_video_parser parser = {.input = &input, .contexts = contexts, .shape = &shape};
    dlpc_video_parse_begin(&parser);
    dlpc_video_block band[DLPC_MAX_COLUMNS / DLPC_VIDEO_SIDE];
    for (uint32_t row = 0; row < stored.rom->rows && input.fault == DLPC_ROM_OK;
         row += DLPC_VIDEO_SIDE)
        for (uint32_t x = 0; x < stored.rom->row_bytes; x++) {
            dlpc_video_block block = {0};
            dlpc_video_levels levels;
            parser.history.left = x ? &band[x - 1] : &dlpc_video_outside;
            parser.history.above = row ? &band[x] : &dlpc_video_outside;
            dlpc_video_parse_block(&parser, &block, &levels);
            dlpc_beats_add(&beats, &block, &levels,
                           (dlpc_block_work){parser.decisions, parser.coded});
            band[x] = block;
        }
    return dlpc_beats_finish(&beats);
}

static dlpc_result cost_frame(const dlpc_cost_model *model, dlpc_frame_in_image stored,
                              dlpc_frame_cost *cost)
{
    const dlpc_rom_sequence *sequence = &stored.clip->sequence;
    dlpc_parsed_frame *parsed = &cost->parsed;
    const bool known = parsed->clip == stored.clip && parsed->record == stored.frame->record;
    parsed->clip = stored.clip;
    parsed->record = stored.frame->record;
    cost->planes = sequence->planes;
    memset(cost->clocks, 0, sizeof cost->clocks);
    for (uint32_t i = 0; i < stored.frame->count; i++) {
        uint32_t bytes = 0;
        const dlpc_result result =
            dlpc_rom_plane_bytes(stored.rom, stored.clip, stored.frame->planes[i], &bytes);
        if (result != DLPC_ROM_OK)
            return result;
        if (!known && bytes && !dlpc_decoder_is_ideal(model))
            parsed->beat_clocks[i] = parse_picture(model, stored, i, &parsed->contexts[i]);
        cost->clocks[i] = dlpc_picture_clocks(model, parsed->beat_clocks[i], bytes,
                                              (uint32_t)sequence->planes / sequence->positions);
    }
    return DLPC_ROM_OK;
}

const dlpc_codec dlpc_video_codec = {
    .decodes_ahead = true,
    .encode = dlpc_video_encode,
    .measure = dlpc_video_measure,
    .first_needed = first_needed,
    .decode = dlpc_decode_picture,
    .decode_rest = dlpc_decode_rest_picture,
    .cost_frame = cost_frame,
    .least_clocks = dlpc_video_least_clocks,
    .table_clocks = dlpc_table_clocks,
    .show_clocks = dlpc_video_show_clocks,
    .hold_clocks = dlpc_video_hold_clocks,
    .bottleneck = dlpc_bottleneck,
};
