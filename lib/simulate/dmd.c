#include "simulate/dmd.h"

#include "base/bytes.h"
#include "base/error.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define NEVER UINT64_MAX

static dlpc_dmd *dmd_of(dlpc_port *port)
{
    return (dlpc_dmd *)port;
}

static size_t plane_bytes(const dlpc_dmd *dmd)
{
    return (size_t)dmd->hardware.rows * dmd->hardware.row_bytes;
}

static bool require(dlpc_dmd *dmd, bool holds, const char *otherwise)
{
    if (!holds && !dmd->violation) {
        dmd->violation = otherwise;
        dmd->violation_tick = dmd->now;
    }
    return holds;
}

static void set_signal(dlpc_dmd *dmd, dlpc_signal signal, uint32_t value)
{
    if (dmd->signals[signal] == value)
        return;
    dmd->signals[signal] = value;
    if (dmd->probe)
        dmd->probe->changed(dmd->probe, dmd, signal);
}

static uint64_t next_edge(const dlpc_pulse *pulse)
{
    return pulse->rises != NEVER ? pulse->rises : pulse->falls;
}

/* Lets time pass, and with it the edges of the pulses under way. */
static void run_until(dlpc_dmd *dmd, uint64_t tick)
{
    for (;;) {
        dlpc_signal first = 0;
        for (dlpc_signal signal = 1; signal < DLPC_PULSED_SIGNALS; signal++)
            if (next_edge(&dmd->pulses[signal]) < next_edge(&dmd->pulses[first]))
                first = signal;
        dlpc_pulse *pulse = &dmd->pulses[first];
        if (next_edge(pulse) > tick)
            break;
        dmd->now = next_edge(pulse);
        const bool rising = pulse->rises != NEVER;
        *(rising ? &pulse->rises : &pulse->falls) = NEVER;
        set_signal(dmd, first, rising);
    }
    dmd->now = tick > dmd->now ? tick : dmd->now;
}

static void start_pulse(dlpc_dmd *dmd, dlpc_signal signal, uint64_t rises, uint64_t ticks)
{
    dmd->pulses[signal] = (dlpc_pulse){rises, rises + ticks};
    run_until(dmd, dmd->now);
}

static bool leds_are_idle(const dlpc_dmd *dmd)
{
    for (dlpc_signal led = DLPC_SIGNAL_RED; led <= DLPC_SIGNAL_WHITE; led++)
        if (dmd->pulses[led].falls != NEVER)
            return false;
    return true;
}

static void add_to_checksum(dlpc_dmd *dmd, uint64_t value)
{
    uint8_t bytes[4];
    dlpc_put32(bytes, (uint32_t)value);
    dmd->checksum = (uint32_t)crc32(dmd->checksum, bytes, sizeof bytes);
}

static bool read_flash(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    dlpc_dmd *dmd = (dlpc_dmd *)flash;
    if (!require(dmd, address <= flash->bytes && count <= flash->bytes - address,
                 "flash was read beyond its end"))
        return false;
    memcpy(to, dmd->flash + address, count);
    dmd->bytes_read += count;
    return true;
}

static uint64_t reading_ticks(const dlpc_dmd *dmd)
{
    const uint64_t rate = dmd->hardware.read_bytes_per_s;
    return rate ? (dmd->bytes_read * dmd->hardware.tick_hz + rate - 1) / rate : 0;
}

/* A load's time is added when the player next reads the clock, since only then is it known how
 * much flash the load has read. */
static void finish_load(dlpc_dmd *dmd)
{
    if (!dmd->signals[DLPC_SIGNAL_LOADING])
        return;
    const uint64_t reading = reading_ticks(dmd);
    const uint64_t loading = dmd->hardware.load_ticks;
    run_until(dmd, dmd->now + (reading > loading ? reading : loading));
    set_signal(dmd, DLPC_SIGNAL_LOADING, 0);
}

static void begin_load(dlpc_port *port, const dlpc_rom_slot *slot)
{
    dlpc_dmd *dmd = dmd_of(port);
    finish_load(dmd);
    dmd->loaded = *slot;
    dmd->rows_loaded = 0;
    dmd->bytes_read = 0;
    set_signal(dmd, DLPC_SIGNAL_LOADING, 1);
}

static void load_row(dlpc_port *port, uint32_t row, const uint8_t *bits)
{
    dlpc_dmd *dmd = dmd_of(port);
    const size_t row_bytes = dmd->hardware.row_bytes;
    if (require(dmd,
                dmd->signals[DLPC_SIGNAL_LOADING] && row == dmd->rows_loaded &&
                    row < dmd->hardware.rows,
                "a row was loaded out of turn"))
        memcpy(dmd->memory + dmd->rows_loaded++ * row_bytes, bits, row_bytes);
}

static void latch(dlpc_port *port)
{
    dlpc_dmd *dmd = dmd_of(port);
    require(dmd, !dmd->signals[DLPC_SIGNAL_PARKED], "a plane was latched on parked mirrors");
    require(dmd, !dmd->signals[DLPC_SIGNAL_LOADING] && dmd->rows_loaded == dmd->hardware.rows,
            "a plane was latched before it was loaded");
    require(dmd, leds_are_idle(dmd), "the mirrors switched while an LED was on");
    require(dmd, dmd->now >= dmd->may_switch,
            "the mirrors switched again within the part's least-switch-ns; pack the image again");
    dmd->may_switch = dmd->now + dmd->least_switch_ticks;
    memcpy(dmd->mirrors, dmd->memory, plane_bytes(dmd));
    dmd->rows_loaded = 0;
    dmd->settled = dmd->now + dmd->hardware.settle_ticks;
    dmd->latches++;
    if (dmd->step_began == NEVER)
        dmd->step_began = dmd->now;
    add_to_checksum(dmd, crc32(0, dmd->mirrors, (uInt)plane_bytes(dmd)));
    add_to_checksum(dmd, dmd->now - dmd->step_began);
    set_signal(dmd, DLPC_SIGNAL_FRAME, dmd->player.shown_frame);
    set_signal(dmd, DLPC_SIGNAL_PLANE, dmd->loaded.plane);
    set_signal(dmd, DLPC_SIGNAL_INVERT, dmd->loaded.invert);
    start_pulse(dmd, DLPC_SIGNAL_LATCH, dmd->now, 1);
}

/* How far ahead a time on the wrapping counter lies. */
static int64_t ticks_until(const dlpc_dmd *dmd, uint32_t tick)
{
    return (int32_t)(tick - (uint32_t)dmd->now);
}

static void light(dlpc_port *port, uint8_t led, uint32_t start, uint32_t ticks)
{
    dlpc_dmd *dmd = dmd_of(port);
    if (led == DLPC_PORT_LEDS_OFF) {
        for (dlpc_signal each = DLPC_SIGNAL_RED; each <= DLPC_SIGNAL_WHITE; each++) {
            dmd->pulses[each] = (dlpc_pulse){NEVER, NEVER};
            set_signal(dmd, each, 0);
        }
        return;
    }
    if (!require(dmd, led <= DLPC_SLOT_LAST_LED, "an LED was lit that does not exist") ||
        !require(dmd, ticks_until(dmd, start) >= 0, "an LED was set to light in the past"))
        return;
    const uint64_t rises = dmd->now + (uint64_t)ticks_until(dmd, start);
    require(dmd, !dmd->signals[DLPC_SIGNAL_PARKED], "an LED was lit on parked mirrors");
    require(dmd, leds_are_idle(dmd), "an LED was lit before the last pulse had ended");
    require(dmd, rises >= dmd->settled, "an LED was lit before the mirrors had settled");
    require(dmd, rises >= dmd->moved, "an LED was lit while the actuator moved");
    dmd->lit_ticks += ticks;
    add_to_checksum(dmd, led);
    add_to_checksum(dmd, rises - dmd->step_began);
    add_to_checksum(dmd, ticks);
    start_pulse(dmd, (dlpc_signal)(DLPC_SIGNAL_RED + led - 1), rises, ticks);
}

static void park(dlpc_port *port, bool parked)
{
    dlpc_dmd *dmd = dmd_of(port);
    require(dmd, leds_are_idle(dmd), "the mirrors were parked while an LED was on");
    set_signal(dmd, DLPC_SIGNAL_LOADING, 0);
    set_signal(dmd, DLPC_SIGNAL_PARKED, parked);
    dmd->rows_loaded = 0;
}

static uint32_t now(dlpc_port *port)
{
    finish_load(dmd_of(port));
    return (uint32_t)dmd_of(port)->now;
}

static bool wait_until(dlpc_port *port, uint32_t tick)
{
    dlpc_dmd *dmd = dmd_of(port);
    finish_load(dmd);
    if (ticks_until(dmd, tick) < 0)
        return false;
    run_until(dmd, dmd->now + (uint64_t)ticks_until(dmd, tick));
    return true;
}

static void move(dlpc_port *port, uint8_t position)
{
    dlpc_dmd *dmd = dmd_of(port);
    require(dmd, leds_are_idle(dmd), "the actuator moved while an LED was on");
    dmd->moved = dmd->now + dmd->move_ticks;
    add_to_checksum(dmd, position);
    set_signal(dmd, DLPC_SIGNAL_POSITION, position);
}

static int32_t array_temperature_c(dlpc_port *port)
{
    return dmd_of(port)->temperature_c;
}

/* The work is done at once, but its result is not ready until the flash could have been read. */
static void start_decoding(dlpc_port *port)
{
    dlpc_dmd *dmd = dmd_of(port);
    finish_load(dmd);
    dmd->bytes_read = 0;
    dlpc_player_decode_ahead(&dmd->player);
    start_pulse(dmd, DLPC_SIGNAL_DECODING, dmd->now, reading_ticks(dmd));
}

static void await_decoding(dlpc_port *port)
{
    dlpc_dmd *dmd = dmd_of(port);
    finish_load(dmd);
    if (dmd->pulses[DLPC_SIGNAL_DECODING].falls != NEVER)
        run_until(dmd, dmd->pulses[DLPC_SIGNAL_DECODING].falls);
}

static void power_up(dlpc_dmd *dmd, const uint8_t *flash, uint32_t bytes)
{
    dmd->port = (dlpc_port){
        .flash = {read_flash, bytes},
        .begin_load = begin_load,
        .load_row = load_row,
        .latch = latch,
        .light = light,
        .park = park,
        .now = now,
        .wait_until = wait_until,
        .move = move,
        .array_temperature_c = array_temperature_c,
        .start_decoding = start_decoding,
        .await_decoding = await_decoding,
    };
    dmd->flash = flash;
    dmd->signals[DLPC_SIGNAL_PLANE] = DLPC_SLOT_NO_PLANE;
    for (dlpc_signal signal = 0; signal < DLPC_PULSED_SIGNALS; signal++)
        dmd->pulses[signal] = (dlpc_pulse){NEVER, NEVER};
}

static dlpc_status explain(dlpc_result result, dlpc_error *error)
{
    switch (result) {
    case DLPC_ROM_OK:
        return DLPC_OK;
    case DLPC_ROM_LATE:
        return dlpc_fail(error, DLPC_NO_FIT,
                         "a plane was not ready when it was due; pack again for this flash");
    case DLPC_ROM_TOO_HOT:
        return dlpc_fail(error, DLPC_NO_FIT, "the array is too hot, so the mirrors were parked");
    default:
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the image is damaged, so the player turned the LEDs off; "
                         "`dlpc-pack verify` says where");
    }
}

static dlpc_status open_player(dlpc_dmd *dmd, dlpc_error *error)
{
    DLPC_TRY(explain(dlpc_rom_open(&dmd->hardware, &dmd->port.flash), error));
    const uint32_t frame_bytes = dlpc_player_memory_bytes(&dmd->hardware);
    dmd->mirrors = calloc(2 * plane_bytes(dmd) + frame_bytes, 1);
    if (!dmd->mirrors)
        return dlpc_out_of_memory(error);
    dmd->memory = dmd->mirrors + plane_bytes(dmd);
    uint8_t *frames = dmd->memory + plane_bytes(dmd);
    return explain(dlpc_player_open(&dmd->player, &dmd->port, frames, frame_bytes), error);
}

dlpc_status dlpc_dmd_create(dlpc_dmd **dmd, const uint8_t *flash, size_t bytes, dlpc_error *error)
{
    *dmd = calloc(1, sizeof **dmd);
    if (!*dmd)
        return dlpc_out_of_memory(error);
    power_up(*dmd, flash, bytes < UINT32_MAX ? (uint32_t)bytes : UINT32_MAX);
    const dlpc_status status = open_player(*dmd, error);
    if (status != DLPC_OK)
        dlpc_dmd_destroy(dmd);
    return status;
}

void dlpc_dmd_destroy(dlpc_dmd **dmd)
{
    if (*dmd)
        free((*dmd)->mirrors);
    free(*dmd);
    *dmd = NULL;
}

dlpc_status dlpc_dmd_step(dlpc_dmd *dmd, dlpc_error *error)
{
    dmd->checksum = 0;
    dmd->step_began = NEVER;
    const dlpc_result result = dlpc_player_step(&dmd->player);
    if (dmd->violation)
        return dlpc_fail(error, DLPC_NO_FIT, "timing violation at %llu ns: %s",
                         (unsigned long long)dlpc_dmd_ns(dmd, dmd->violation_tick), dmd->violation);
    return explain(result, error);
}

uint64_t dlpc_dmd_ns(const dlpc_dmd *dmd, uint64_t ticks)
{
    const uint64_t tick_hz = dmd->hardware.tick_hz;
    return ticks / tick_hz * 1000000000 + (ticks % tick_hz * 1000000000 + tick_hz / 2) / tick_hz;
}
