/* Inside the player: gets planes from flash to the DMD, in any profile. */
#ifndef DLPC_PLAYER_FEED_H
#define DLPC_PLAYER_FEED_H

#include "player.h"

static inline bool dlpc_feed_is_stored(const dlpc_player *player)
{
    return player->rom.profile != DLPC_OPEN_STREAM;
}

/* Reads the records of `next`. Except in `stream`, starts to decode them unless the frame is held.
 */
dlpc_result dlpc_feed_fetch(dlpc_player *player);

/* Waits until no decoding is going on, and returns how the last ended. */
dlpc_result dlpc_feed_await(dlpc_player *player);

/* Makes `next` the current frame. */
dlpc_result dlpc_feed_advance(dlpc_player *player);

/* Reads a slot of the current frame into `slot`, and loads its plane. */
dlpc_result dlpc_feed_slot(dlpc_player *player, uint32_t index);

/* Loads a plane straight from flash, for `slot`. */
dlpc_result dlpc_feed_plane(dlpc_player *player, const dlpc_rom_clip *clip, uint32_t offset);

#endif
