#include "pack/changes.h"

#include "base/bytes.h"
#include "base/error.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *const step_names[DLPC_STEP_COUNT] = {
    [DLPC_STEP_CLIP] = "clip",
    [DLPC_STEP_CATALOG] = "catalog",
    [DLPC_STEP_SPARE_HEADER] = "spare-header",
    [DLPC_STEP_HEADER] = "header",
    [DLPC_STEP_ERASE] = "erase",
};

typedef struct changes {
    const dlpc_plan *plan;
    dlpc_extent file;
    uint32_t sector_bytes;
    uint32_t sector_count;
    uint8_t *steps;  /* a dlpc_step for each sector */
    uint8_t *sector; /* room for one */
} changes;

uint64_t dlpc_changes_file_bytes(const dlpc_plan *plan)
{
    if (plan->job->settings.pad)
        return plan->job->settings.flash.bytes;
    uint64_t bytes = plan->old_bytes;
    const dlpc_piece *piece = NULL;
    for (size_t i = 0; (piece = dlpc_plan_piece(plan, i)); i++)
        if (piece->offset != DLPC_PIECE_ERASED && dlpc_end_of(piece->extent) > bytes)
            bytes = dlpc_end_of(piece->extent);
    return bytes;
}

/* How many sectors in a row, from `first`, belong to one step. */
static uint32_t run_length(const changes *self, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < self->sector_count && self->steps[end] == self->steps[first])
        end++;
    return end - first;
}

/* Fills `self->sector` with the new content of `extent`, and finds whether it differs. */
static dlpc_status compose(changes *self, dlpc_extent extent, bool *differs, dlpc_error *error)
{
    const dlpc_plan *plan = self->plan;
    const size_t carried = (size_t)dlpc_overlap(extent, (dlpc_extent){0, plan->old_bytes}).bytes;
    memset(self->sector, 0xFF, self->sector_bytes);
    if (carried)
        memcpy(self->sector, plan->old->data + extent.address, carried);
    const dlpc_piece *piece = NULL;
    for (size_t i = 0; (piece = dlpc_plan_piece(plan, i)); i++) {
        const dlpc_extent part = dlpc_overlap(piece->extent, extent);
        if (!part.bytes)
            continue;
        uint8_t *to = self->sector + (part.address - extent.address);
        if (piece->offset == DLPC_PIECE_ERASED) {
            memset(to, 0xFF, (size_t)part.bytes);
            continue;
        }
        DLPC_TRY(dlpc_plan_read(plan, piece->offset + (part.address - piece->extent.address), to,
                                (size_t)part.bytes, error));
        /* Beyond the old file the flash may hold anything, so new bytes there are a change. */
        *differs |= dlpc_end_of(part) > plan->old_bytes;
    }
    *differs |= carried && memcmp(self->sector, plan->old->data + extent.address, carried) != 0;
    return DLPC_OK;
}

static dlpc_status write_sectors(changes *self, dlpc_image_file *file, dlpc_error *error)
{
    const dlpc_plan *plan = self->plan;
    for (uint32_t index = 0, count = 0; index < self->sector_count; index += count) {
        const bool touched = self->steps[index] != DLPC_STEP_NONE;
        count = touched ? 1 : run_length(self, index);
        const dlpc_extent extent =
            dlpc_overlap(self->file, (dlpc_extent){(uint64_t)index * self->sector_bytes,
                                                   (uint64_t)count * self->sector_bytes});
        const dlpc_extent carried = dlpc_overlap(extent, (dlpc_extent){0, plan->old_bytes});
        bool differs = false;
        if (touched) {
            DLPC_TRY(compose(self, extent, &differs, error));
            DLPC_TRY(dlpc_image_file_append(file, self->sector, (size_t)extent.bytes, error));
        } else if (carried.bytes) {
            const int binary = plan->old->format == DLPC_FORMAT_BIN ? plan->old->file : -1;
            DLPC_TRY(dlpc_image_file_copy(file, binary, plan->old->data + carried.address,
                                          (size_t)carried.bytes, error));
        }
        if (carried.bytes)
            dlpc_image_trim_memory(plan->old, index);
        if (!differs)
            self->steps[index] = DLPC_STEP_NONE;
        if (!touched)
            DLPC_TRY(dlpc_image_file_fill_to(file, dlpc_end_of(extent), error));
    }
    return DLPC_OK;
}

static void list_step(const changes *self, dlpc_step step, dlpc_update_result *result)
{
    const uint32_t before = result->region_count;
    const uint32_t number = before ? result->regions[before - 1].step + 1 : 1;
    for (uint32_t i = 0; i < self->sector_count; i += run_length(self, i)) {
        if (self->steps[i] != step)
            continue;
        dlpc_update_region *region = &result->regions[result->region_count++];
        *region = (dlpc_update_region){
            .step = number, .address = i * self->sector_bytes, .sectors = run_length(self, i)};
        const int length =
            snprintf(region->name, sizeof region->name, "%" PRIu32 "-%s", number, step_names[step]);
        if (result->region_count - before > 1)
            snprintf(region->name + length, sizeof region->name - (size_t)length, "-%" PRIu32,
                     result->region_count - before);
    }
}

static dlpc_status write_and_list(changes *self, dlpc_image_file *file, dlpc_update_result *result,
                                  dlpc_error *error)
{
    const dlpc_piece *piece = NULL;
    for (size_t i = 0; (piece = dlpc_plan_piece(self->plan, i)); i++) {
        const dlpc_extent part = dlpc_overlap(piece->extent, self->file);
        for (uint64_t index = part.address / self->sector_bytes;
             part.bytes && index * self->sector_bytes < dlpc_end_of(part); index++)
            self->steps[index] = (uint8_t)piece->step;
    }
    DLPC_TRY(write_sectors(self, file, error));
    size_t runs = 1;
    for (uint32_t i = 0; i < self->sector_count; i += run_length(self, i))
        runs++;
    result->sector_bytes = self->sector_bytes;
    result->regions = calloc(runs, sizeof *result->regions);
    if (!result->regions)
        return dlpc_out_of_memory(error);
    for (dlpc_step step = DLPC_STEP_CLIP; step < DLPC_STEP_COUNT; step++)
        list_step(self, step, result);
    return DLPC_OK;
}

dlpc_status dlpc_changes_write(const dlpc_plan *plan, dlpc_image_file *file,
                               dlpc_update_result *result, dlpc_error *error)
{
    changes self = {.plan = plan,
                    .file = {0, dlpc_changes_file_bytes(plan)},
                    .sector_bytes = plan->job->settings.flash.sector_bytes};
    self.sector_count =
        (uint32_t)(dlpc_round_up(self.file.bytes, self.sector_bytes) / self.sector_bytes);
    self.steps = calloc(self.sector_count + 1, 1);
    self.sector = malloc(self.sector_bytes);
    const dlpc_status status = self.steps && self.sector && !plan->pieces.failed
                                   ? write_and_list(&self, file, result, error)
                                   : dlpc_out_of_memory(error);
    free(self.steps);
    free(self.sector);
    return status;
}
