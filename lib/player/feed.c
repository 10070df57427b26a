#include "feed.h"

#include "fields.h"

#include <stddef.h>

#ifdef DLPC_PLAYER_VIDEO
#include "video/video.h"
#endif

static uint32_t plane_bytes(const dlpc_player *player)
{
    return (uint32_t)player->rom.rows * player->rom.row_bytes;
}

static uint32_t frame_bytes(const dlpc_rom *rom, const dlpc_rom_sequence *sequence)
{
#ifdef DLPC_PLAYER_VIDEO
    if (dlpc_rom_is_video(rom))
        return dlpc_video_frame_bytes(rom, sequence);
#endif
    return (uint32_t)sequence->planes * rom->rows * rom->row_bytes;
}

uint32_t dlpc_player_memory_bytes(const dlpc_rom *rom)
{
    uint32_t most = 0;
    for (uint32_t i = 0; rom->profile != DLPC_OPEN_STREAM && i < rom->sequence_count; i++) {
        dlpc_rom_sequence sequence;
        if (dlpc_rom_get_sequence(rom, i, &sequence) == DLPC_ROM_OK &&
            frame_bytes(rom, &sequence) > most)
            most = frame_bytes(rom, &sequence);
    }
    return 2 * most;
}

static dlpc_result decode_record(dlpc_player *player, uint32_t index)
{
    const dlpc_cursor *next = player->next;
    const uint8_t *previous = next->frame > 0 ? player->front : NULL;
#ifdef DLPC_PLAYER_VIDEO
    if (dlpc_rom_is_video(&player->rom))
        return dlpc_decode_picture(&player->decoder, &player->rom, &next->clip, &player->frame,
                                   index, player->back, previous);
#endif
    return dlpc_decode_stored_plane(&player->decoder, &player->rom, &next->clip, &player->frame,
                                    index, player->back, previous);
}

void dlpc_player_decode_ahead(dlpc_player *player)
{
    dlpc_result result = DLPC_ROM_OK;
    for (uint32_t i = 0; i < player->frame.count && result == DLPC_ROM_OK; i++) {
        uint32_t tries = 0;
        do
            result = decode_record(player, i);
        while (dlpc_should_retry(result, &tries));
    }
    player->decoded = result;
}

dlpc_result dlpc_feed_fetch(dlpc_player *player)
{
    const dlpc_cursor *next = player->next;
    const uint32_t last_record = player->frame.record;
    DLPC_ROM_TRY(dlpc_rom_get_frame(&player->rom, &next->clip, next->frame, &player->frame));
    player->decoded = DLPC_ROM_OK;
    player->next_differs = player->state == DLPC_PLAYER_STARTING ||
                           next->index != player->current->index ||
                           player->frame.record != last_record;
    if (!dlpc_feed_is_stored(player) || !player->next_differs)
        return DLPC_ROM_OK;
    if (frame_bytes(&player->rom, &next->clip.sequence) > player->buffer_bytes)
        return DLPC_ROM_NO_MEMORY;
    player->decoding = player->port->start_decoding != NULL;
    if (player->decoding)
        player->port->start_decoding(player->port);
    else
        dlpc_player_decode_ahead(player);
    return DLPC_ROM_OK;
}

dlpc_result dlpc_feed_await(dlpc_player *player)
{
    if (player->decoding)
        player->port->await_decoding(player->port);
    player->decoding = false;
    return player->decoded;
}

dlpc_result dlpc_feed_advance(dlpc_player *player)
{
    DLPC_ROM_TRY(dlpc_feed_await(player));
    dlpc_cursor *spent = player->current;
    player->current = player->next;
    player->next = spent;
    if (player->next_differs) {
        uint8_t *shown = player->front;
        player->front = player->back;
        player->back = shown;
    }
    return DLPC_ROM_OK;
}

static void take_row(dlpc_row_sink *sink, uint32_t row, const uint8_t *bits)
{
    dlpc_player *player = (dlpc_player *)sink;
    if (player->slot.invert) {
        for (uint32_t i = 0; i < player->rom.row_bytes; i++)
            player->row[i] = (uint8_t)~bits[i];
        bits = player->row;
    }
    player->port->load_row(player->port, row, bits);
    player->awaits_rows = false;
}

static dlpc_result load_blank(dlpc_player *player)
{
    player->port->begin_load(player->port, &player->slot);
    for (uint32_t i = 0; i < player->rom.row_bytes; i++)
        player->row[i] = player->slot.invert ? 0xFF : 0;
    for (uint32_t row = 0; row < player->rom.rows; row++)
        player->port->load_row(player->port, row, player->row);
    return DLPC_ROM_OK;
}

static dlpc_result load_stored(dlpc_player *player, const uint8_t *plane)
{
    player->port->begin_load(player->port, &player->slot);
    for (uint32_t row = 0; row < player->rom.rows; row++)
        take_row(&player->sink, row, plane + row * player->rom.row_bytes);
    return DLPC_ROM_OK;
}

#ifdef DLPC_PLAYER_VIDEO
/* Nothing is decoded ahead during rest, so the second frame's memory is free. */
static dlpc_result load_rest_picture(dlpc_player *player, const dlpc_rom_clip *clip,
                                     uint32_t offset)
{
    if (dlpc_video_frame_bytes(&player->rom, &clip->sequence) > player->buffer_bytes)
        return DLPC_ROM_NO_MEMORY;
    dlpc_result result = DLPC_ROM_OK;
    uint32_t tries = 0;
    do
        result =
            dlpc_decode_rest_picture(&player->decoder, &player->rom, clip, offset, player->back);
    while (dlpc_should_retry(result, &tries));
    return result == DLPC_ROM_OK ? load_stored(player, player->back) : result;
}
#endif

dlpc_result dlpc_feed_plane(dlpc_player *player, const dlpc_rom_clip *clip, uint32_t offset)
{
#ifdef DLPC_PLAYER_VIDEO
    if (dlpc_rom_is_video(&player->rom))
        return load_rest_picture(player, clip, offset);
#endif
    if (offset == DLPC_BLANK_PLANE)
        return load_blank(player);
    player->sink.take = take_row;
    player->awaits_rows = false;
    dlpc_result result = DLPC_ROM_OK;
    uint32_t tries = 0;
    do {
        /* A try that fails has given all rows or none. After none, the load is still to be done. */
        if (!player->awaits_rows)
            player->port->begin_load(player->port, &player->slot);
        player->awaits_rows = true;
        result = dlpc_decode_plane(&player->decoder, &player->rom, clip, offset, &player->sink);
    } while (dlpc_should_retry(result, &tries));
    return result;
}

dlpc_result dlpc_feed_slot(dlpc_player *player, uint32_t index)
{
    const dlpc_rom_clip *clip = &player->current->clip;
    DLPC_ROM_TRY(dlpc_rom_get_slot(&player->rom, &clip->sequence, index, &player->slot));
    const uint8_t plane = player->slot.plane;
    if (plane == DLPC_SLOT_NO_PLANE)
        return load_blank(player);
    if (dlpc_feed_is_stored(player))
        return load_stored(player, player->front + plane * plane_bytes(player));
    return dlpc_feed_plane(player, clip, player->frame.planes[plane]);
}
