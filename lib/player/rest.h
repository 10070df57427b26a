/* Inside the player: keeps account of the rest that clips are owed, and shows it. */
#ifndef DLPC_PLAYER_REST_H
#define DLPC_PLAYER_REST_H

#include "player.h"

/* Adds what one showing of the current frame is owed. */
void dlpc_rest_accrue(dlpc_player *player);

bool dlpc_rest_is_owed(const dlpc_player *player);

/* Shows each rest plane of the clip that is owed most, once. */
dlpc_result dlpc_rest_show(dlpc_player *player);

#endif
