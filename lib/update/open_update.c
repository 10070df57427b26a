#include "update/open_update.h"

#include "base/error.h"
#include "config/builder.h"
#include "config/recipe.h"
#include "config/text.h"
#include "image/open.h"
#include "update/new_clip.h"
#include "update/room.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct dlpc_open_update {
    dlpc_update_run *run;
    const dlpc_open_reader *old;
    dlpc_room room;

    /* The new content. */
    dlpc_open_catalog catalog;
    dlpc_open_clip *entries;
    uint32_t index; /* of the clip to replace or add; UINT32_MAX if there is none */
    dlpc_new_clip clip;
    dlpc_job metadata;
    dlpc_buffer recipe;

    /* Its bytes, and where they go. */
    dlpc_buffer catalog_bytes;
    dlpc_buffer headers[2];
    dlpc_placement clip_place;
    dlpc_placement catalog_place;
};

static dlpc_status merge_metadata(dlpc_job *job, const dlpc_metadata *pairs, uint32_t count,
                                  dlpc_error *error)
{
    for (uint32_t i = 0; i < count; i++)
        DLPC_TRY(
            dlpc_job_set_metadata(job, pairs[i].key, strlen(pairs[i].key), pairs[i].value, error));
    return DLPC_OK;
}

static bool sets_key(const dlpc_update_request *request, const char *key)
{
    for (uint32_t i = 0; i < request->metadata_count; i++)
        if (dlpc_compare_folded(request->metadata[i].key, key) == 0)
            return true;
    return false;
}

/* Old values that are replaced stay out, so that they do not count against the limit. */
static dlpc_status describe_metadata(dlpc_open_update *self, dlpc_error *error)
{
    const dlpc_update_request *request = self->run->request;
    const dlpc_open_catalog *old = &self->old->catalog;
    DLPC_TRY(merge_metadata(&self->metadata, request->metadata, request->metadata_count, error));
    for (uint32_t i = 0; i < old->metadata_count; i++)
        if (!sets_key(request, old->metadata[i].key))
            DLPC_TRY(merge_metadata(&self->metadata, &old->metadata[i], 1, error));
    self->catalog.metadata = self->metadata.metadata;
    self->catalog.metadata_count = self->metadata.metadata_count;
    return DLPC_OK;
}

static dlpc_status describe_flash_size(dlpc_open_update *self, dlpc_error *error)
{
    dlpc_settings settings = *self->catalog.settings;
    if (settings.flash.bytes == self->run->request->settings.flash.bytes)
        return DLPC_OK;
    settings.flash.bytes = self->run->request->settings.flash.bytes;
    dlpc_recipe_write(&settings, &self->recipe);
    self->catalog.recipe = self->recipe.data;
    self->catalog.recipe_bytes = (uint32_t)self->recipe.bytes;
    return self->recipe.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

static dlpc_status describe_clips(dlpc_open_update *self, dlpc_error *error)
{
    const uint32_t count = self->catalog.clip_count;
    self->entries = calloc(count + 1, sizeof *self->entries);
    if (!self->entries)
        return dlpc_out_of_memory(error);
    memcpy(self->entries, self->catalog.clips, count * sizeof *self->entries);
    self->catalog.clips = self->entries;
    if (!self->run->clip)
        return DLPC_OK;
    self->index = 0;
    while (self->index < count &&
           strcmp(self->entries[self->index].name, self->run->clip->name) != 0)
        self->index++;
    if (self->index == DLPC_MAX_CLIPS)
        return dlpc_fail(error, DLPC_NO_FIT, "%s: it has %d clips, which is the limit; replace one",
                         self->run->image->path, DLPC_MAX_CLIPS);
    self->catalog.clip_count += self->index == count;
    return DLPC_OK;
}

static uint32_t spare_header(const dlpc_rom *rom)
{
    return rom->header == rom->first_header ? rom->header + rom->sector_bytes : rom->first_header;
}

/* After an interrupted update the spare copy may refer to other sectors. They are free to use: that
 * copy cannot come into use before it has been written again. */
static void mark_stale(dlpc_open_update *self)
{
    dlpc_rom spare;
    if (dlpc_rom_open_at(&spare, self->old->rom.flash, spare_header(&self->old->rom)) !=
        DLPC_ROM_OK)
        return;
    dlpc_room_mark(&self->room, spare.catalog.address, spare.catalog.bytes, DLPC_USE_STALE);
    for (uint32_t i = 0; i < spare.clip_count; i++) {
        dlpc_rom_clip clip;
        if (dlpc_rom_get_clip(&spare, i, &clip) == DLPC_ROM_OK)
            dlpc_room_mark(&self->room, clip.body.address, clip.body.bytes, DLPC_USE_STALE);
    }
}

static dlpc_status mark_sectors(dlpc_open_update *self, dlpc_error *error)
{
    const dlpc_rom *rom = &self->old->rom;
    const dlpc_update_request *request = self->run->request;
    const uint64_t headers_end = rom->first_header + 2 * (uint64_t)rom->sector_bytes;
    DLPC_TRY(
        dlpc_room_start(&self->room, &self->run->changes, request->settings.flash.bytes, error));
    bool orderly =
        headers_end <= request->settings.flash.bytes && rom->first_header % rom->sector_bytes == 0;
    dlpc_room_mark(&self->room, 0, headers_end, DLPC_USE_KEPT);
    dlpc_room_mark(&self->room, rom->catalog.address, rom->catalog.bytes, DLPC_USE_OUTGOING);
    for (uint32_t i = 0; i < rom->clip_count; i++) {
        const dlpc_open_clip *clip = &self->old->entries[i];
        orderly &= clip->address >= headers_end;
        dlpc_room_mark(&self->room, clip->address, clip->bytes,
                       i == self->index ? DLPC_USE_OUTGOING : DLPC_USE_KEPT);
    }
    if (!orderly)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: its headers do not have sectors of their own; pack it again",
                         self->run->image->path);
    mark_stale(self);
    return DLPC_OK;
}

static dlpc_status write_catalog(dlpc_open_update *self, dlpc_error *error)
{
    if (self->run->clip) {
        self->entries[self->index] = *dlpc_new_clip_entry(&self->clip);
        self->entries[self->index].address = self->clip_place.address;
    }
    dlpc_buffer_free(&self->catalog_bytes);
    dlpc_open_catalog_write(&self->catalog, &self->catalog_bytes);
    return self->catalog_bytes.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

static bool catalog_is_inline(const dlpc_open_update *self)
{
    return dlpc_open_catalog_is_inline(&self->catalog_bytes, self->old->rom.sector_bytes);
}

/* Bytes that are in the flash already stay where they are, and need no room. */
static dlpc_placement need(dlpc_open_update *self, const uint8_t *data, size_t bytes, dlpc_span old)
{
    if (old.bytes != bytes || memcmp(self->run->image->data + old.address, data, bytes) != 0)
        return (dlpc_placement){.bytes = bytes};
    dlpc_room_mark(&self->room, old.address, old.bytes, DLPC_USE_KEPT);
    return (dlpc_placement){.address = old.address};
}

static dlpc_status find_needs(dlpc_open_update *self, dlpc_error *error)
{
    if (self->run->clip) {
        const bool replaces = self->index < self->old->rom.clip_count;
        self->clip_place = need(self, self->clip.body, dlpc_new_clip_entry(&self->clip)->bytes,
                                replaces ? self->old->clips[self->index].body : (dlpc_span){0});
    }
    DLPC_TRY(write_catalog(self, error));
    if (!catalog_is_inline(self))
        self->catalog_place =
            need(self, self->catalog_bytes.data, self->catalog_bytes.bytes,
                 self->clip_place.bytes ? (dlpc_span){0} : self->old->rom.catalog);
    return DLPC_OK;
}

static bool place(dlpc_open_update *self)
{
    for (dlpc_use dearest = DLPC_USE_ERASED; dearest <= DLPC_USE_OUTGOING; dearest++) {
        self->run->result->power_safe = dearest != DLPC_USE_OUTGOING;
        if (dlpc_room_place(&self->room, dearest, &self->clip_place, &self->catalog_place))
            return true;
    }
    return false;
}

/* The largest clip for which there is room beside the catalog. */
static uint64_t clip_budget(const dlpc_open_update *self)
{
    dlpc_placement clip = {.bytes = dlpc_room_largest(&self->room, DLPC_USE_OUTGOING)};
    dlpc_placement catalog = self->catalog_place;
    while (clip.bytes && !dlpc_room_place(&self->room, DLPC_USE_OUTGOING, &clip, &catalog))
        clip.bytes -= self->old->rom.sector_bytes;
    return clip.bytes;
}

static dlpc_status explain_room(const dlpc_open_update *self, bool fits, dlpc_error *error)
{
    const dlpc_update_run *run = self->run;
    const uint64_t foreign_bytes = dlpc_room_total(&self->room, DLPC_USE_FOREIGN);
    char reclaim[128] = "";
    if (foreign_bytes)
        snprintf(reclaim, sizeof reclaim,
                 "; --reclaim would overwrite %" PRIu64 " bytes that are not the image's own",
                 foreign_bytes);
    if (fits) {
        dlpc_warn(run->observer,
                  "this update is not power-safe: the flash has no room for it beside the old "
                  "content, so a power cut while writing can leave a module that does not play%s",
                  reclaim);
        return DLPC_OK;
    }
    const uint64_t largest = dlpc_room_largest(&self->room, DLPC_USE_OUTGOING);
    const bool is_clip = self->clip_place.bytes && self->catalog_place.bytes <= largest;
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: the new %s needs %" PRIu64 " bytes%s, and the flash has room for %" PRIu64
                     " bytes in one piece; %spack the whole image again, or use a larger "
                     "--flash-size%s",
                     run->image->path, is_clip ? "clip" : "catalog",
                     is_clip ? self->clip_place.bytes : self->catalog_place.bytes,
                     is_clip && run->request->settings.shrink && largest ? " even when shrunk" : "",
                     is_clip ? clip_budget(self) : largest,
                     is_clip && !run->request->settings.shrink ? "add --shrink, " : "", reclaim);
}

static dlpc_status fit(dlpc_open_update *self, dlpc_error *error)
{
    DLPC_TRY(find_needs(self, error));
    /* It reads every free sector, so a mere serial number goes without. */
    if (self->clip_place.bytes || self->catalog_place.bytes)
        dlpc_room_survey(&self->room, self->run->request->reclaim);
    bool fits = place(self);
    if (!fits && self->clip_place.bytes && self->run->request->settings.shrink &&
        clip_budget(self)) {
        DLPC_TRY(dlpc_new_clip_shrink(&self->clip, clip_budget(self), error));
        DLPC_TRY(find_needs(self, error));
        fits = place(self);
    }
    return fits && self->run->result->power_safe ? DLPC_OK : explain_room(self, fits, error);
}

static dlpc_status put_header(dlpc_open_update *self, dlpc_step step, uint32_t address,
                              dlpc_error *error)
{
    dlpc_buffer *sector = &self->headers[step == DLPC_STEP_HEADER];
    const dlpc_buffer *catalog = &self->catalog_bytes;
    const bool follows = catalog_is_inline(self);
    uint8_t header[DLPC_HEADER_BYTES];
    dlpc_open_header_write(header, address,
                           follows ? address + DLPC_HEADER_BYTES : self->catalog_place.address,
                           catalog);
    dlpc_buffer_append(sector, header, sizeof header);
    dlpc_buffer_append(sector, catalog->data, follows ? catalog->bytes : 0);
    if (sector->failed)
        return dlpc_out_of_memory(error);
    dlpc_changes_put(&self->run->changes, step, address, sector->data, sector->bytes);
    return DLPC_OK;
}

/* A later put overrides an earlier one, so a released sector that is used again is not erased. */
static dlpc_status put_all(dlpc_open_update *self, dlpc_error *error)
{
    dlpc_changes *changes = &self->run->changes;
    DLPC_TRY(write_catalog(self, error));
    dlpc_room_release(&self->room);
    if (self->clip_place.bytes)
        dlpc_changes_put(changes, DLPC_STEP_CLIP, self->clip_place.address, self->clip.body,
                         self->clip_place.bytes);
    if (self->catalog_place.bytes)
        dlpc_changes_put(changes, DLPC_STEP_CATALOG, self->catalog_place.address,
                         self->catalog_bytes.data, self->catalog_bytes.bytes);
    DLPC_TRY(put_header(self, DLPC_STEP_SPARE_HEADER, spare_header(&self->old->rom), error));
    return put_header(self, DLPC_STEP_HEADER, self->old->rom.header, error);
}

dlpc_status dlpc_open_update_plan(dlpc_open_update **update, dlpc_update_run *run,
                                  dlpc_error *error)
{
    const dlpc_open_reader *old = dlpc_open_reader_of(run->image);
    if (old->rom.minor > DLPC_OPEN_MINOR)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: format %s may hold what this release would drop; update it with a "
                         "newer dlpc-pack",
                         run->image->path, run->image->info.format_version);
    dlpc_open_update *self = *update = malloc(sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    *self =
        (dlpc_open_update){.run = run, .old = old, .catalog = old->catalog, .index = UINT32_MAX};
    DLPC_TRY(describe_metadata(self, error));
    DLPC_TRY(describe_flash_size(self, error));
    DLPC_TRY(describe_clips(self, error));
    DLPC_TRY(mark_sectors(self, error));
    if (run->clip)
        DLPC_TRY(dlpc_new_clip_pack(&self->clip, run, self->index, error));
    DLPC_TRY(fit(self, error));
    if (run->clip)
        DLPC_TRY(dlpc_new_clip_finish(&self->clip, &run->result->clip, error));
    return put_all(self, error);
}

void dlpc_open_update_free(dlpc_open_update **update)
{
    dlpc_open_update *self = *update;
    if (!self)
        return;
    dlpc_room_free(&self->room);
    free(self->entries);
    dlpc_new_clip_free(&self->clip);
    dlpc_job_free(&self->metadata);
    dlpc_buffer_free(&self->recipe);
    dlpc_buffer_free(&self->catalog_bytes);
    dlpc_buffer_free(&self->headers[0]);
    dlpc_buffer_free(&self->headers[1]);
    free(self);
    *update = NULL;
}
