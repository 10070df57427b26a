/* A port that holds the player to the promises of port.h and rom.h. */
#ifndef TESTS_FUZZ_MOCK_PORT_H
#define TESTS_FUZZ_MOCK_PORT_H

#include "player/player.h"

typedef struct mock_port {
    dlpc_port port;
    dlpc_player *player;
    const uint8_t *flash;
    uint32_t reads_left; /* then the flash fails */
    bool late;
    int32_t array_c;
    uint32_t now;
    uint32_t next_row;
    uint32_t loaded_crc; /* of every row */
    bool parked;
    bool decoding;
} mock_port;

/* With `background`, a `store` frame is decoded only when the player waits for it. */
mock_port mock_port_for(dlpc_player *player, const uint8_t *flash, uint32_t bytes, bool background);

#endif
