/* Start-up, console and flash of the MPS2 AN385 board. */
#ifndef FIRMWARE_BOARD_H
#define FIRMWARE_BOARD_H

#include "player/player.h"

/* The program. When it returns, the board prints "done" or the error, and resets. */
dlpc_result firmware_main(void);

void board_start(void);

void board_print(const char *text);
void board_print_number(uint32_t value, uint32_t base, uint32_t least_digits);

/* Counts up at 25 MHz. */
uint32_t board_clock(void);

/* Fills in the port's flash, and opens the player with the board's spare memory. */
dlpc_result board_open_player(dlpc_player *player, dlpc_port *port);

#endif
