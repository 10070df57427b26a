#include "rest.h"

#include "feed.h"
#include "fields.h"

enum {
    LONGEST_HOLD_US = 10000,
    SHORTEST_HOLD_US = 250, /* or the last of what is owed could switch the mirrors too soon */
};

/* The table entry that counts the rest owed to a clip. If the clip has none, it takes over the
 * entry that is owed least, so that as little rest as possible is forgotten. */
static uint32_t entry_for(const dlpc_player *player, uint16_t clip)
{
    uint32_t least = 0;
    for (uint32_t i = 0; i < DLPC_PLAYER_RESTED_CLIPS; i++) {
        if (player->owed_clip[i] == clip)
            return i;
        if (player->owed_us[i] < player->owed_us[least])
            least = i;
    }
    return least;
}

static uint32_t most_owed(const dlpc_player *player)
{
    uint32_t largest = 0;
    for (uint32_t i = 1; i < DLPC_PLAYER_RESTED_CLIPS; i++)
        if (player->owed_us[i] > player->owed_us[largest])
            largest = i;
    return largest;
}

void dlpc_rest_accrue(dlpc_player *player)
{
    const dlpc_cursor *current = player->current;
    const dlpc_rom_clip *clip = &current->clip;
    /* The rest pattern balances the whole clip, so it would not balance one held frame of it. */
    if (clip->rest_planes == 0 || (current->held && clip->frames > 1))
        return;
    const uint32_t entry = entry_for(player, current->index);
    if (player->owed_clip[entry] != current->index)
        player->owed_us[entry] = 0;
    player->owed_clip[entry] = current->index;
    player->owed_us[entry] +=
        clip->rest_ms / clip->frames * 1000 + clip->rest_ms % clip->frames * 1000 / clip->frames;
}

bool dlpc_rest_is_owed(const dlpc_player *player)
{
    return player->owed_us[most_owed(player)] > 0;
}

/* 4295 / 2^32 is a millionth, and spares a 64-bit division. */
static uint32_t ticks_of_us(const dlpc_player *player, uint32_t us)
{
    return (uint32_t)((uint64_t)(us * 4295) * player->rom.tick_hz >> 32);
}

dlpc_result dlpc_rest_show(dlpc_player *player)
{
    const uint32_t entry = most_owed(player);
    dlpc_rom_clip *clip = &player->current->clip;
    DLPC_ROM_TRY(dlpc_rom_get_clip(&player->rom, player->owed_clip[entry], clip));
    DLPC_ROM_TRY(dlpc_rom_get_rest(&player->rom, clip, &player->frame));
    const uint32_t planes = player->frame.count;
    uint64_t *owed_us = &player->owed_us[entry];
    const uint32_t most_us = planes * LONGEST_HOLD_US;
    const uint32_t spent_us = *owed_us < most_us ? (uint32_t)*owed_us : most_us;
    *owed_us -= spent_us;
    const uint32_t share_us = spent_us / planes;
    const uint32_t hold_us = share_us > SHORTEST_HOLD_US ? share_us : SHORTEST_HOLD_US;

    dlpc_port *port = player->port;
    dlpc_rom_slot *slot = &player->slot;
    slot->lit_ticks = 0;
    slot->led = DLPC_PORT_LEDS_OFF;
    slot->invert = false;
    for (slot->plane = 0; slot->plane < planes; slot->plane++) {
        slot->duration_ticks = ticks_of_us(player, hold_us);
        DLPC_ROM_TRY(dlpc_feed_plane(player, clip, player->frame.planes[slot->plane]));
        /* The LEDs are off during rest, so a late plane does no harm. */
        port->wait_until(port, player->due);
        port->latch(port);
        player->due = port->now(port) + slot->duration_ticks;
    }
    return DLPC_ROM_OK;
}
