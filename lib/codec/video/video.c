#include "codec/video/video.h"

#include "codec/planes/cost.h"
#include "player/video/rebuild.h"
#include "player/video/video.h"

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

uint64_t dlpc_picture_clocks(const dlpc_cost_model *model, uint32_t bytes, uint32_t planes)
{
    return dlpc_read_clocks(model, bytes) +
           planes * dlpc_plane_clocks(model, (dlpc_plane_record){0});
}

static dlpc_result cost_frame(const dlpc_cost_model *model, dlpc_frame_in_image stored,
                              dlpc_frame_cost *cost)
{
    const dlpc_rom_sequence *sequence = &stored.clip->sequence;
    dlpc_result result = DLPC_ROM_OK;
    *cost = (dlpc_frame_cost){.planes = sequence->planes};
    for (uint32_t i = 0; result == DLPC_ROM_OK && i < stored.frame->count; i++) {
        uint32_t bytes = 0;
        result = dlpc_rom_plane_bytes(stored.rom, stored.clip, stored.frame->planes[i], &bytes);
        cost->clocks[i] =
            dlpc_picture_clocks(model, bytes, (uint32_t)sequence->planes / sequence->positions);
    }
    return result;
}

const dlpc_codec dlpc_video_codec = {
    .decodes_ahead = true,
    .encode = dlpc_video_encode,
    .measure = dlpc_video_measure,
    .first_needed = first_needed,
    .decode = dlpc_decode_picture,
    .decode_rest = dlpc_decode_rest_picture,
    .cost_frame = cost_frame,

    .table_clocks = dlpc_table_clocks,
    .show_clocks = dlpc_show_clocks,
    .bottleneck = dlpc_bottleneck,
};
