/* What each sector of the flash holds, and so where an update may put new bytes. */
#ifndef DLPC_UPDATE_ROOM_H
#define DLPC_UPDATE_ROOM_H

#include "update/changes.h"

/* From the cheapest to overwrite to the dearest. */
typedef enum dlpc_use {
    DLPC_USE_ERASED,
    DLPC_USE_STALE,    /* only the header copy that is not in use refers to it */
    DLPC_USE_UNKNOWN,  /* not erased, and no header accounts for it; the user lets it go */
    DLPC_USE_OUTGOING, /* the old content needs it, and the new does not */
    DLPC_USE_FOREIGN,  /* as unknown, but the user keeps it */
    DLPC_USE_KEPT,
} dlpc_use;

typedef struct dlpc_room {
    dlpc_changes *changes;
    uint32_t sector_count; /* of the flash */
    uint8_t *uses;         /* a dlpc_use for each */
} dlpc_room;

/* Starts with every sector erased. Mark what the headers refer to, then survey the rest. */
dlpc_status dlpc_room_start(dlpc_room *room, dlpc_changes *changes, uint64_t flash_bytes,
                            dlpc_error *error);
void dlpc_room_free(dlpc_room *room);

/* Raises the use of every sector that the span touches. */
void dlpc_room_mark(dlpc_room *room, uint64_t address, uint64_t bytes, dlpc_use use);

/* Finds the bytes that nothing accounts for. */
void dlpc_room_survey(dlpc_room *room, bool reclaim);

/* The bytes of all sectors of one use. */
uint64_t dlpc_room_total(const dlpc_room *room, dlpc_use use);

/* The bytes of the longest row of sectors with no use above `dearest`. */
uint64_t dlpc_room_largest(const dlpc_room *room, dlpc_use dearest);

typedef struct dlpc_placement {
    uint64_t bytes; /* 0: nothing to place */
    uint32_t address;
} dlpc_placement;

/* Finds sectors for both, of no use above `dearest`. It changes nothing in the room. */
bool dlpc_room_place(const dlpc_room *room, dlpc_use dearest, dlpc_placement *one,
                     dlpc_placement *other);

/* Erases the sectors that are stale or outgoing, so that a later update finds them free. */
void dlpc_room_release(dlpc_room *room);

#endif
