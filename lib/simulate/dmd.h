/* A DMD, its LEDs and its flash in simulated time, as a port for the player. The processor takes no
 * time; loading and reading planes take what docs/sequence.md says. */
#ifndef DLPC_SIMULATE_DMD_H
#define DLPC_SIMULATE_DMD_H

#include "dlpc/error.h"
#include "player/player.h"

#include <stddef.h>

typedef enum dlpc_signal {
    DLPC_SIGNAL_RED,
    DLPC_SIGNAL_GREEN,
    DLPC_SIGNAL_BLUE,
    DLPC_SIGNAL_WHITE,
    DLPC_SIGNAL_LATCH,
    DLPC_SIGNAL_LOADING,
    DLPC_SIGNAL_DECODING,
    DLPC_SIGNAL_PLANE, /* that the mirrors hold */
    DLPC_SIGNAL_INVERT,
    DLPC_SIGNAL_POSITION,
    DLPC_SIGNAL_PARKED,
    DLPC_SIGNAL_FRAME,
    DLPC_SIGNALS,
    DLPC_PULSED_SIGNALS = DLPC_SIGNAL_PLANE,
} dlpc_signal;

typedef struct dlpc_dmd dlpc_dmd;

/* Embed this as the first member of your own state. Changes come in order of time, at dmd->now. */
typedef struct dlpc_probe {
    void (*changed)(struct dlpc_probe *self, const dlpc_dmd *dmd, dlpc_signal signal);
} dlpc_probe;

/* Edges still to come; UINT64_MAX for none. */
typedef struct dlpc_pulse {
    uint64_t rises;
    uint64_t falls;
} dlpc_pulse;

struct dlpc_dmd {
    dlpc_port port;
    dlpc_player player;

    /* The caller may set these. */
    dlpc_probe *probe;
    int32_t temperature_c;
    uint32_t move_ticks;
    uint32_t least_switch_ticks;

    /* And read these. */
    uint64_t now;
    uint32_t signals[DLPC_SIGNALS];
    uint8_t *mirrors;
    const char *violation; /* the first, or NULL */
    uint64_t violation_tick;
    uint64_t latches;
    uint64_t lit_ticks;
    uint32_t checksum; /* of the last step, as docs/firmware.md defines it */

    const uint8_t *flash;
    dlpc_rom hardware; /* its own copy of the array's size and times */
    uint8_t *memory;   /* under the mirrors */
    dlpc_rom_slot loaded;
    uint32_t rows_loaded;
    uint64_t bytes_read;
    uint64_t settled;
    uint64_t may_switch;
    uint64_t moved;
    uint64_t step_began; /* at its first latch; UINT64_MAX until then */
    dlpc_pulse pulses[DLPC_PULSED_SIGNALS];
};

/* Builds the hardware that the image in `flash` describes, and opens the player on it. */
dlpc_status dlpc_dmd_create(dlpc_dmd **dmd, const uint8_t *flash, size_t bytes, dlpc_error *error);
void dlpc_dmd_destroy(dlpc_dmd **dmd);

/* One step of the player. A violation, or a plane that is late, is DLPC_NO_FIT. */
dlpc_status dlpc_dmd_step(dlpc_dmd *dmd, dlpc_error *error);

uint64_t dlpc_dmd_ns(const dlpc_dmd *dmd, uint64_t ticks);

#endif
