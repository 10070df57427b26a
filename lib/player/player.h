/* Plays an image through a port. Call everything here from one thread, except decode_ahead. */
#ifndef DLPC_PLAYER_PLAYER_H
#define DLPC_PLAYER_PLAYER_H

#include "decode.h"
#include "port.h"

/* What follows a clip's last frame, unless another clip is queued. */
typedef enum dlpc_ending {
    DLPC_PLAY_ONCE, /* rest, then park */
    DLPC_PLAY_LOOP,
    DLPC_PLAY_HOLD, /* the last frame stays */
    /* What the image says: its `repeat` and `then`; without those a loop loops, a still is held,
     * and any other clip plays once. The power-up clip and each `then` end in this way. */
    DLPC_PLAY_AS_PACKED,
} dlpc_ending;

typedef enum dlpc_player_state {
    DLPC_PLAYER_PARKED,
    DLPC_PLAYER_STARTING,
    DLPC_PLAYER_PLAYING,
    DLPC_PLAYER_RESTING,
} dlpc_player_state;

enum {
    DLPC_PLAYER_RESTED_CLIPS = 6 /* how many clips can be owed rest at once */
};

/* A frame of a clip. */
typedef struct dlpc_cursor {
    dlpc_rom_clip clip;
    uint32_t frame;
    uint16_t index; /* of the clip */
    uint8_t ending;
    bool held;      /* a showing of the last frame after its first */
    uint16_t plays; /* of the clip before this one */
} dlpc_cursor;

typedef struct dlpc_player {
    dlpc_row_sink sink;

    /* These five may be read. */
    dlpc_rom rom; /* for the functions of rom.h: list clips, read metadata, check the image */
    dlpc_player_state state;
    bool queued;         /* a clip is waiting, and another would replace it */
    uint16_t shown_clip; /* by the last step that played */
    uint32_t shown_frame;

    dlpc_port *port;
    uint32_t due;       /* the tick at which the slot now showing ends */
    dlpc_rom_slot slot; /* the one that is loaded and shows next */
    dlpc_cursor cursors[2];
    dlpc_cursor *current; /* the frame that `slot` is of */
    dlpc_cursor *next;
    bool has_next;
    bool next_differs;
    bool awake;
    bool decoding;
    uint8_t position;
    uint8_t queued_ending;
    uint16_t queued_clip;
    dlpc_result decoded;
    uint8_t *front; /* `store`: the planes of `current` */
    uint8_t *back;
    uint32_t buffer_bytes;
    uint16_t owed_clip[DLPC_PLAYER_RESTED_CLIPS];
    uint64_t owed_us[DLPC_PLAYER_RESTED_CLIPS];
    dlpc_rom_frame frame; /* the records of the frame fetched last */
    uint8_t row[DLPC_OPEN_MAX_COLUMNS / 8];
    dlpc_decoder decoder;
    bool awaits_rows; /* the port has begun a load, and has had no row of it */
} dlpc_player;

/* Parks the mirrors, finds the image, and starts its power-up clip if it has one. A `store` or
 * `video` image needs dlpc_player_memory_bytes() of `memory`. For `stream`, pass NULL and 0. What
 * is said of `store` here and in port.h holds for `video` too. After a failure, call nothing but
 * this again. */
dlpc_result dlpc_player_open(dlpc_player *player, dlpc_port *port, uint8_t *memory,
                             uint32_t memory_bytes);

/* The next step begins this clip, whatever was playing or queued. */
dlpc_result dlpc_player_play(dlpc_player *player, uint32_t clip, dlpc_ending ending);

/* This clip follows the last frame of the one that is playing, or begins now if none is. To leave
 * no gap, call before the step that shows that frame; with `store`, one step earlier still. */
dlpc_result dlpc_player_queue(dlpc_player *player, uint32_t clip, dlpc_ending ending);

/* Ends the clip now. Further steps show the rest that is owed, and then park. */
void dlpc_player_rest(dlpc_player *player);

/* Lets the slot end, and parks. Rest that is owed is remembered. */
void dlpc_player_stop(dlpc_player *player);

/* Shows one frame, or up to 10 ms of each rest plane, or does nothing when parked. It returns early
 * in the frame's last slot, and must be called again before that ends. After any error the LEDs are
 * off and the mirrors parked; a plane that fails its checksum has not been shown. */
dlpc_result dlpc_player_step(dlpc_player *player);

/* The `memory_bytes` that dlpc_player_open() needs for every clip of an image. */
uint32_t dlpc_player_memory_bytes(const dlpc_rom *rom);

/* For the port's start_decoding. */
void dlpc_player_decode_ahead(dlpc_player *player);

#endif
