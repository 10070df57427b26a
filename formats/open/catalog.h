/* Writes the open format's catalog and header. */
#ifndef DLPC_FORMATS_OPEN_CATALOG_H
#define DLPC_FORMATS_OPEN_CATALOG_H

#include "base/buffer.h"
#include "dlpc/settings.h"
#include "formats/open/layout.h"

/* A clip's entry. It borrows the name, the sequence and the settings. */
typedef struct dlpc_openfmt_clip {
    const char *name;
    const dlpc_sequence *sequence;
    uint32_t address;
    uint32_t bytes;
    uint32_t crc;
    uint32_t frames;
    uint32_t frame_table;
    uint32_t rest_record;
    uint32_t rest_ms;
    uint32_t rest_planes;
    bool loop;
    double fps;
    double quality;
    dlpc_duty_range duty;
    dlpc_duty_range rest_duty;
    /* Version 1.1 adds these, and the sequence's light gain and ticks of white. */
    const char *settings; /* NULL if they are not known */
    uint32_t settings_bytes;
    uint32_t repeat;
    uint32_t then; /* a clip, or DLPC_CLIP_NO_THEN */
} dlpc_openfmt_clip;

/* Everything is borrowed. */
typedef struct dlpc_openfmt_catalog {
    uint32_t minor; /* of the version that the release needs, as dlpc_rom_revision() counts */
    const dlpc_settings *settings;
    const uint8_t *recipe;
    uint32_t recipe_bytes;
    uint32_t limit_c;
    uint32_t load_ticks;
    uint32_t settle_ticks;
    uint32_t first_header;
    uint32_t fpga_bytes;
    uint32_t fpga_crc;
    const dlpc_openfmt_clip *clips;
    uint32_t clip_count;
    int32_t autoplay;
    const dlpc_metadata *metadata;
    uint32_t metadata_count;
    /* A calibrated unit has these two; the clips' own sequences are then the release's. */
    const char *measurement;
    const dlpc_sequence *calibrated; /* one for each clip */
} dlpc_openfmt_catalog;

/* What a catalog's `minor` is more than the minor version that is written. */
static inline uint32_t dlpc_openfmt_base(dlpc_profile profile)
{
    return profile == DLPC_PROFILE_VIDEO ? DLPC_OPEN_VIDEO_BASE : 0;
}

/* As the catalog states it. */
uint8_t dlpc_openfmt_grid(const dlpc_array *array);

static inline uint32_t dlpc_openfmt_written_minor(const dlpc_openfmt_catalog *catalog)
{
    return catalog->calibrated ? DLPC_OPEN_MINOR_CALIBRATION : catalog->minor;
}

/* Fills an empty buffer; check its `failed`. Equal sequences are stored once. The bytes do not
 * depend on where the catalog lies, nor their number on where the clips do. Returns the offset at
 * which its tables end and its texts begin. */
size_t dlpc_openfmt_catalog_write(const dlpc_openfmt_catalog *catalog, dlpc_buffer *bytes);

/* Whether two clips with these sequences share one entry. */
bool dlpc_openfmt_same_sequence(const dlpc_sequence *a, const dlpc_sequence *b);

void dlpc_openfmt_header_write(uint8_t header[DLPC_HEADER_BYTES], dlpc_profile profile,
                               uint32_t minor, uint32_t own_address, uint32_t catalog_address,
                               const dlpc_buffer *catalog);

#endif
