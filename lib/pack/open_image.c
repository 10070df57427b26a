#include "pack/open_image.h"

#include "base/bytes.h"
#include "base/error.h"
#include "config/recipe.h"
#include "formats/xilinx/bitstream.h"
#include "pack/clip.h"
#include "sequence/sequence.h"

#include <inttypes.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    MAX_BITSTREAM_BYTES = 64 << 20
};

typedef struct builder {
    const dlpc_job *job;
    dlpc_buffer fpga_file;
    dlpc_bitstream bitstream;
    dlpc_buffer recipe;
    dlpc_clip_set set;
    dlpc_open_clip *entries;
    dlpc_buffer catalog;
    uint32_t first_header;
    uint64_t clips_address;
    uint64_t image_bytes;
    dlpc_image_file *file;
} builder;

static dlpc_status read_bitstream(builder *self, dlpc_error *error)
{
    const char *path = self->job->fpga;
    if (!path)
        return DLPC_OK;
    DLPC_TRY(dlpc_buffer_read_file(&self->fpga_file, path, MAX_BITSTREAM_BYTES, error));
    const dlpc_status status =
        dlpc_bitstream_parse(self->fpga_file.data, self->fpga_file.bytes, &self->bitstream, error);
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s", path);
    self->first_header = (uint32_t)dlpc_round_up(self->bitstream.payload_bytes,
                                                 self->job->settings.flash.sector_bytes);
    return status;
}

static dlpc_status write_catalog(builder *self, dlpc_error *error)
{
    const dlpc_job *job = self->job;
    const dlpc_part *part = &job->settings.part;
    const dlpc_open_catalog catalog = {
        .settings = &job->settings,
        .recipe = self->recipe.data,
        .recipe_bytes = (uint32_t)self->recipe.bytes,
        .load_ticks = dlpc_ticks_of_ns(part->tick_hz, part->load_ns),
        .settle_ticks = dlpc_ticks_of_ns(part->tick_hz, part->settle_ns),
        .first_header = self->first_header,
        .fpga_bytes = (uint32_t)self->bitstream.payload_bytes,
        .fpga_crc = (uint32_t)crc32_z(0, self->bitstream.payload, self->bitstream.payload_bytes),
        .clips = self->entries,
        .clip_count = job->clip_count,
        .autoplay = job->autoplay,
        .metadata = job->metadata,
        .metadata_count = job->metadata_count};
    dlpc_buffer_free(&self->catalog);
    dlpc_open_catalog_write(&catalog, &self->catalog);
    return self->catalog.failed || self->recipe.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

/* Bitstream, two headers, the catalog if it does not fit beside them, and the clips. */
static dlpc_status lay_out(builder *self, dlpc_error *error)
{
    const uint32_t sector = self->job->settings.flash.sector_bytes;
    for (uint32_t i = 0; i < self->set.count; i++)
        self->entries[i] = self->set.packed[i].encoded.entry;
    DLPC_TRY(write_catalog(self, error));
    self->clips_address = self->first_header + 2 * (uint64_t)sector;
    if (!dlpc_open_catalog_is_inline(&self->catalog, sector))
        self->clips_address += dlpc_round_up(self->catalog.bytes, sector);
    self->image_bytes = self->clips_address;
    for (uint32_t i = 0; i < self->set.count; i++) {
        const uint64_t address = dlpc_round_up(self->image_bytes, sector);
        self->entries[i].address = (uint32_t)address;
        self->image_bytes = address + self->entries[i].bytes;
    }
    return write_catalog(self, error);
}

static dlpc_status refuse_size(const builder *self, dlpc_error *error)
{
    const dlpc_settings *settings = &self->job->settings;
    char mend[256];
    if (self->clips_address >= settings->flash.bytes)
        snprintf(mend, sizeof mend, "the %sheaders alone fill it, so use a larger --flash-size",
                 self->job->fpga ? "bitstream and " : "");
    else
        snprintf(mend, sizeof mend, "%suse a lower --fps, a shorter --duration%s%s",
                 settings->shrink ? "" : "add --shrink to lower the quality just enough, or ",
                 settings->profile == DLPC_PROFILE_STREAM
                     ? ", --profile store if the controller has frame memory,"
                     : "",
                 " or a larger --flash-size");
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: the image needs %" PRIu64
                     " bytes (%.2f MiB)%s, and the flash holds %" PRIu64 " bytes (%.2f MiB); %s",
                     self->job->output, self->image_bytes, (double)self->image_bytes / (1 << 20),
                     settings->shrink ? " even when shrunk" : "", settings->flash.bytes,
                     (double)settings->flash.bytes / (1 << 20), mend);
}

static dlpc_status fit(builder *self, dlpc_pack_result *result, dlpc_error *error)
{
    const dlpc_settings *settings = &self->job->settings;
    const uint64_t flash = settings->flash.bytes;
    DLPC_TRY(lay_out(self, error));
    const bool late = self->set.late.status != DLPC_OK;
    if ((self->image_bytes > flash || late) && settings->shrink && self->clips_address < flash) {
        result->unshrunk_bytes = self->image_bytes;
        DLPC_TRY(dlpc_clip_set_shrink(&self->set, flash - self->clips_address,
                                      flash * DLPC_SHRINK_SLACK_PERCENT / 100, error));
        DLPC_TRY(lay_out(self, error));
    }
    return self->image_bytes > flash ? refuse_size(self, error) : DLPC_OK;
}

static dlpc_status put(builder *self, uint64_t address, const uint8_t *data, size_t bytes,
                       dlpc_error *error)
{
    DLPC_TRY(dlpc_image_file_fill_to(self->file, address, error));
    return dlpc_image_file_append(self->file, data, bytes, error);
}

static dlpc_status write_image(builder *self, dlpc_error *error)
{
    const dlpc_settings *settings = &self->job->settings;
    const uint32_t sector = settings->flash.sector_bytes;
    const dlpc_buffer *catalog = &self->catalog;
    const bool beside = dlpc_open_catalog_is_inline(catalog, sector);
    DLPC_TRY(dlpc_image_file_open(&self->file, self->job->output, settings->format, error));
    if (self->job->fpga)
        DLPC_TRY(put(self, 0, self->bitstream.payload, self->bitstream.payload_bytes, error));
    for (uint32_t copy = 0; copy < 2; copy++) {
        uint8_t header[DLPC_HEADER_BYTES];
        const uint32_t address = self->first_header + copy * sector;
        const uint32_t at = beside ? address + DLPC_HEADER_BYTES : self->first_header + 2 * sector;
        dlpc_open_header_write(header, address, at, catalog);
        DLPC_TRY(put(self, address, header, sizeof header, error));
        if (beside || copy == 1)
            DLPC_TRY(put(self, at, catalog->data, catalog->bytes, error));
    }
    for (uint32_t i = 0; i < self->set.count; i++) {
        DLPC_TRY(dlpc_image_file_fill_to(self->file, self->entries[i].address, error));
        DLPC_TRY(dlpc_clip_set_copy(&self->set, i, self->file, error));
    }
    if (settings->pad)
        DLPC_TRY(dlpc_image_file_fill_to(self->file, settings->flash.bytes, error));
    return dlpc_image_file_commit(&self->file, error);
}

static dlpc_status build(builder *self, dlpc_pack_result *result, dlpc_error *error)
{
    self->entries = calloc(self->set.count, sizeof *self->entries);
    if (!self->entries)
        return dlpc_out_of_memory(error);
    dlpc_recipe_write(&self->job->settings, &self->recipe);
    DLPC_TRY(read_bitstream(self, error));
    DLPC_TRY(dlpc_clip_set_pack(&self->set, error));
    DLPC_TRY(fit(self, result, error));
    DLPC_TRY(dlpc_clip_set_finish(&self->set, error));
    for (uint32_t i = 0; i < self->set.count; i++)
        result->clips[i] = self->set.packed[i].result;
    return write_image(self, error);
}

dlpc_status dlpc_pack_open_image(const dlpc_job *job, dlpc_observer *observer,
                                 dlpc_pack_result *result, dlpc_error *error)
{
    builder self = {.job = job,
                    .set = {.clips = job->clips,
                            .count = job->clip_count,
                            .output_path = job->output,
                            .observer = observer,
                            .will_shrink = job->settings.shrink}};
    const dlpc_status status = build(&self, result, error);
    dlpc_image_file_discard(&self.file);
    dlpc_clip_set_free(&self.set);
    dlpc_buffer_free(&self.fpga_file);
    dlpc_buffer_free(&self.recipe);
    dlpc_buffer_free(&self.catalog);
    free(self.entries);
    return status;
}
