/* Turns the catalog, as the player reads it, into the image's description. */
#include "targets/open/reader.h"

#include "base/bytes.h"
#include "base/error.h"
#include "base/geometry.h"
#include "config/recipe.h"
#include "formats/bitstream/bitstream.h"
#include "targets/open/clip_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static dlpc_status check_catalog(dlpc_result result, dlpc_error *error)
{
    return dlpc_openfmt_explain(result, error, "the catalog");
}

static dlpc_status require(bool good, dlpc_error *error)
{
    return check_catalog(good ? DLPC_ROM_OK : DLPC_ROM_MALFORMED, error);
}

static const char *text_at(const dlpc_image *image, dlpc_span span)
{
    return (const char *)image->data + span.address;
}

/* The recipe's figure if it gives these ticks, since it is the finer one. */
static uint32_t ns_of(uint32_t ticks, uint32_t tick_hz, uint32_t recipe_ns)
{
    if (((uint64_t)recipe_ns * tick_hz + 999999999) / 1000000000 == ticks)
        return recipe_ns;
    const uint64_t ns = ticks * UINT64_C(1000000000) / tick_hz;
    return ns < UINT32_MAX ? (uint32_t)ns : UINT32_MAX;
}

/* What the player goes by wins over the recipe. */
static dlpc_status describe_settings(dlpc_image *image, const dlpc_rom *rom, dlpc_error *error)
{
    dlpc_settings *settings = &image->info.settings;
    dlpc_part *part = &settings->part;
    DLPC_TRY(dlpc_recipe_read(settings, text_at(image, rom->recipe), rom->recipe.bytes, error));
    snprintf(part->name, sizeof part->name, "%.*s", (int)rom->part.bytes,
             text_at(image, rom->part));
    part->array =
        (dlpc_array){rom->columns, rom->rows,
                     rom->grid == DLPC_OPEN_ORTHOGONAL ? DLPC_GRID_ORTHOGONAL : DLPC_GRID_DIAMOND,
                     rom->grid == DLPC_OPEN_DIAMOND_ODD_LEFT};
    if (!part->picture_width || !part->picture_height) {
        part->picture_width = (uint32_t)lround(dlpc_array_width(&part->array));
        part->picture_height = (uint32_t)lround(dlpc_array_height(&part->array));
    }
    part->tick_hz = rom->tick_hz;
    part->load_ns = ns_of(rom->load_ticks, rom->tick_hz, part->load_ns);
    part->settle_ns = ns_of(rom->settle_ticks, rom->tick_hz, part->settle_ns);
    settings->flash.sector_bytes = rom->sector_bytes;
    settings->flash.read_bytes_per_s = rom->read_bytes_per_s;
    settings->profile = (dlpc_profile)rom->profile;
    settings->target = DLPC_TARGET_OPEN;
    return DLPC_OK;
}

static dlpc_status describe_sequence(const dlpc_rom *rom, uint32_t index, dlpc_sequence *out,
                                     dlpc_error *error)
{
    dlpc_rom_sequence sequence;
    DLPC_TRY(check_catalog(dlpc_rom_get_sequence(rom, index, &sequence), error));
    out->tick_hz = rom->tick_hz;
    out->frame_ticks = sequence.frame_ticks;
    out->planes = sequence.planes;
    out->positions = sequence.positions;
    out->slot_count = sequence.slot_count;
    uint64_t ticks = 0;
    for (uint32_t i = 0; i < sequence.slot_count; i++) {
        dlpc_rom_slot slot;
        DLPC_TRY(check_catalog(dlpc_rom_get_slot(rom, &sequence, i, &slot), error));
        out->slots[i] = (dlpc_slot){slot.duration_ticks, slot.lit_ticks, slot.plane,
                                    slot.position,       slot.invert,    (dlpc_led)slot.led};
        ticks += slot.duration_ticks;
    }
    return require(ticks == sequence.frame_ticks, error);
}

static dlpc_duty_range duty_at(const uint8_t *at)
{
    return (dlpc_duty_range){dlpc_get16(at) / 100.0, dlpc_get16(at + 2) / 100.0};
}

/* The fields of a clip's entry that version 1.1 added for tools. */
static dlpc_status describe_clip_1_1(dlpc_image *image, uint32_t index, const uint8_t *at,
                                     dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    dlpc_clip_info *info = &image->info.clips[index];
    dlpc_sequence *sequence = &image->info.sequences[info->sequence];
    const uint32_t gain = dlpc_get32(at + DLPC_CLIP_AT_LIGHT_GAIN);
    info->light_gain = sequence->light_gain = gain ? (double)gain / DLPC_CLIP_UNIT_GAIN : 1;
    for (size_t led = 0; led < 3; led++)
        sequence->white_ticks[led] = dlpc_get32(at + DLPC_CLIP_AT_WHITE_TICKS + 4 * led);
    const uint32_t offset = dlpc_get32(at + DLPC_CLIP_AT_SETTINGS);
    const uint32_t bytes = dlpc_get32(at + DLPC_CLIP_AT_SETTINGS + 4);
    DLPC_TRY(require((uint64_t)offset + bytes <= self->rom.catalog.bytes, error));
    if (!offset)
        return DLPC_OK;
    self->entries[index].settings = text_at(image, self->rom.catalog) + offset;
    self->entries[index].settings_bytes = bytes;
    dlpc_clip_text_read(info, self->entries[index].settings, bytes);
    return DLPC_OK;
}

static dlpc_status describe_clip(dlpc_image *image, uint32_t index, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    dlpc_rom_clip *clip = &self->clips[index];
    DLPC_TRY(check_catalog(dlpc_rom_get_clip(&self->rom, index, clip), error));
    const uint8_t *at = image->data + self->rom.clips + (size_t)index * self->rom.clip_stride;
    const uint32_t milli_fps = dlpc_get32(at + DLPC_CLIP_AT_MILLI_FPS);
    DLPC_TRY(require(clip->name.bytes <= DLPC_MAX_NAME_BYTES && clip->frames <= DLPC_MAX_FRAMES &&
                         milli_fps > 0,
                     error));
    dlpc_clip_info *info = &image->info.clips[image->info.clip_count++];
    *info = (dlpc_clip_info){.name = strndup(text_at(image, clip->name), clip->name.bytes),
                             .address = clip->body.address,
                             .bytes = clip->body.bytes,
                             .frames = clip->frames,
                             .fps = milli_fps / 1000.0,
                             .sequence = clip->sequence_index,
                             .loop = clip->loop,
                             .quality = dlpc_get16(at + DLPC_CLIP_AT_QUALITY) / 100.0,
                             .duty = duty_at(at + DLPC_CLIP_AT_DUTY),
                             .rest_planes = clip->rest_planes,
                             .rest_s = clip->rest_ms / 1000.0,
                             .rest_duty = duty_at(at + DLPC_CLIP_AT_DUTY + 4),
                             .repeat = clip->repeat,
                             .then = clip->then == DLPC_CLIP_NO_THEN ? -1 : clip->then,
                             .light_gain = 1,
                             .settings = image->info.settings};
    if (!info->name)
        return dlpc_out_of_memory(error);
    self->entries[index] = (dlpc_openfmt_clip){.name = info->name,
                                               .sequence = &image->info.sequences[info->sequence],
                                               .address = info->address,
                                               .bytes = info->bytes,
                                               .crc = clip->crc,
                                               .frames = clip->frames,
                                               .frame_table = clip->frame_table,
                                               .rest_record = clip->rest_record,
                                               .rest_ms = clip->rest_ms,
                                               .rest_planes = clip->rest_planes,
                                               .loop = clip->loop,
                                               .fps = info->fps,
                                               .quality = info->quality,
                                               .duty = info->duty,
                                               .rest_duty = info->rest_duty,
                                               .repeat = clip->repeat,
                                               .then = clip->then};
    info->look = dlpc_look_of(&info->settings, info->quality);
    if (dlpc_rom_is_1_1(&self->rom))
        DLPC_TRY(describe_clip_1_1(image, index, at, error));
    if ((uint64_t)info->address + info->bytes > image->info.file_bytes)
        return dlpc_openfmt_explain(DLPC_ROM_TRUNCATED, error, "clip '%s'", info->name);
    return dlpc_image_add_region(image, "clip", info->name, info->address, info->bytes, error);
}

static dlpc_status describe_metadata(dlpc_image *image, dlpc_span span, dlpc_error *error)
{
    const char *text = text_at(image, span);
    size_t words = 0;
    for (uint32_t i = 0; i < span.bytes; i++)
        words += text[i] == '\0';
    DLPC_TRY(require(words % 2 == 0 && (!span.bytes || !text[span.bytes - 1]), error));
    image->info.metadata = calloc(words / 2 + 1, sizeof *image->info.metadata);
    if (!image->info.metadata)
        return dlpc_out_of_memory(error);
    while (image->info.metadata_count < words / 2) {
        dlpc_metadata *pair = &image->info.metadata[image->info.metadata_count++];
        const char *value = text + strlen(text) + 1;
        *pair = (dlpc_metadata){strdup(text), strdup(value)};
        if (!pair->key || !pair->value)
            return dlpc_out_of_memory(error);
        text = value + strlen(value) + 1;
    }
    return DLPC_OK;
}

static dlpc_status describe_regions(dlpc_image *image, const dlpc_rom *rom, dlpc_error *error)
{
    const bool follows = rom->catalog.address == rom->header + DLPC_HEADER_BYTES;
    const uint32_t bytes = DLPC_HEADER_BYTES + (follows ? rom->catalog.bytes : 0);
    if (rom->fpga_bytes)
        DLPC_TRY(dlpc_image_add_region(image, "bitstream", NULL, 0, rom->fpga_bytes, error));
    DLPC_TRY(dlpc_image_add_region(image, "header", NULL, rom->first_header, bytes, error));
    DLPC_TRY(dlpc_image_add_region(image, "header", "copy", rom->first_header + rom->sector_bytes,
                                   bytes, error));
    if (follows)
        return DLPC_OK;
    return dlpc_image_add_region(image, "catalog", NULL, rom->catalog.address, rom->catalog.bytes,
                                 error);
}

dlpc_status dlpc_openfmt_describe(dlpc_image *image, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    const dlpc_rom *rom = &self->rom;
    dlpc_image_info *info = &image->info;
    DLPC_TRY(
        require(rom->clip_count <= DLPC_MAX_CLIPS && rom->sequence_count <= DLPC_MAX_CLIPS, error));
    info->target = DLPC_TARGET_OPEN;
    snprintf(info->format_version, sizeof info->format_version, "%u.%u", rom->major, rom->minor);
    info->fpga_bytes = rom->fpga_bytes;
    info->fpga_device = dlpc_bitstream_device(image->data, rom->fpga_bytes);
    info->autoplay = rom->autoplay == DLPC_OPEN_NO_AUTOPLAY ? -1 : rom->autoplay;
    info->sequences = calloc(rom->sequence_count + 1U, sizeof *info->sequences);
    info->clips = calloc(rom->clip_count + 1U, sizeof *info->clips);
    self->clips = calloc(rom->clip_count + 1U, sizeof *self->clips);
    self->entries = calloc(rom->clip_count + 1U, sizeof *self->entries);
    if (!info->sequences || !info->clips || !self->clips || !self->entries)
        return dlpc_out_of_memory(error);
    DLPC_TRY(describe_settings(image, rom, error));
    for (uint32_t i = 0; i < rom->sequence_count; i++)
        DLPC_TRY(describe_sequence(rom, i, &info->sequences[info->sequence_count++], error));
    for (uint32_t i = 0; i < rom->clip_count; i++)
        DLPC_TRY(describe_clip(image, i, error));
    DLPC_TRY(describe_metadata(image, rom->metadata, error));
    self->catalog =
        (dlpc_openfmt_catalog){.minor = dlpc_rom_is_1_1(rom) ? dlpc_rom_revision(rom) : 0,
                               .settings = &info->settings,
                               .recipe = image->data + rom->recipe.address,
                               .recipe_bytes = rom->recipe.bytes,
                               .limit_c = rom->limit_c,
                               .load_ticks = rom->load_ticks,
                               .settle_ticks = rom->settle_ticks,
                               .first_header = rom->first_header,
                               .fpga_bytes = rom->fpga_bytes,
                               .fpga_crc = rom->fpga_crc,
                               .clips = self->entries,
                               .clip_count = info->clip_count,
                               .autoplay = info->autoplay,
                               .metadata = info->metadata,
                               .metadata_count = info->metadata_count};
    return describe_regions(image, rom, error);
}
