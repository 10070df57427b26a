#include "formats/open/catalog.h"

#include "base/bytes.h"
#include "base/slot.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

_Static_assert((int)DLPC_MAX_COLUMNS <= DLPC_OPEN_MAX_COLUMNS &&
                   (int)DLPC_MAX_ROWS <= DLPC_OPEN_MAX_ROWS &&
                   (int)DLPC_MAX_PLANES == DLPC_OPEN_MAX_PLANES &&
                   (int)DLPC_MAX_SLOTS == DLPC_OPEN_MAX_SLOTS,
               "the tool's limits must be the format's");
_Static_assert((DLPC_CATALOG_BYTES | DLPC_CLIP_BYTES | DLPC_CLIP_BYTES_1_1 | DLPC_SEQUENCE_BYTES |
                DLPC_SLOT_BYTES) %
                       DLPC_CATALOG_WORD_BYTES ==
                   0,
               "the tables come before any text, and must stay aligned");

static uint32_t scaled(double value, double by)
{
    return (uint32_t)llround(value * by);
}

static uint32_t gain_of(const dlpc_sequence *sequence)
{
    return sequence->light_gain > 0 ? scaled(sequence->light_gain, DLPC_CLIP_UNIT_GAIN)
                                    : DLPC_CLIP_UNIT_GAIN;
}

static uint32_t entry_bytes(const dlpc_openfmt_catalog *catalog)
{
    return dlpc_openfmt_written_minor(catalog) ? DLPC_CLIP_BYTES_1_1 : DLPC_CLIP_BYTES;
}

static const dlpc_sequence *played_sequence(const dlpc_openfmt_catalog *catalog, uint32_t clip)
{
    return catalog->calibrated ? &catalog->calibrated[clip] : catalog->clips[clip].sequence;
}

/* Where a clip's entry lies in the catalog. */
static size_t entry_at(const dlpc_openfmt_catalog *catalog, uint32_t clip)
{
    return DLPC_CATALOG_BYTES + (size_t)clip * entry_bytes(catalog);
}

bool dlpc_openfmt_same_sequence(const dlpc_sequence *a, const dlpc_sequence *b)
{
    bool same = a->planes == b->planes && a->slot_count == b->slot_count &&
                gain_of(a) == gain_of(b) &&
                memcmp(a->white_ticks, b->white_ticks, sizeof a->white_ticks) == 0;
    for (uint32_t i = 0; same && i < a->slot_count; i++)
        same = dlpc_same_slot(&a->slots[i], &b->slots[i]);
    return same;
}

/* Appends a text, and points the field at `field` to it. */
static void put_text(dlpc_buffer *out, size_t field, const uint8_t *text, size_t bytes)
{
    const size_t offset = out->bytes;
    dlpc_buffer_append(out, text, bytes);
    if (out->failed)
        return;
    dlpc_put32(out->data + field, (uint32_t)offset);
    dlpc_put32(out->data + field + 4, (uint32_t)bytes);
}

static void put_sequence(dlpc_buffer *out, size_t entry, const dlpc_sequence *sequence)
{
    const size_t offset = out->bytes;
    uint8_t *at = dlpc_buffer_extend(out, (size_t)sequence->slot_count * DLPC_SLOT_BYTES);
    if (!at)
        return;
    for (uint32_t i = 0; i < sequence->slot_count; i++, at += DLPC_SLOT_BYTES) {
        const dlpc_slot *slot = &sequence->slots[i];
        dlpc_put32(at + DLPC_SLOT_AT_DURATION_TICKS, slot->duration_ticks);
        dlpc_put32(at + DLPC_SLOT_AT_LIT_TICKS, slot->lit_ticks);
        at[DLPC_SLOT_AT_PLANE] = slot->plane;
        at[DLPC_SLOT_AT_LED] = (uint8_t)slot->led;
        at[DLPC_SLOT_AT_INVERT] = slot->invert;
        at[DLPC_SLOT_AT_POSITION] = slot->position;
    }
    at = out->data + entry;
    dlpc_put32(at + DLPC_SEQUENCE_AT_SLOTS, (uint32_t)offset);
    dlpc_put32(at + DLPC_SEQUENCE_AT_FRAME_TICKS, sequence->frame_ticks);
    dlpc_put16(at + DLPC_SEQUENCE_AT_SLOT_COUNT, sequence->slot_count);
    at[DLPC_SEQUENCE_AT_PLANES] = (uint8_t)sequence->planes;
    at[DLPC_SEQUENCE_AT_POSITIONS] = (uint8_t)sequence->positions;
}

static void put_clip(uint8_t *at, const dlpc_openfmt_clip *clip, uint32_t sequence)
{
    dlpc_put32(at + DLPC_CLIP_AT_ADDRESS, clip->address);
    dlpc_put32(at + DLPC_CLIP_AT_BYTES, clip->bytes);
    dlpc_put32(at + DLPC_CLIP_AT_CRC, clip->crc);
    dlpc_put32(at + DLPC_CLIP_AT_FRAMES, clip->frames);
    dlpc_put32(at + DLPC_CLIP_AT_FRAME_TABLE, clip->frame_table);
    dlpc_put32(at + DLPC_CLIP_AT_REST_RECORD, clip->rest_record);
    dlpc_put32(at + DLPC_CLIP_AT_REST_MS, clip->rest_ms);
    dlpc_put16(at + DLPC_CLIP_AT_SEQUENCE, sequence);
    at[DLPC_CLIP_AT_FLAGS] = clip->loop ? DLPC_CLIP_LOOPS : 0;
    at[DLPC_CLIP_AT_REST_PLANES] = (uint8_t)clip->rest_planes;
    dlpc_put32(at + DLPC_CLIP_AT_MILLI_FPS, scaled(clip->fps, 1000));
    dlpc_put16(at + DLPC_CLIP_AT_DUTY, scaled(clip->duty.min, 100));
    dlpc_put16(at + DLPC_CLIP_AT_DUTY + 2, scaled(clip->duty.max, 100));
    dlpc_put16(at + DLPC_CLIP_AT_DUTY + 4, scaled(clip->rest_duty.min, 100));
    dlpc_put16(at + DLPC_CLIP_AT_DUTY + 6, scaled(clip->rest_duty.max, 100));
    dlpc_put16(at + DLPC_CLIP_AT_QUALITY, scaled(clip->quality, 100));
}

static void put_clip_1_1(uint8_t *at, const dlpc_openfmt_clip *clip, const dlpc_sequence *played)
{
    dlpc_put32(at + DLPC_CLIP_AT_LIGHT_GAIN, gain_of(played));
    dlpc_put16(at + DLPC_CLIP_AT_REPEAT, clip->repeat);
    dlpc_put16(at + DLPC_CLIP_AT_THEN, clip->then);
    for (size_t led = 0; led < 3; led++)
        dlpc_put32(at + DLPC_CLIP_AT_WHITE_TICKS + 4 * led, played->white_ticks[led]);
}

_Static_assert((int)DLPC_PROFILE_STREAM == DLPC_OPEN_STREAM &&
                   (int)DLPC_PROFILE_STORE == DLPC_OPEN_STORE &&
                   (int)DLPC_PROFILE_VIDEO == DLPC_OPEN_VIDEO,
               "a profile is stored as its number");

uint8_t dlpc_openfmt_grid(const dlpc_array *array)
{
    if (array->grid == DLPC_GRID_ORTHOGONAL)
        return DLPC_OPEN_ORTHOGONAL;
    return array->odd_rows_left ? DLPC_OPEN_DIAMOND_ODD_LEFT : DLPC_OPEN_DIAMOND_ODD_RIGHT;
}

static void put_summary(uint8_t *at, const dlpc_openfmt_catalog *catalog)
{
    const dlpc_settings *settings = catalog->settings;
    at[DLPC_CATALOG_AT_PROFILE] = (uint8_t)settings->profile;
    at[DLPC_CATALOG_AT_GRID] = dlpc_openfmt_grid(&settings->part.array);
    dlpc_put16(at + DLPC_CATALOG_AT_COLUMNS, settings->part.array.columns);
    dlpc_put16(at + DLPC_CATALOG_AT_ROWS, settings->part.array.rows);
    dlpc_put16(at + DLPC_CATALOG_AT_LIMIT_C, catalog->limit_c);
    dlpc_put32(at + DLPC_CATALOG_AT_TICK_HZ, settings->part.tick_hz);
    dlpc_put32(at + DLPC_CATALOG_AT_LOAD_TICKS, catalog->load_ticks);
    dlpc_put32(at + DLPC_CATALOG_AT_SETTLE_TICKS, catalog->settle_ticks);
    dlpc_put32(at + DLPC_CATALOG_AT_READ_BYTES_PER_S, settings->flash.read_bytes_per_s);
    dlpc_put32(at + DLPC_CATALOG_AT_SECTOR_BYTES, settings->flash.sector_bytes);
    dlpc_put32(at + DLPC_CATALOG_AT_FIRST_HEADER, catalog->first_header);
    dlpc_put32(at + DLPC_CATALOG_AT_FPGA_BYTES, catalog->fpga_bytes);
    dlpc_put32(at + DLPC_CATALOG_AT_FPGA_CRC, catalog->fpga_crc);
    dlpc_put16(at + DLPC_CATALOG_AT_CLIP_COUNT, catalog->clip_count);
    dlpc_put16(at + DLPC_CATALOG_AT_CLIP_STRIDE, entry_bytes(catalog));
    dlpc_put32(at + DLPC_CATALOG_AT_CLIPS, DLPC_CATALOG_BYTES);
    dlpc_put16(at + DLPC_CATALOG_AT_AUTOPLAY,
               catalog->autoplay < 0 ? DLPC_OPEN_NO_AUTOPLAY : (uint32_t)catalog->autoplay);
}

static void put_recipe(dlpc_buffer *out, const dlpc_openfmt_catalog *catalog)
{
    dlpc_buffer recipe = {0};
    if (catalog->calibrated)
        dlpc_buffer_printf(&recipe, DLPC_CALIBRATION_LINE "%s\n", catalog->measurement);
    dlpc_buffer_append(&recipe, catalog->recipe, catalog->recipe_bytes);
    out->failed |= recipe.failed;
    put_text(out, DLPC_CATALOG_AT_RECIPE, recipe.data, recipe.bytes);
    dlpc_buffer_free(&recipe);
}

static void put_texts(dlpc_buffer *out, const dlpc_openfmt_catalog *catalog)
{
    for (uint32_t i = 0; i < catalog->clip_count; i++)
        put_text(out, entry_at(catalog, i) + DLPC_CLIP_AT_NAME,
                 (const uint8_t *)catalog->clips[i].name, strlen(catalog->clips[i].name));
    const char *part = catalog->settings->part.name;
    put_text(out, DLPC_CATALOG_AT_PART, (const uint8_t *)part, strlen(part));
    dlpc_buffer pairs = {0};
    for (uint32_t i = 0; i < catalog->metadata_count; i++)
        dlpc_buffer_printf(&pairs, "%s%c%s%c", catalog->metadata[i].key, 0,
                           catalog->metadata[i].value, 0);
    out->failed |= pairs.failed;
    put_text(out, DLPC_CATALOG_AT_METADATA, pairs.data, pairs.bytes);
    dlpc_buffer_free(&pairs);
    put_recipe(out, catalog);
    for (uint32_t i = 0; catalog->minor && i < catalog->clip_count; i++)
        if (catalog->clips[i].settings)
            put_text(out, entry_at(catalog, i) + DLPC_CLIP_AT_SETTINGS,
                     (const uint8_t *)catalog->clips[i].settings, catalog->clips[i].settings_bytes);
}

static void put_word(dlpc_buffer *out, uint32_t word)
{
    uint8_t *at = dlpc_buffer_extend(out, DLPC_CATALOG_WORD_BYTES);
    if (at)
        dlpc_put32(at, word);
}

static void put_release_ticks(dlpc_buffer *out, const dlpc_sequence *release)
{
    for (size_t led = 0; led < 3; led++)
        put_word(out, release->white_ticks[led]);
    for (uint32_t i = 0; i < release->slot_count; i++)
        put_word(out, release->slots[i].lit_ticks);
}

size_t dlpc_openfmt_catalog_write(const dlpc_openfmt_catalog *catalog, dlpc_buffer *bytes)
{
    const dlpc_openfmt_clip *clips = catalog->clips;
    uint32_t first_clip[DLPC_MAX_CLIPS]; /* to use each sequence */
    uint32_t count = 0;
    const size_t table = entry_at(catalog, catalog->clip_count);
    bytes->failed |= catalog->clip_count > DLPC_MAX_CLIPS;
    uint8_t *at = dlpc_buffer_extend(bytes, table);
    if (!at)
        return 0;
    put_summary(at, catalog);
    for (uint32_t i = 0; i < catalog->clip_count; i++) {
        uint32_t index = 0;
        while (index < count &&
               !dlpc_openfmt_same_sequence(clips[first_clip[index]].sequence, clips[i].sequence))
            index++;
        if (index == count)
            first_clip[count++] = i;
        put_clip(at + entry_at(catalog, i), &clips[i], index);
        if (dlpc_openfmt_written_minor(catalog))
            put_clip_1_1(at + entry_at(catalog, i), &clips[i], played_sequence(catalog, i));
    }
    dlpc_put16(at + DLPC_CATALOG_AT_SEQUENCE_COUNT, count);
    dlpc_put32(at + DLPC_CATALOG_AT_SEQUENCES, (uint32_t)table);
    dlpc_buffer_extend(bytes, (size_t)count * DLPC_SEQUENCE_BYTES);
    for (uint32_t i = 0; i < count; i++)
        put_sequence(bytes, table + (size_t)i * DLPC_SEQUENCE_BYTES,
                     played_sequence(catalog, first_clip[i]));
    const size_t tables_end = bytes->bytes;
    put_texts(bytes, catalog);
    if (catalog->calibrated) {
        put_word(bytes, catalog->minor - dlpc_openfmt_base(catalog->settings->profile));
        for (uint32_t i = 0; i < count; i++)
            put_release_ticks(bytes, clips[first_clip[i]].sequence);
    }
    return tables_end;
}

void dlpc_openfmt_header_write(uint8_t header[DLPC_HEADER_BYTES], dlpc_profile profile,
                               uint32_t minor, uint32_t own_address, uint32_t catalog_address,
                               const dlpc_buffer *catalog)
{
    for (size_t i = 0; i < DLPC_HEADER_AT_MAJOR; i++)
        header[i] = (uint8_t)DLPC_OPEN_MAGIC[i];
    dlpc_put16(header + DLPC_HEADER_AT_MAJOR,
               profile == DLPC_PROFILE_VIDEO ? DLPC_OPEN_VIDEO_MAJOR : DLPC_OPEN_MAJOR);
    dlpc_put16(header + DLPC_HEADER_AT_MINOR, minor - dlpc_openfmt_base(profile));
    dlpc_put32(header + DLPC_HEADER_AT_OWN_ADDRESS, own_address);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_ADDRESS, catalog_address);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_BYTES, (uint32_t)catalog->bytes);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_CRC,
               (uint32_t)crc32_z(0, catalog->data, catalog->bytes));
    dlpc_put32(header + DLPC_HEADER_AT_CRC, (uint32_t)crc32_z(0, header, DLPC_HEADER_AT_CRC));
}
