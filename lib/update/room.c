#include "update/room.h"

#include "base/error.h"

#include <stdlib.h>

dlpc_status dlpc_room_start(dlpc_room *room, dlpc_changes *changes, uint64_t flash_bytes,
                            dlpc_error *error)
{
    *room = (dlpc_room){.changes = changes,
                        .sector_count = (uint32_t)(flash_bytes / changes->sector_bytes),
                        .uses = calloc(changes->sector_count, 1)};
    return room->uses ? DLPC_OK : dlpc_out_of_memory(error);
}

void dlpc_room_free(dlpc_room *room)
{
    free(room->uses);
    room->uses = NULL;
}

static void raise_use(dlpc_room *room, uint64_t sector, dlpc_use use)
{
    if (sector < room->sector_count && room->uses[sector] < use)
        room->uses[sector] = (uint8_t)use;
}

void dlpc_room_mark(dlpc_room *room, uint64_t address, uint64_t bytes, dlpc_use use)
{
    const uint32_t sector_bytes = room->changes->sector_bytes;
    const uint64_t end = address + bytes;
    for (uint64_t i = address / sector_bytes; i * sector_bytes < end; i++)
        raise_use(room, i, use);
    /* Someone's bytes follow in the last sector, such as a trailer on the file. */
    if (end % sector_bytes && !dlpc_changes_was_erased(room->changes, end))
        raise_use(room, end / sector_bytes,
                  use == DLPC_USE_OUTGOING ? DLPC_USE_KEPT : DLPC_USE_FOREIGN);
}

void dlpc_room_survey(dlpc_room *room, bool reclaim)
{
    for (uint32_t i = 0; i < room->sector_count; i++) {
        const uint64_t address = (uint64_t)i * room->changes->sector_bytes;
        if (room->uses[i] == DLPC_USE_ERASED && !dlpc_changes_was_erased(room->changes, address))
            room->uses[i] = DLPC_USE_FOREIGN;
        if (room->uses[i] == DLPC_USE_FOREIGN && reclaim)
            room->uses[i] = DLPC_USE_UNKNOWN;
    }
}

uint64_t dlpc_room_total(const dlpc_room *room, dlpc_use use)
{
    uint64_t sectors = 0;
    for (uint32_t i = 0; i < room->sector_count; i++)
        sectors += room->uses[i] == use;
    return sectors * room->changes->sector_bytes;
}

uint64_t dlpc_room_largest(const dlpc_room *room, dlpc_use dearest)
{
    uint64_t longest = 0;
    uint64_t run = 0;
    for (uint32_t i = 0; i < room->sector_count; i++) {
        run = room->uses[i] <= dearest ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    return longest * room->changes->sector_bytes;
}

static bool place_first(const dlpc_room *room, dlpc_use dearest, const dlpc_placement *taken,
                        dlpc_placement *placement)
{
    const uint64_t sector_bytes = room->changes->sector_bytes;
    uint64_t start = 0;
    for (uint32_t i = 0; placement->bytes && i < room->sector_count; i++) {
        const uint64_t address = i * sector_bytes;
        const bool is_taken = address >= taken->address && address < taken->address + taken->bytes;
        if (room->uses[i] > dearest || is_taken) {
            start = address + sector_bytes;
        } else if (address + sector_bytes - start >= placement->bytes) {
            placement->address = (uint32_t)start;
            return true;
        }
    }
    return !placement->bytes;
}

/* With the larger placed first, two that can fit always do. */
bool dlpc_room_place(const dlpc_room *room, dlpc_use dearest, dlpc_placement *one,
                     dlpc_placement *other)
{
    dlpc_placement *larger = one->bytes >= other->bytes ? one : other;
    dlpc_placement *smaller = larger == one ? other : one;
    return place_first(room, dearest, &(dlpc_placement){0}, larger) &&
           place_first(room, dearest, larger, smaller);
}

void dlpc_room_release(dlpc_room *room)
{
    for (uint32_t i = 0; i < room->sector_count; i++) {
        const uint64_t address = (uint64_t)i * room->changes->sector_bytes;
        if (room->uses[i] == DLPC_USE_STALE || room->uses[i] == DLPC_USE_OUTGOING)
            dlpc_changes_put(room->changes, DLPC_STEP_ERASE, address, NULL, 0);
    }
}
