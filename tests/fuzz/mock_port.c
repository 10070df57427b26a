#include "mock_port.h"

#include "fuzz.h"

#include <string.h>
#include <zlib.h>

static bool read_flash(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    mock_port *self = (mock_port *)flash;
    REQUIRE((uint64_t)address + count <= flash->bytes);
    if (!self->reads_left)
        return false;
    self->reads_left--;
    memcpy(to, self->flash + address, count);
    return true;
}

static void begin_load(dlpc_port *port, const dlpc_rom_slot *slot)
{
    REQUIRE(slot->led <= DLPC_SLOT_LAST_LED);
    ((mock_port *)port)->next_row = 0;
}

static void load_row(dlpc_port *port, uint32_t row, const uint8_t *bits)
{
    mock_port *self = (mock_port *)port;
    REQUIRE(row == self->next_row && row < self->player->rom.rows);
    self->next_row++;
    self->loaded_crc = (uint32_t)crc32(self->loaded_crc, bits, self->player->rom.row_bytes);
}

static void latch(dlpc_port *port)
{
    const mock_port *self = (const mock_port *)port;
    REQUIRE(!self->parked && self->next_row == self->player->rom.rows);
}

static void light(dlpc_port *port, uint8_t led, uint32_t start, uint32_t ticks)
{
    (void)start;
    const mock_port *self = (const mock_port *)port;
    REQUIRE(led == DLPC_PORT_LEDS_OFF || (!self->parked && led <= DLPC_SLOT_LAST_LED &&
                                          ticks <= self->player->slot.duration_ticks));
}

static void park(dlpc_port *port, bool parked)
{
    ((mock_port *)port)->parked = parked;
}

static uint32_t now(dlpc_port *port)
{
    return ((mock_port *)port)->now;
}

static bool wait_until(dlpc_port *port, uint32_t tick)
{
    mock_port *self = (mock_port *)port;
    self->now = tick;
    return !self->late;
}

static int32_t array_temperature_c(dlpc_port *port)
{
    return ((mock_port *)port)->array_c;
}

static void move(dlpc_port *port, uint8_t position)
{
    (void)port;
    REQUIRE(position <= 1);
}

static void start_decoding(dlpc_port *port)
{
    mock_port *self = (mock_port *)port;
    REQUIRE(!self->decoding);
    self->decoding = true;
}

static void await_decoding(dlpc_port *port)
{
    mock_port *self = (mock_port *)port;
    REQUIRE(self->decoding);
    dlpc_player_decode_ahead(self->player);
    self->decoding = false;
}

mock_port mock_port_for(dlpc_player *player, const uint8_t *flash, uint32_t bytes, bool background)
{
    return (mock_port){.port = {.flash = {read_flash, bytes},
                                .begin_load = begin_load,
                                .load_row = load_row,
                                .latch = latch,
                                .light = light,
                                .park = park,
                                .now = now,
                                .wait_until = wait_until,
                                .move = move,
                                .array_temperature_c = array_temperature_c,
                                .start_decoding = background ? start_decoding : NULL,
                                .await_decoding = background ? await_decoding : NULL},
                       .player = player,
                       .flash = flash,
                       .reads_left = UINT32_MAX};
}
