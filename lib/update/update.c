#include "dlpc/update.h"

#include "base/error.h"
#include "base/paths.h"
#include "dlpc/config.h"
#include "dlpc/output.h"
#include "image/open.h"
#include "source/source.h"
#include "stock/update.h"
#include "update/open_update.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What one update holds until it ends. */
typedef struct resources {
    dlpc_image_file *file;
    dlpc_output *layout;
    dlpc_open_update *open;
    dlpc_buffer stock;
    int old_file;
} resources;

static dlpc_file_format output_format(const dlpc_update_run *run)
{
    if (run->request->convert)
        return run->request->settings.format;
    return run->image->from_hex ? DLPC_FORMAT_HEX : DLPC_FORMAT_BIN;
}

static dlpc_status check_request(const dlpc_update_run *run, dlpc_error *error)
{
    const dlpc_update_request *request = run->request;
    const dlpc_image_info *info = &run->image->info;
    if (request->clip_name)
        DLPC_TRY(dlpc_clip_name_check(request->clip_name, error));
    if (info->target == DLPC_TARGET_STOCK && request->metadata_count)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: a stock image has no metadata; only its clips can be updated",
                         run->image->path);
    const uint64_t bytes = request->settings.pad ? info->file_bytes : info->image_bytes;
    if (bytes > request->settings.flash.bytes)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: it takes %" PRIu64 " bytes and the flash holds %" PRIu64
                         "; give the flash's real size with --flash-size",
                         run->image->path, bytes, request->settings.flash.bytes);
    return DLPC_OK;
}

/* The clip may be an image sequence, with a frame of the same name as an output. */
static dlpc_status check_source(const dlpc_update_run *run, dlpc_error *error)
{
    const dlpc_update_request *request = run->request;
    const char *const outputs[] = {request->output, request->layout};
    dlpc_source *source = NULL;
    DLPC_TRY(dlpc_output_check_distinct(request->output, run->clip->source, error));
    dlpc_status status =
        dlpc_source_open(&source, run->clip->source, &run->clip->settings, NULL, error);
    for (uint32_t i = 0; status == DLPC_OK && dlpc_source_file(source, i); i++)
        for (size_t j = 0; status == DLPC_OK && j < sizeof outputs / sizeof *outputs; j++)
            if (outputs[j])
                status = dlpc_output_check_distinct(outputs[j], dlpc_source_file(source, i), error);
    dlpc_source_close(&source);
    return status;
}

static dlpc_status open_outputs(const dlpc_update_run *run, resources *held, dlpc_error *error)
{
    const dlpc_update_request *request = run->request;
    if (run->clip)
        DLPC_TRY(check_source(run, error));
    if (request->layout) {
        DLPC_TRY(dlpc_output_check_distinct(request->layout, run->image->path, error));
        DLPC_TRY(dlpc_check_separate_outputs(request->layout, request->output, error));
        DLPC_TRY(dlpc_output_open(&held->layout, request->layout, error));
    }
    return dlpc_image_file_open(&held->file, request->output, output_format(run), error);
}

/* Whether a sector holds any of a stock image's lists or configuration. */
static bool holds_tables(const dlpc_image_info *info, uint64_t address, uint32_t bytes)
{
    for (uint32_t i = 0; i < info->region_count; i++) {
        const dlpc_region *region = &info->regions[i];
        if (strncmp(region->name, "clip ", 5) != 0 && region->address < address + bytes &&
            address < (uint64_t)region->address + region->bytes)
            return true;
    }
    return false;
}

static dlpc_status plan_stock(dlpc_update_run *run, dlpc_buffer *flash, dlpc_error *error)
{
    run->result->power_safe = !run->clip;
    if (!run->clip)
        return DLPC_OK;
    DLPC_TRY(
        dlpc_stock_update(run->image, run->clip, run->observer, flash, &run->result->clip, error));
    const uint32_t sector_bytes = run->changes.sector_bytes;
    for (size_t at = 0; at < flash->bytes; at += sector_bytes) {
        const bool is_end = flash->bytes - at <= sector_bytes;
        size_t bytes = is_end ? flash->bytes - at : sector_bytes;
        /* Filling between the old file's end and the new clip is no change. In the module, clips
         * that the file lacks may lie there. */
        while (!is_end && bytes && flash->data[at + bytes - 1] == 0xFF)
            bytes--;
        const bool has_tables = holds_tables(&run->image->info, at, sector_bytes);
        dlpc_changes_put(&run->changes, has_tables ? DLPC_STEP_HEADER : DLPC_STEP_CLIP, at,
                         flash->data + at, bytes);
    }
    dlpc_warn(run->observer, "this update is not power-safe: a stock image has one clip list, in "
                             "the bitstream's last sector; keep the power on while writing");
    return DLPC_OK;
}

/* flashrom's layout has no comments, so the names carry the order. */
static dlpc_status write_layout(const dlpc_update_run *run, dlpc_output *layout, dlpc_error *error)
{
    const dlpc_update_result *result = run->result;
    for (uint32_t i = 0; i < result->region_count; i++) {
        const dlpc_update_region *region = &result->regions[i];
        fprintf(dlpc_output_stream(layout), "%08" PRIx32 ":%08" PRIx32 " %s\n", region->address,
                region->address + region->sectors * result->sector_bytes - 1, region->name);
    }
    if (output_format(run) != DLPC_FORMAT_BIN ||
        run->changes.new_bytes < run->request->settings.flash.bytes)
        dlpc_warn(run->observer,
                  "flashrom takes only a binary file of the flash's size; 'dlpc-pack update "
                  "IMAGE --format bin --pad -o FILE' makes one, and leaves the content as it is");
    return dlpc_output_flush(layout, error);
}

/* The image's file, for fast copying, or -1. The path may lead to another image by now; the two
 * headers tell, because their checksums cover the rest. */
static int reopen(const dlpc_image *image)
{
    if (!image->mapped || image->info.target != DLPC_TARGET_OPEN)
        return -1;
    const dlpc_rom *rom = &dlpc_open_reader_of(image)->rom;
    const int file = open(image->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return -1;
    bool same = lseek(file, 0, SEEK_END) == (off_t)image->info.file_bytes;
    for (off_t copy = 0; same && copy < 2; copy++) {
        uint8_t header[DLPC_HEADER_BYTES];
        const off_t at = rom->first_header + copy * rom->sector_bytes;
        same = pread(file, header, sizeof header, at) == sizeof header &&
               memcmp(header, image->data + at, sizeof header) == 0;
    }
    if (same)
        return file;
    close(file);
    return -1;
}

static dlpc_status update(dlpc_update_run *run, resources *held, dlpc_error *error)
{
    const dlpc_settings *settings = &run->request->settings;
    DLPC_TRY(check_request(run, error));
    DLPC_TRY(open_outputs(run, held, error));
    DLPC_TRY(dlpc_changes_start(&run->changes, run->image, settings->flash.bytes, error));
    DLPC_TRY(run->image->info.target == DLPC_TARGET_STOCK
                 ? plan_stock(run, &held->stock, error)
                 : dlpc_open_update_plan(&held->open, run, error));
    DLPC_TRY(dlpc_changes_list(&run->changes, run->result, error));
    if (settings->pad)
        run->changes.new_bytes = settings->flash.bytes;
    DLPC_TRY(dlpc_changes_write(&run->changes, held->old_file, held->file, error));
    /* The layout goes first: once the old image is replaced, it cannot be worked out again. */
    if (held->layout) {
        DLPC_TRY(write_layout(run, held->layout, error));
        DLPC_TRY(dlpc_output_commit(&held->layout, true, error));
    }
    return dlpc_image_file_commit(&held->file, error);
}

dlpc_status dlpc_update(const dlpc_image *image, const dlpc_update_request *request,
                        dlpc_observer *observer, dlpc_update_result *result, dlpc_error *error)
{
    *result = (dlpc_update_result){0};
    const dlpc_job_clip clip = {(char *)request->clip_name, (char *)request->clip_source,
                                request->settings};
    dlpc_update_run run = {.image = image,
                           .request = request,
                           .clip = request->clip_name ? &clip : NULL,
                           .observer = observer,
                           .result = result};
    resources held = {.old_file = reopen(image)};
    const dlpc_status status = update(&run, &held, error);
    dlpc_image_file_discard(&held.file);
    dlpc_output_discard(&held.layout);
    dlpc_open_update_free(&held.open);
    dlpc_buffer_free(&held.stock);
    dlpc_changes_free(&run.changes);
    if (held.old_file >= 0)
        close(held.old_file);
    return status;
}

void dlpc_update_result_free(dlpc_update_result *result)
{
    free(result->regions);
    *result = (dlpc_update_result){0};
}
