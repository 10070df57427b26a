#include "board.h"

/* The registers are those of Arm's Cortex-M System Design Kit. */
typedef struct uart {
    uint32_t data;
    uint32_t state;
    uint32_t control;
    uint32_t interrupts;
    uint32_t baud_divider;
} uart;

typedef struct timer {
    uint32_t control;
    uint32_t value;
    uint32_t reload;
} timer;

enum {
    ENABLE = 1,
    TRANSMITTER_FULL = 1,
    DIVIDER_FOR_115200_BAUD = 217,
    REQUEST_RESET = 0x05FA0004,
};

/* The linker script places these. */
extern volatile uart board_uart;
extern volatile timer board_timer;
extern volatile uint32_t board_reset_control;
extern uint8_t board_flash[], board_bss[], board_bss_end[];
extern const uint32_t board_flash_bytes;

void board_print(const char *text)
{
    for (; *text; text++) {
        while (board_uart.state & TRANSMITTER_FULL)
            continue;
        board_uart.data = (uint8_t)*text;
    }
}

void board_print_number(uint32_t value, uint32_t base, uint32_t least_digits)
{
    char text[33];
    char *first = &text[32];
    *first = '\0';
    for (uint32_t digits = 0; value > 0 || digits < least_digits; digits++, value /= base)
        *--first = "0123456789abcdef"[value % base];
    board_print(first);
}

uint32_t board_clock(void)
{
    return ~board_timer.value;
}

static bool read_flash(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    (void)flash;
    for (uint32_t i = 0; i < count; i++)
        to[i] = board_flash[address + i];
    return true;
}

dlpc_result board_open_player(dlpc_player *player, dlpc_port *port)
{
    const uint32_t room = (uint32_t)((uintptr_t)&board_flash_bytes - (uintptr_t)board_flash);
    if (board_flash_bytes > room)
        return DLPC_ROM_TRUNCATED;
    port->flash.read = read_flash;
    port->flash.bytes = board_flash_bytes;
    return dlpc_player_open(player, port, board_flash + board_flash_bytes,
                            room - board_flash_bytes);
}

/* With -no-reboot, this ends QEMU. */
static void reset(void)
{
    for (;;)
        board_reset_control = REQUEST_RESET;
}

static void on_fault(void)
{
    board_print("fault\n");
    reset();
}

void board_start(void)
{
    for (uintptr_t i = 0; i < (uintptr_t)board_bss_end - (uintptr_t)board_bss; i++)
        board_bss[i] = 0;
    board_uart.baud_divider = DIVIDER_FOR_115200_BAUD;
    board_uart.control = ENABLE;
    board_timer.reload = UINT32_MAX;
    board_timer.value = UINT32_MAX;
    board_timer.control = ENABLE;

    const dlpc_result result = firmware_main();
    board_print(result == DLPC_ROM_OK ? "done" : "error ");
    board_print_number(result, 10, 0);
    board_print("\n");
    reset();
}

/* Reset, non-maskable interrupt and hard fault. The linker script puts the stack's top first. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    board_start, on_fault, on_fault};
