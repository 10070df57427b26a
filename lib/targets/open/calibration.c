#include "targets/open/calibration.h"

#include "base/bytes.h"
#include "base/error.h"
#include "config/measurement.h"
#include "targets/open/clip_text.h"
#include "targets/open/reader.h"

#include <stdlib.h>
#include <string.h>

static dlpc_status refuse_record(dlpc_error *error)
{
    return dlpc_openfmt_explain(DLPC_ROM_MALFORMED, error, "the record of its calibration");
}

/* The length of the recipe's first line, with its end, if that holds a measurement; otherwise 0. */
static uint32_t measurement_line_bytes(const dlpc_openfmt_catalog *catalog)
{
    const size_t key_bytes = strlen(DLPC_CALIBRATION_LINE);
    if (catalog->minor < DLPC_OPEN_MINOR_CALIBRATION || catalog->recipe_bytes < key_bytes ||
        memcmp(catalog->recipe, DLPC_CALIBRATION_LINE, key_bytes) != 0)
        return 0;
    const uint8_t *end = memchr(catalog->recipe, '\n', catalog->recipe_bytes);
    return end ? (uint32_t)(end + 1 - catalog->recipe) : catalog->recipe_bytes;
}

static uint32_t take_word(const uint8_t **at)
{
    *at += DLPC_CATALOG_WORD_BYTES;
    return dlpc_get32(*at - DLPC_CATALOG_WORD_BYTES);
}

/* Returns whether the format allows the lit times, since an update may write them into slots. */
static bool take_release_ticks(const uint8_t **at, uint32_t settle_ticks, dlpc_sequence *sequence)
{
    bool good = true;
    for (size_t led = 0; led < 3; led++)
        sequence->white_ticks[led] = take_word(at);
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        dlpc_slot *slot = &sequence->slots[i];
        slot->lit_ticks = take_word(at);
        good &=
            !slot->lit_ticks || (slot->led != DLPC_LED_NONE &&
                                 (uint64_t)settle_ticks + slot->lit_ticks <= slot->duration_ticks);
    }
    return good;
}

static dlpc_status read_release_record(dlpc_image *image, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    const dlpc_image_info *info = &image->info;
    const dlpc_span catalog = self->rom.catalog;
    size_t words = 1;
    for (uint32_t i = 0; i < info->sequence_count; i++)
        words += 3 + info->sequences[i].slot_count;
    if (words > catalog.bytes / DLPC_CATALOG_WORD_BYTES)
        return refuse_record(error);
    const uint8_t *at =
        image->data + catalog.address + catalog.bytes - words * DLPC_CATALOG_WORD_BYTES;
    self->release_sequences = calloc(info->sequence_count + 1, sizeof *self->release_sequences);
    if (!self->release_sequences)
        return dlpc_out_of_memory(error);
    const uint32_t minor = take_word(&at) + dlpc_openfmt_base(info->settings.profile);
    bool good = minor <= self->catalog.minor && minor >= dlpc_openfmt_base(info->settings.profile);
    self->catalog.minor = minor;
    for (uint32_t i = 0; i < info->sequence_count; i++) {
        self->release_sequences[i] = info->sequences[i];
        good &= take_release_ticks(&at, self->rom.settle_ticks, &self->release_sequences[i]);
    }
    for (uint32_t i = 0; i < info->clip_count; i++)
        self->entries[i].sequence = &self->release_sequences[info->clips[i].sequence];
    return good ? DLPC_OK : refuse_record(error);
}

static bool has_corrected_sequences(const dlpc_image *image, const dlpc_correction *correction)
{
    for (uint32_t i = 0; i < image->info.sequence_count; i++) {
        dlpc_sequence expected = dlpc_openfmt_reader_of(image)->release_sequences[i];
        dlpc_correction_apply(correction, &expected);
        if (!dlpc_openfmt_same_sequence(&expected, &image->info.sequences[i]))
            return false;
    }
    return true;
}

dlpc_status dlpc_openfmt_recover_release(dlpc_image *image, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    const uint32_t line_bytes = measurement_line_bytes(&self->catalog);
    if (!line_bytes)
        return DLPC_OK;
    char value[DLPC_VALUE_TEXT_BYTES];
    dlpc_measurement measured;
    if (!dlpc_find_line((const char *)self->catalog.recipe, line_bytes, DLPC_CALIBRATION_LINE,
                        value) ||
        !dlpc_measurement_scan(&measured, value))
        return refuse_record(error);
    self->catalog.recipe += line_bytes;
    self->catalog.recipe_bytes -= line_bytes;
    DLPC_TRY(read_release_record(image, error));
    dlpc_correction correction;
    dlpc_error unused; /* dlpc_openfmt_check_calibration() tells of it */
    correction.facts.intact =
        dlpc_correction_solve(&image->info.settings, &measured, &correction, &unused) == DLPC_OK &&
        has_corrected_sequences(image, &correction);
    image->info.calibration = correction.facts;
    image->release = correction.facts.intact ? &self->release_content : NULL;
    return DLPC_OK;
}

dlpc_status dlpc_openfmt_check_calibration(const dlpc_image *image, dlpc_error *error)
{
    const dlpc_calibration *calibration = &image->info.calibration;
    if (!calibration->present || calibration->intact)
        return DLPC_OK;
    dlpc_correction correction;
    if (dlpc_correction_solve(&image->info.settings, &calibration->measured, &correction, error) ==
        DLPC_OK)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its sequences are not what its recorded measurement gives; calibrate it "
                         "again with 'update --calibrate FILE'");
    dlpc_error_prefix(error, "its recorded measurement");
    return error->status;
}

/* The sequences of the job's clips must have been compiled. */
static bool has_colour_clip(const dlpc_openfmt_plan *self)
{
    const dlpc_openfmt_clip *kept = dlpc_openfmt_reader_of(self->plan.old)->entries;
    for (uint32_t i = 0; i < self->plan.listed_count; i++) {
        const dlpc_listed_clip clip = self->plan.listed[i];
        if (dlpc_sequence_mixes_white(clip.fresh >= 0 ? &self->sequences[clip.fresh]
                                                      : kept[clip.old].sequence))
            return true;
    }
    return false;
}

static dlpc_status name_file(dlpc_status status, const char *path, dlpc_error *error)
{
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s", path);
    return status;
}

dlpc_status dlpc_openfmt_plan_calibration(dlpc_openfmt_plan *self, dlpc_error *error)
{
    const dlpc_image *old = self->plan.old;
    const char *path = self->plan.measurement;
    if (!old || (!path && !old->info.calibration.present))
        return DLPC_OK;
    if (path && !has_colour_clip(self))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: all its clips are mono, so it has no white to correct; leave out "
                         "--calibrate",
                         old->path);
    dlpc_measurement measured = old->info.calibration.measured;
    DLPC_TRY(path ? dlpc_measurement_read(&measured, path, error)
                  : name_file(dlpc_openfmt_check_calibration(old, error), old->path, error));
    const dlpc_settings *release = &old->info.settings;
    dlpc_status status = dlpc_correction_solve(release, &measured, &self->correction, error);
    if (status == DLPC_OK && path)
        status = dlpc_correction_check_plausible(release, &self->correction.facts, error);
    return name_file(status, path ? path : old->path, error);
}

dlpc_status dlpc_openfmt_calibrate_catalog(dlpc_openfmt_plan *self, dlpc_error *error)
{
    if (!self->correction.facts.present)
        return DLPC_OK;
    dlpc_sequence *sequences = calloc(self->catalog.clip_count + 1, sizeof *sequences);
    if (!sequences)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < self->catalog.clip_count; i++) {
        sequences[i] = *self->entries[i].sequence;
        dlpc_correction_apply(&self->correction, &sequences[i]);
    }
    char measurement[DLPC_VALUE_TEXT_BYTES];
    dlpc_measurement_print(&self->correction.facts.measured, measurement);
    dlpc_openfmt_catalog unit = self->catalog;
    unit.measurement = measurement;
    unit.calibrated = sequences;
    dlpc_buffer_free(&self->catalog_bytes);
    dlpc_openfmt_catalog_write(&unit, &self->catalog_bytes);
    self->written_minor = dlpc_openfmt_written_minor(&unit);
    free(sequences);
    return self->catalog_bytes.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}
