/* Finds an image in flash and reads its catalog. Freestanding: no heap, floating point or libc.
 * Every function is safe on any bytes. The caller owns all structures. */
#ifndef DLPC_PLAYER_ROM_H
#define DLPC_PLAYER_ROM_H

#include "formats/open/layout.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum dlpc_result {
    DLPC_ROM_OK,
    DLPC_ROM_READ_FAILED, /* the flash callback returned false, or its reads never agreed */
    DLPC_ROM_NOT_FOUND,   /* no header */
    DLPC_ROM_TOO_NEW,     /* a later major version */
    DLPC_ROM_TRUNCATED,   /* something lies beyond the end of the flash */
    DLPC_ROM_BAD_CHECKSUM,
    DLPC_ROM_MALFORMED,    /* a value that the format or the image's profile does not allow */
    DLPC_ROM_OUT_OF_RANGE, /* the caller asked for a clip, frame or key that is not there */
    DLPC_ROM_NO_MEMORY,    /* a `store` or `video` image, and too little frame memory */
    DLPC_ROM_LATE,         /* a plane was not ready when it was due */
    DLPC_ROM_TOO_HOT,
} dlpc_result;

/* Embed this as the first member of your own state. `read` is never asked for bytes past `bytes`.
 */
typedef struct dlpc_flash {
    bool (*read)(struct dlpc_flash *self, uint32_t address, uint8_t *to, uint32_t count);
    uint32_t bytes;
} dlpc_flash;

/* A stretch of flash. */
typedef struct dlpc_span {
    uint32_t address;
    uint32_t bytes;
} dlpc_span;

typedef struct dlpc_rom {
    dlpc_flash *flash;
    uint32_t header;       /* address of the copy in use */
    uint32_t first_header; /* the second is one sector later */
    dlpc_span catalog;
    uint16_t major;
    uint16_t minor;
    uint8_t profile;
    uint8_t grid;
    uint16_t columns;
    uint16_t rows;
    uint16_t row_bytes;
    uint16_t limit_c;
    uint32_t tick_hz;
    uint32_t load_ticks;
    uint32_t settle_ticks;
    uint32_t read_bytes_per_s;
    uint32_t sector_bytes;
    uint32_t fpga_bytes;
    uint32_t fpga_crc;
    uint16_t clip_count;
    uint16_t clip_stride;
    uint16_t sequence_count;
    uint16_t autoplay; /* or DLPC_OPEN_NO_AUTOPLAY */
    uint32_t clips;    /* addresses of the two tables */
    uint32_t sequences;
    dlpc_span part;
    dlpc_span metadata;
    dlpc_span recipe;
} dlpc_rom;

typedef struct dlpc_rom_sequence {
    uint32_t slots; /* address */
    uint32_t frame_ticks;
    uint16_t slot_count;
    uint8_t planes;
    uint8_t positions;
} dlpc_rom_sequence;

typedef struct dlpc_rom_slot {
    uint32_t duration_ticks;
    uint32_t lit_ticks; /* from settle_ticks after the slot's start */
    uint8_t plane;      /* or DLPC_SLOT_NO_PLANE */
    uint8_t led;
    uint8_t position;
    bool invert;
} dlpc_rom_slot;

typedef struct dlpc_rom_clip {
    dlpc_span body;
    dlpc_span name;
    uint32_t crc;
    uint32_t frames;
    uint32_t frame_table; /* offsets in the body */
    uint32_t rest_record;
    uint32_t rest_ms;
    uint16_t sequence_index;
    uint8_t rest_planes;
    bool loop;
    dlpc_rom_sequence sequence;
    uint16_t repeat; /* plays before `then`; 0: `loop` decides */
    uint16_t then;   /* the clip that follows them, or DLPC_CLIP_NO_THEN */
} dlpc_rom_clip;

/* A player that is compiled without DLPC_PLAYER_VIDEO takes version 2 for too new. */
#ifdef DLPC_PLAYER_VIDEO
#define DLPC_ROM_PLAYS_VIDEO true
#else
#define DLPC_ROM_PLAYS_VIDEO false
#endif
#define DLPC_ROM_NEWEST_MAJOR (DLPC_ROM_PLAYS_VIDEO ? DLPC_OPEN_VIDEO_MAJOR : DLPC_OPEN_MAJOR)

static inline bool dlpc_rom_is_video(const dlpc_rom *rom)
{
    return DLPC_ROM_PLAYS_VIDEO && rom->major == DLPC_OPEN_VIDEO_MAJOR;
}

/* The minor version, counting on from those of version 1. */
static inline uint32_t dlpc_rom_revision(const dlpc_rom *rom)
{
    return rom->minor + (dlpc_rom_is_video(rom) ? (uint32_t)DLPC_OPEN_VIDEO_BASE : 0);
}

/* Whether clip entries have the fields of version 1.1. */
static inline bool dlpc_rom_is_1_1(const dlpc_rom *rom)
{
    return dlpc_rom_revision(rom) >= 1 && rom->clip_stride >= DLPC_CLIP_BYTES_1_1;
}

/* Takes the first header copy that is whole, its catalog too. */
dlpc_result dlpc_rom_open(dlpc_rom *rom, dlpc_flash *flash);
/* The same for the one copy at `address`. */
dlpc_result dlpc_rom_open_at(dlpc_rom *rom, dlpc_flash *flash, uint32_t address);

dlpc_result dlpc_rom_read(const dlpc_rom *rom, uint32_t address, uint8_t *to, uint32_t count);
/* Reads until two reads in a row agree, for bytes that come with no checksum. The functions below
 * read all such bytes in this way, so that one misread bit changes nothing. */
dlpc_result dlpc_rom_read_confirmed(const dlpc_rom *rom, uint32_t address, uint8_t *to,
                                    uint32_t count);
dlpc_result dlpc_rom_get_clip(const dlpc_rom *rom, uint32_t index, dlpc_rom_clip *clip);
dlpc_result dlpc_rom_find_clip(const dlpc_rom *rom, const char *name, uint32_t *index);
dlpc_result dlpc_rom_get_sequence(const dlpc_rom *rom, uint32_t index, dlpc_rom_sequence *sequence);
/* Refuses a slot that is shorter than a load, or lit for longer than it can be. */
dlpc_result dlpc_rom_get_slot(const dlpc_rom *rom, const dlpc_rom_sequence *sequence,
                              uint32_t index, dlpc_rom_slot *slot);
/* Where the value of a metadata key lies. */
dlpc_result dlpc_rom_find_metadata(const dlpc_rom *rom, const char *key, dlpc_span *value);

/* Reads a whole span and compares its CRC-32; if that is wrong, it tries again. */
dlpc_result dlpc_rom_check_span(const dlpc_rom *rom, dlpc_span span, uint32_t crc);
/* The bitstream and every clip. Playing does not need this: frames and planes check themselves. */
dlpc_result dlpc_rom_check_all(const dlpc_rom *rom);

/* zlib's CRC-32. Start from 0. Both are in crc.c, which a port may replace with its hardware's. */
uint32_t dlpc_crc32(uint32_t crc, const uint8_t *data, uint32_t bytes);
dlpc_result dlpc_crc32_compare(uint32_t computed, uint32_t stored);

#endif
