/* Counts the instructions that the first clip takes, for `make footprint`. The port does nothing,
 * as if DMA and timers did its work. Under QEMU's -icount shift=0 an instruction takes 1 ns, which
 * makes the board's clock a counter of instructions. */
#include "board.h"

enum {
    INSTRUCTIONS_PER_COUNT = 40
};

static dlpc_port idle_port;
static dlpc_player player;
static uint32_t load_began;
static uint32_t longest_load;
static uint32_t loads;
static uint32_t decoding;

static void begin_load(dlpc_port *port, const dlpc_rom_slot *slot)
{
    (void)port, (void)slot;
    loads++;
    load_began = board_clock();
}

static void load_row(dlpc_port *port, uint32_t row, const uint8_t *bits)
{
    (void)port, (void)bits;
    if (row + 1 == player.rom.rows && board_clock() - load_began > longest_load)
        longest_load = board_clock() - load_began;
}

static void do_nothing(dlpc_port *port)
{
    (void)port;
}

static void light(dlpc_port *port, uint8_t led, uint32_t start, uint32_t ticks)
{
    (void)port, (void)led, (void)start, (void)ticks;
}

static void park(dlpc_port *port, bool parked)
{
    (void)port, (void)parked;
}

static uint32_t now(dlpc_port *port)
{
    (void)port;
    return 0;
}

static bool wait_until(dlpc_port *port, uint32_t tick)
{
    (void)port, (void)tick;
    return true;
}

static void start_decoding(dlpc_port *port)
{
    (void)port;
    const uint32_t began = board_clock();
    dlpc_player_decode_ahead(&player);
    decoding += board_clock() - began;
}

static void print_field(const char *name, uint32_t value)
{
    board_print(name);
    board_print_number(value, 10, 1);
}

/* A line for each frame, as a whole clip would overflow 32 bits. */
static dlpc_result count_step(void)
{
    loads = longest_load = decoding = 0;
    const uint32_t began = board_clock();
    const dlpc_result result = dlpc_player_step(&player);
    print_field("all=", (board_clock() - began) * INSTRUCTIONS_PER_COUNT);
    print_field(" decoding=", decoding * INSTRUCTIONS_PER_COUNT);
    print_field(" longest_load=", longest_load * INSTRUCTIONS_PER_COUNT);
    print_field(" loads=", loads);
    board_print("\n");
    return result;
}

dlpc_result firmware_main(void)
{
    idle_port.begin_load = begin_load;
    idle_port.load_row = load_row;
    idle_port.latch = do_nothing;
    idle_port.light = light;
    idle_port.park = park;
    idle_port.now = now;
    idle_port.wait_until = wait_until;
    idle_port.start_decoding = start_decoding;
    idle_port.await_decoding = do_nothing;

    dlpc_result result = board_open_player(&player, &idle_port);
    if (result == DLPC_ROM_OK)
        result = dlpc_player_play(&player, 0, DLPC_PLAY_ONCE);
    while (result == DLPC_ROM_OK && player.state != DLPC_PLAYER_RESTING)
        result = count_step();
    return result;
}
