#include "update/changes.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const step_names[DLPC_STEP_COUNT] = {
    [DLPC_STEP_CLIP] = "clip",
    [DLPC_STEP_CATALOG] = "catalog",
    [DLPC_STEP_SPARE_HEADER] = "spare-header",
    [DLPC_STEP_HEADER] = "header",
    [DLPC_STEP_ERASE] = "erase",
};

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

dlpc_status dlpc_changes_start(dlpc_changes *changes, const dlpc_image *image, uint64_t flash_bytes,
                               dlpc_error *error)
{
    const uint64_t file_bytes = image->info.file_bytes;
    const uint32_t sector_bytes = image->info.settings.flash.sector_bytes;
    const uint64_t end = file_bytes > flash_bytes ? file_bytes : flash_bytes;
    *changes = (dlpc_changes){
        .old = image->data,
        .old_bytes = file_bytes,
        .new_bytes = file_bytes,
        .sector_bytes = sector_bytes,
        .sector_count = (uint32_t)(dlpc_round_up(end, sector_bytes) / sector_bytes),
    };
    changes->sectors = calloc(changes->sector_count, sizeof *changes->sectors);
    return changes->sectors ? DLPC_OK : dlpc_out_of_memory(error);
}

void dlpc_changes_free(dlpc_changes *changes)
{
    free(changes->sectors);
    changes->sectors = NULL;
}

bool dlpc_changes_was_erased(const dlpc_changes *changes, uint64_t address)
{
    const uint64_t end =
        least(dlpc_round_up(address + 1, changes->sector_bytes), changes->old_bytes);
    if (address >= end)
        return true;
    const uint8_t *first = changes->old + address;
    return *first == 0xFF && memcmp(first, first + 1, (size_t)(end - address - 1)) == 0;
}

/* Beyond the old file the flash may hold anything, so new bytes there always count as changed. */
static bool is_there(const dlpc_changes *changes, uint64_t address, const uint8_t *data,
                     uint32_t bytes)
{
    if (bytes &&
        (address + bytes > changes->old_bytes || memcmp(changes->old + address, data, bytes) != 0))
        return false;
    return bytes == changes->sector_bytes || dlpc_changes_was_erased(changes, address + bytes);
}

void dlpc_changes_put(dlpc_changes *changes, dlpc_step step, uint64_t address, const uint8_t *data,
                      size_t bytes)
{
    if (address + bytes > changes->new_bytes)
        changes->new_bytes = address + bytes;
    for (;;) {
        const uint32_t taken = (uint32_t)least(bytes, changes->sector_bytes);
        changes->sectors[address / changes->sector_bytes] = (dlpc_sector_change){
            data, taken, is_there(changes, address, data, taken) ? DLPC_STEP_NONE : step};
        if (taken == bytes)
            return;
        address += taken;
        data += taken;
        bytes -= taken;
    }
}

/* How many sectors in a row, from `first`, belong to one step. */
static uint32_t run_length(const dlpc_changes *changes, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < changes->sector_count &&
           changes->sectors[end].step == changes->sectors[first].step)
        end++;
    return end - first;
}

static void list_step(const dlpc_changes *changes, dlpc_step step, dlpc_update_result *result)
{
    const uint32_t before = result->region_count;
    const uint32_t number = before ? result->regions[before - 1].step + 1 : 1;
    for (uint32_t i = 0; i < changes->sector_count; i += run_length(changes, i)) {
        if (changes->sectors[i].step != step)
            continue;
        dlpc_update_region *region = &result->regions[result->region_count++];
        *region = (dlpc_update_region){.step = number,
                                       .address = i * changes->sector_bytes,
                                       .sectors = run_length(changes, i)};
        const int length =
            snprintf(region->name, sizeof region->name, "%" PRIu32 "-%s", number, step_names[step]);
        if (result->region_count - before > 1)
            snprintf(region->name + length, sizeof region->name - (size_t)length, "-%" PRIu32,
                     result->region_count - before);
    }
}

dlpc_status dlpc_changes_list(const dlpc_changes *changes, dlpc_update_result *result,
                              dlpc_error *error)
{
    size_t runs = 1;
    for (uint32_t i = 0; i < changes->sector_count; i += run_length(changes, i))
        runs++;
    result->sector_bytes = changes->sector_bytes;
    result->regions = calloc(runs, sizeof *result->regions);
    if (!result->regions)
        return dlpc_out_of_memory(error);
    for (dlpc_step step = DLPC_STEP_CLIP; step < DLPC_STEP_COUNT; step++)
        list_step(changes, step, result);
    return DLPC_OK;
}

dlpc_status dlpc_changes_write(const dlpc_changes *changes, int old_file, dlpc_image_file *file,
                               dlpc_error *error)
{
    for (uint64_t address = 0; address < changes->new_bytes;) {
        const uint32_t index = (uint32_t)(address / changes->sector_bytes);
        const dlpc_sector_change *sector = &changes->sectors[index];
        const bool changed = sector->step != DLPC_STEP_NONE;
        const uint64_t sectors = changed ? 1 : run_length(changes, index);
        const uint64_t end = least(address + sectors * changes->sector_bytes, changes->new_bytes);
        if (changed)
            DLPC_TRY(dlpc_image_file_append(file, sector->data, sector->bytes, error));
        else if (address < changes->old_bytes)
            DLPC_TRY(dlpc_image_file_copy(file, old_file, changes->old + address,
                                          (size_t)(least(end, changes->old_bytes) - address),
                                          error));
        DLPC_TRY(dlpc_image_file_fill_to(file, end, error));
        address = end;
    }
    return DLPC_OK;
}
