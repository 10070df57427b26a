#include "targets/open/layout.h"

#include "base/bytes.h"
#include "base/error.h"
#include "config/recipe.h"
#include "sequence/sequence.h"
#include "sequence/thermal.h"
#include "targets/common/content.h"
#include "targets/open/calibration.h"
#include "targets/open/clip.h"
#include "targets/open/clip_text.h"
#include "targets/open/reader.h"
#include "targets/open/timing/controller.h"
#include "targets/open/timing/late.h"
#include "targets/open/timing/slow_flash.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* The bitstream comes first, then the two headers, then the catalog if it needs room, and clips. */
static dlpc_status begin_empty(dlpc_openfmt_plan *self, dlpc_error *error)
{
    const dlpc_job *job = self->plan.job;
    const dlpc_part *part = &job->settings.part;
    const uint32_t sector = job->settings.flash.sector_bytes;
    dlpc_bitstream *bitstream = &self->bitstream;
    if (job->fpga)
        DLPC_TRY(dlpc_bitstream_read(job->fpga, job->settings.fpga_format, &self->fpga_file,
                                     bitstream, self->plan.observer, error));
    self->catalog = (dlpc_openfmt_catalog){
        .settings = &job->settings,
        .load_ticks = dlpc_ticks_of_ns(part->tick_hz, part->load_ns),
        .settle_ticks = dlpc_ticks_of_ns(part->tick_hz, part->settle_ns),
        .first_header = (uint32_t)dlpc_round_up(bitstream->payload_bytes, sector),
        .fpga_bytes = (uint32_t)bitstream->payload_bytes,
        .fpga_crc = (uint32_t)crc32_z(0, bitstream->payload, bitstream->payload_bytes)};
    for (uint32_t i = 0; i < 2; i++)
        self->headers[i] =
            (dlpc_extent){self->catalog.first_header + i * sector, DLPC_HEADER_BYTES};
    self->plan.first_choice = self->headers[1].address + sector;
    return DLPC_OK;
}

/* A header with the catalog that follows it. A copy that a power cut has left unreadable is taken
 * to be as long as the one in use. */
static dlpc_extent header_extent(const dlpc_image *image, uint32_t address)
{
    const dlpc_rom *rom = &dlpc_openfmt_reader_of(image)->rom;
    const bool readable = (uint64_t)address + DLPC_HEADER_BYTES <= image->info.file_bytes &&
                          dlpc_crc32(0, image->data + address, DLPC_HEADER_AT_CRC) ==
                              dlpc_get32(image->data + address + DLPC_HEADER_AT_CRC);
    const uint32_t at = readable ? address : rom->header;
    const uint8_t *header = image->data + at;
    const uint32_t bytes = dlpc_get32(header + DLPC_HEADER_AT_CATALOG_BYTES);
    const bool follows =
        dlpc_get32(header + DLPC_HEADER_AT_CATALOG_ADDRESS) == at + DLPC_HEADER_BYTES &&
        bytes <= rom->sector_bytes - DLPC_HEADER_BYTES;
    return (dlpc_extent){address, DLPC_HEADER_BYTES + (follows ? bytes : 0)};
}

static bool has_checksum(const dlpc_image *image, dlpc_span span, uint32_t crc)
{
    return dlpc_flash_has_crc(image, span.address, span.bytes, crc);
}

/* An update must not put its stamp on content that is damaged. */
static dlpc_status check_kept(const dlpc_plan *plan, dlpc_error *error)
{
    const dlpc_image *image = plan->old;
    const dlpc_openfmt_reader *old = dlpc_openfmt_reader_of(image);
    if (!has_checksum(image, (dlpc_span){0, old->rom.fpga_bytes}, old->rom.fpga_crc))
        return dlpc_openfmt_explain(DLPC_ROM_BAD_CHECKSUM, error, "%s: the FPGA bitstream",
                                    image->path);
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh < 0 &&
            !has_checksum(image, old->clips[clip.old].body, old->clips[clip.old].crc))
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "%s: clip '%s' is damaged: its checksum does not match; replace it "
                             "with --clip, drop it with --remove, or copy the image again",
                             image->path, dlpc_listed_name(plan, i));
    }
    return DLPC_OK;
}

static dlpc_status begin_from_image(dlpc_openfmt_plan *self, dlpc_error *error)
{
    const dlpc_image *image = self->plan.old;
    const dlpc_openfmt_reader *old = dlpc_openfmt_reader_of(image);
    const dlpc_rom *rom = &old->rom;
    const uint64_t flash_bytes = self->plan.job->settings.flash.bytes;
    if (dlpc_rom_revision(rom) > DLPC_OPEN_MINOR)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: format %s may hold what this release would drop; update it with a "
                         "newer dlpc-pack",
                         image->path, image->info.format_version);
    const uint64_t headers_end = rom->first_header + 2 * (uint64_t)rom->sector_bytes;
    bool orderly = headers_end <= flash_bytes && rom->first_header % rom->sector_bytes == 0;
    for (uint32_t i = 0; i < rom->clip_count; i++)
        orderly &= old->entries[i].address >= headers_end;
    if (!orderly)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: its headers do not have sectors of their own; pack it again",
                         image->path);
    self->catalog = old->catalog;
    self->headers[0] = header_extent(image, dlpc_spare_header(rom));
    self->headers[1] = header_extent(image, rom->header);
    return check_kept(&self->plan, error);
}

dlpc_status dlpc_openfmt_begin(dlpc_plan *plan, dlpc_error *error)
{
    dlpc_openfmt_plan *self = dlpc_openfmt_plan_of(plan);
    const dlpc_job *job = plan->job;
    DLPC_TRY(plan->old ? begin_from_image(self, error) : begin_empty(self, error));
    /* An update raises the version only as far as a new clip needs. */
    if (!plan->old || (job->clip_count && job->settings.controller.row_bytes_per_s))
        self->catalog.minor = DLPC_OPEN_MINOR;
    else if (job->clip_count && !self->catalog.minor)
        self->catalog.minor = DLPC_OPEN_MINOR_LONG_ENTRIES;
    self->controller = job->settings.controller;
    if (!plan->old)
        dlpc_openfmt_check_row_rate(self);
    DLPC_TRY(dlpc_openfmt_check_clock(plan, error));
    if (plan->old && self->catalog.minor > 0)
        DLPC_TRY(dlpc_openfmt_end_waiver(plan, &self->controller, &self->kept_late, error));
    self->catalog.clips = self->entries;
    self->catalog.clip_count = plan->listed_count;
    self->catalog.autoplay = job->autoplay;
    self->catalog.metadata = job->metadata;
    self->catalog.metadata_count = job->metadata_count;
    self->sequences = calloc(job->clip_count + 1, sizeof *self->sequences);
    if (!self->sequences)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < job->clip_count; i++)
        DLPC_TRY(dlpc_openfmt_compile(plan, &plan->clips[i], &self->sequences[i], error));
    return dlpc_openfmt_plan_calibration(self, error);
}

/* An update leaves the recipe as it is if it can, with any keys that this release does not know. */
static dlpc_status write_recipe(dlpc_openfmt_plan *self, dlpc_error *error)
{
    const dlpc_settings *wanted = &self->plan.job->settings;
    const dlpc_controller proven = dlpc_openfmt_image_model(&self->plan).controller;
    dlpc_settings settings =
        self->plan.old ? *self->catalog.settings : dlpc_recipe_of(self->plan.job);
    if (self->plan.old && !self->recipe.data && settings.flash.bytes == wanted->flash.bytes &&
        memcmp(&settings.controller, &proven, sizeof settings.controller) == 0)
        return DLPC_OK;
    settings.flash.bytes = wanted->flash.bytes;
    settings.controller = proven;
    self->recipe.bytes = 0;
    dlpc_recipe_write(&settings, &self->recipe);
    dlpc_openfmt_record_waiver(&self->plan, &self->recipe);
    self->catalog.recipe = self->recipe.data;
    self->catalog.recipe_bytes = (uint32_t)self->recipe.bytes;
    return self->recipe.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

static dlpc_status describe_fresh(dlpc_openfmt_plan *self, uint32_t clip, dlpc_coded_clip *coded,
                                  dlpc_openfmt_clip *entry, dlpc_error *error)
{
    const dlpc_plan *plan = &self->plan;
    const dlpc_settings *settings = &plan->job->clips[clip].settings;
    dlpc_buffer *text = &self->texts[clip];
    text->bytes = 0;
    dlpc_clip_text_write(settings, self->catalog.settings, &plan->results[clip].colors, coded,
                         text);
    *entry = dlpc_body_of(coded)->entry;
    entry->address = (uint32_t)plan->places[clip].address;
    entry->settings = text->data ? (const char *)text->data : "";
    entry->settings_bytes = (uint32_t)text->bytes;
    entry->repeat = settings->repeat ? settings->repeat : settings->then[0] != '\0';
    return text->failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

/* Landed duty counts as the clips' entries round it. A controller reads 0 as no limit at all, so a
 * curve that falls below 1 C gives 1. */
uint32_t dlpc_openfmt_limit_c(const dlpc_openfmt_catalog *catalog)
{
    dlpc_duty_range worst = {50, 50};
    for (uint32_t i = 0; i < catalog->clip_count; i++) {
        worst.min = fmin(worst.min, round(catalog->clips[i].duty.min * 100) / 100);
        worst.max = fmax(worst.max, round(catalog->clips[i].duty.max * 100) / 100);
    }
    bool derated = false;
    const double limit_c = dlpc_temperature_limit_c(&catalog->settings->thermal, worst, &derated);
    return derated || limit_c > 0 ? (uint32_t)fmax(floor(limit_c), 1) : 0;
}

dlpc_status dlpc_openfmt_draft_catalog(dlpc_openfmt_plan *self, dlpc_coded_clip *const *coded,
                                       dlpc_error *error)
{
    const dlpc_plan *plan = &self->plan;
    DLPC_TRY(write_recipe(self, error));
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh < 0)
            self->entries[i] = dlpc_openfmt_reader_of(plan->old)->entries[clip.old];
        else
            DLPC_TRY(describe_fresh(self, (uint32_t)clip.fresh, coded[clip.fresh],
                                    &self->entries[i], error));
        self->entries[i].then = clip.then < 0 ? DLPC_CLIP_NO_THEN : (uint32_t)clip.then;
    }
    if (!plan->old || plan->job->clip_count || plan->listed_count != plan->old->info.clip_count)
        self->catalog.limit_c = dlpc_openfmt_limit_c(&self->catalog);
    dlpc_buffer_free(&self->catalog_bytes);
    self->written_minor = self->catalog.minor;
    self->tables_end = dlpc_openfmt_catalog_write(&self->catalog, &self->catalog_bytes);
    return self->catalog_bytes.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

static dlpc_extent extent_of(dlpc_span span)
{
    return (dlpc_extent){span.address, span.bytes};
}

/* After an interrupted update the spare copy may refer to other sectors. They are free to use: that
 * copy cannot come into use before it has been written again. */
static void claim_catalogs(dlpc_plan *plan, const dlpc_rom *rom)
{
    dlpc_plan_claim(plan, DLPC_USE_OUTGOING, extent_of(rom->catalog));
    dlpc_rom spare;
    if (dlpc_rom_open_at(&spare, rom->flash, dlpc_spare_header(rom)) != DLPC_ROM_OK)
        return;
    dlpc_plan_claim(plan, DLPC_USE_STALE, extent_of(spare.catalog));
    for (uint32_t i = 0; i < spare.clip_count; i++) {
        dlpc_rom_clip clip;
        if (dlpc_rom_get_clip(&spare, i, &clip) == DLPC_ROM_OK)
            dlpc_plan_claim(plan, DLPC_USE_STALE, extent_of(clip.body));
    }
}

static void keep_in_place(dlpc_plan *plan, dlpc_extent *place, dlpc_span old)
{
    dlpc_plan_claim(plan, DLPC_USE_KEPT, extent_of(old));
    *place = (dlpc_extent){.address = old.address};
}

/* A new clip that equals the one that it replaces needs no room. */
static dlpc_status keep_if_equal(dlpc_plan *plan, dlpc_listed_clip clip, dlpc_error *error)
{
    const dlpc_span old = dlpc_openfmt_reader_of(plan->old)->clips[clip.old].body;
    const dlpc_coded_body *encoded = dlpc_body_of(plan->coded[clip.fresh]);
    bool equal = old.bytes == encoded->entry.bytes;
    uint8_t block[16384];
    for (size_t done = 0; equal && done < old.bytes; done += sizeof block) {
        const size_t count = old.bytes - done < sizeof block ? old.bytes - done : sizeof block;
        DLPC_TRY(dlpc_plan_read(plan, encoded->offset + done, block, count, error));
        equal = memcmp(block, plan->old->data + old.address + done, count) == 0;
    }
    if (equal)
        keep_in_place(plan, &plan->places[clip.fresh], old);
    return DLPC_OK;
}

/* The catalog follows the headers if their sectors have room, short of anyone else's bytes. */
static bool can_follow(const dlpc_openfmt_plan *self)
{
    const uint64_t bytes = DLPC_HEADER_BYTES + self->catalog_bytes.bytes;
    bool can = bytes <= self->catalog.settings->flash.sector_bytes;
    for (uint32_t i = 0; can && !self->plan.reclaim && i < 2; i++) {
        const dlpc_extent old = self->headers[i];
        can = bytes <= old.bytes ||
              dlpc_plan_was_erased(&self->plan,
                                   (dlpc_extent){old.address + old.bytes, bytes - old.bytes});
    }
    return can;
}

dlpc_status dlpc_openfmt_lay_out(dlpc_plan *plan, dlpc_error *error)
{
    dlpc_openfmt_plan *self = dlpc_openfmt_plan_of(plan);
    bool clips_stay = true;
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh >= 0 && clip.old >= 0)
            DLPC_TRY(keep_if_equal(plan, clip, error));
        clips_stay &= clip.fresh < 0 || !plan->places[clip.fresh].bytes;
    }
    DLPC_TRY(dlpc_openfmt_draft_catalog(self, plan->coded, error));
    DLPC_TRY(dlpc_openfmt_calibrate_catalog(self, error));
    const dlpc_buffer *catalog = &self->catalog_bytes;
    self->catalog_follows = can_follow(self);
    plan->catalog = (dlpc_extent){.bytes = self->catalog_follows ? 0 : catalog->bytes};
    dlpc_plan_claim(plan, DLPC_USE_KEPT, (dlpc_extent){0, self->catalog.first_header});
    for (uint32_t i = 0; i < 2; i++)
        dlpc_plan_claim(plan, DLPC_USE_KEPT, self->headers[i]);
    if (!plan->old)
        return DLPC_OK;
    const dlpc_rom *rom = &dlpc_openfmt_reader_of(plan->old)->rom;
    claim_catalogs(plan, rom);
    if (clips_stay && plan->catalog.bytes == rom->catalog.bytes &&
        rom->catalog.address != rom->header + DLPC_HEADER_BYTES &&
        memcmp(plan->old->data + rom->catalog.address, catalog->data, catalog->bytes) == 0)
        keep_in_place(plan, &plan->catalog, rom->catalog);
    return DLPC_OK;
}

static dlpc_status put_header(dlpc_openfmt_plan *self, dlpc_step step, dlpc_extent old,
                              dlpc_error *error)
{
    dlpc_plan *plan = &self->plan;
    const dlpc_buffer *catalog = &self->catalog_bytes;
    const dlpc_extent behind = {old.address + DLPC_HEADER_BYTES,
                                self->catalog_follows ? catalog->bytes : 0};
    uint8_t header[DLPC_HEADER_BYTES];
    dlpc_openfmt_header_write(header, self->catalog.settings->profile, self->written_minor,
                              (uint32_t)old.address,
                              (uint32_t)(behind.bytes ? behind : plan->catalog).address, catalog);
    if (plan->reclaim)
        old.bytes = self->catalog.settings->flash.sector_bytes;
    dlpc_plan_put_stored(plan, step, old, DLPC_PIECE_ERASED);
    DLPC_TRY(dlpc_plan_put(plan, step, (dlpc_extent){old.address, sizeof header}, header, error));
    return dlpc_plan_put(plan, step, behind, catalog->data, error);
}

dlpc_status dlpc_openfmt_emit(dlpc_plan *plan, dlpc_error *error)
{
    dlpc_openfmt_plan *self = dlpc_openfmt_plan_of(plan);
    DLPC_TRY(dlpc_openfmt_draft_catalog(self, plan->coded, error));
    DLPC_TRY(dlpc_openfmt_calibrate_catalog(self, error));
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        dlpc_openfmt_warn_of_fixes(plan, i);
        dlpc_plan_put_stored(plan, DLPC_STEP_CLIP, plan->places[i],
                             dlpc_body_of(plan->coded[i])->offset);
    }
    DLPC_TRY(dlpc_plan_put(plan, DLPC_STEP_CLIP, (dlpc_extent){0, self->bitstream.payload_bytes},
                           self->bitstream.payload, error));
    DLPC_TRY(
        dlpc_plan_put(plan, DLPC_STEP_CATALOG, plan->catalog, self->catalog_bytes.data, error));
    DLPC_TRY(put_header(self, DLPC_STEP_SPARE_HEADER, self->headers[0], error));
    return put_header(self, DLPC_STEP_HEADER, self->headers[1], error);
}

void dlpc_openfmt_end(dlpc_plan *plan)
{
    dlpc_openfmt_plan *self = dlpc_openfmt_plan_of(plan);
    free(self->sequences);
    dlpc_buffer_free(&self->fpga_file);
    dlpc_buffer_free(&self->recipe);
    for (uint32_t i = 0; i < plan->job->clip_count; i++)
        dlpc_buffer_free(&self->texts[i]);
    dlpc_buffer_free(&self->catalog_bytes);
}
