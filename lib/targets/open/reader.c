#include "targets/open/reader.h"

#include "base/error.h"
#include "player/player.h"
#include "player/video/rebuild.h"
#include "targets/open/calibration.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_memory(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    memcpy(to, ((const dlpc_memory_flash *)flash)->data + address, count);
    return true;
}

void dlpc_memory_flash_init(dlpc_memory_flash *memory, const uint8_t *data, uint64_t bytes)
{
    *memory =
        (dlpc_memory_flash){{read_memory, bytes < UINT32_MAX ? (uint32_t)bytes : UINT32_MAX}, data};
}

dlpc_status dlpc_openfmt_explain(dlpc_result result, dlpc_error *error, const char *region, ...)
{
    if (result == DLPC_ROM_OK)
        return DLPC_OK;
    char name[512];
    va_list arguments;
    va_start(arguments, region);
    vsnprintf(name, sizeof name, region, arguments);
    va_end(arguments);
    const char *cause = "is damaged: it holds a value that the format does not allow";
    if (result == DLPC_ROM_TRUNCATED)
        cause = "is cut short: the file is truncated";
    else if (result == DLPC_ROM_BAD_CHECKSUM)
        cause = "is damaged: its checksum does not match";
    return dlpc_fail(error, DLPC_BAD_INPUT, "%s %s; copy or pack the image again", name, cause);
}

/* As under "Frame memory" in docs/controller.md. */
static uint32_t core_memory_bytes(const dlpc_image *image)
{
    enum {
        BURST_BYTES = 128
    };
    const dlpc_settings *settings = &image->info.settings;
    const dlpc_array *array = &settings->part.array;
    uint32_t planes = 0;
    uint32_t positions = 0;
    for (uint32_t i = 0; i < image->info.clip_count; i++) {
        const dlpc_sequence *sequence = &image->info.sequences[image->info.clips[i].sequence];
        planes = sequence->planes > planes ? sequence->planes : planes;
        const uint32_t rest = dlpc_openfmt_reader_of(image)->clips[i].rest_planes;
        planes = settings->profile == DLPC_PROFILE_VIDEO && rest > planes ? rest : planes;
        positions = sequence->positions > positions ? sequence->positions : positions;
    }
    const uint32_t bursts =
        (dlpc_plane_words(array) * DLPC_ROW_WORD_BYTES + BURST_BYTES - 1) / BURST_BYTES;
    const uint32_t picture = DLPC_VIDEO_CHANNELS * dlpc_video_whole_blocks(array->columns) *
                             dlpc_video_whole_blocks(array->rows);
    return 2 * planes * bursts * BURST_BYTES +
           (settings->profile == DLPC_PROFILE_VIDEO ? 2 * positions * picture + BURST_BYTES : 0);
}

uint32_t dlpc_openfmt_memory_bytes(const dlpc_image *image)
{
    const uint32_t player = dlpc_player_memory_bytes(&dlpc_openfmt_reader_of(image)->rom);
    const uint32_t core = player ? core_memory_bytes(image) : 0;
    return core > player ? core : player;
}

static dlpc_status allocate_frames(dlpc_image *image, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    if (self->current && self->previous)
        return DLPC_OK;
    uint32_t planes = 0;
    for (uint32_t i = 0; i < image->info.sequence_count; i++)
        if (image->info.sequences[i].planes > planes)
            planes = image->info.sequences[i].planes;
    /* A frame, which a `stream` player would not keep, and room for the rest planes before it. */
    const size_t plane_bytes = dlpc_plane_bytes(&image->info.settings.part.array);
    const size_t kept_bytes = dlpc_player_memory_bytes(&dlpc_openfmt_reader_of(image)->rom) / 2;
    const size_t bytes =
        (kept_bytes ? kept_bytes : planes * plane_bytes) + DLPC_OPEN_MAX_REST_PLANES * plane_bytes;
    if (!self->current)
        self->current = calloc(bytes, 1);
    if (!self->previous)
        self->previous = calloc(bytes, 1);
    return self->current && self->previous ? DLPC_OK : dlpc_out_of_memory(error);
}

/* Makes `current` hold frame `index`. It must hold the frame before, if the codec needs that. */
static dlpc_result step_to(dlpc_image *image, const dlpc_codec *codec, uint32_t index)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    const dlpc_rom_clip *clip = &self->clips[self->clip];
    const bool follows = self->loaded;
    const uint32_t shown = self->frame.record;
    self->loaded = false;
    dlpc_result result = dlpc_rom_get_frame(&self->rom, clip, index, &self->frame);
    if (result == DLPC_ROM_OK && !(follows && self->frame.record == shown)) {
        uint8_t *spare = self->previous;
        self->previous = self->current;
        self->current = spare;
        for (uint32_t i = 0; result == DLPC_ROM_OK && i < self->frame.count; i++)
            result = codec->decode(&self->decoder, &self->rom, clip, &self->frame, i, self->current,
                                   follows ? self->previous : NULL);
    }
    self->loaded = result == DLPC_ROM_OK;
    self->index = index;
    return result;
}

static dlpc_status read_frame(dlpc_image *image, uint32_t clip, uint32_t frame, dlpc_planes *planes,
                              dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    DLPC_TRY(allocate_frames(image, error));
    if (clip != self->clip || frame < self->index)
        self->loaded = false;
    self->clip = clip;
    const dlpc_codec *codec = dlpc_codec_of(image->info.settings.profile);
    const uint32_t next = self->loaded ? self->index + 1 : 0;
    const uint32_t first = codec->first_needed(&self->rom, &self->clips[clip], next, frame);
    while (!self->loaded || self->index != frame) {
        const uint32_t index = self->loaded && self->index >= first ? self->index + 1 : first;
        DLPC_TRY(dlpc_openfmt_explain(step_to(image, codec, index), error, "clip '%s', frame %u",
                                      image->info.clips[clip].name, index));
    }
    *planes = (dlpc_planes){self->current, self->clips[clip].sequence.planes, self->frame.record};
    return DLPC_OK;
}

/* Into `previous`, which no later frame needs. */
static dlpc_status read_rest(dlpc_image *image, uint32_t clip, dlpc_planes *planes,
                             dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    DLPC_TRY(allocate_frames(image, error));
    const dlpc_codec *codec = dlpc_codec_of(image->info.settings.profile);
    const size_t plane_bytes = dlpc_plane_bytes(&image->info.settings.part.array);
    dlpc_rom_frame rest;
    dlpc_result result = dlpc_rom_get_rest(&self->rom, &self->clips[clip], &rest);
    for (uint32_t i = 0; result == DLPC_ROM_OK && i < rest.count; i++)
        result = codec->decode_rest(&self->decoder, &self->rom, &self->clips[clip], rest.planes[i],
                                    self->previous + i * plane_bytes);
    *planes = (dlpc_planes){self->previous, rest.count, rest.record};
    return dlpc_openfmt_explain(result, error, "the rest pattern of clip '%s'",
                                image->info.clips[clip].name);
}

/* A frame's record follows the planes that it is first to use. */
static dlpc_status frame_bytes(dlpc_image *image, uint32_t clip, uint32_t *bytes, dlpc_error *error)
{
    dlpc_openfmt_reader *self = dlpc_openfmt_reader_of(image);
    uint32_t counted = 0;
    for (uint32_t i = 0; i < self->clips[clip].frames; i++) {
        dlpc_rom_frame frame;
        DLPC_TRY(dlpc_openfmt_explain(dlpc_rom_get_frame(&self->rom, &self->clips[clip], i, &frame),
                                      error, "clip '%s', frame %u", image->info.clips[clip].name,
                                      i));
        const uint32_t end = frame.record + frame.record_bytes;
        bytes[i] = end > counted ? end - counted : 0;
        counted += bytes[i];
    }
    return DLPC_OK;
}

static void destroy(dlpc_reader *reader)
{
    dlpc_openfmt_reader *self = (dlpc_openfmt_reader *)reader;
    free(self->entries);
    free(self->clips);
    free(self->release_sequences);
    free(self->current);
    free(self->previous);
    free(self);
}

dlpc_status dlpc_openfmt_attach(dlpc_image *image, const dlpc_settings *learned, dlpc_error *error)
{
    (void)learned;
    dlpc_openfmt_reader *self = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    dlpc_memory_flash_init(&self->memory, image->data, image->info.file_bytes);
    const dlpc_result result = dlpc_rom_open(&self->rom, &self->memory.flash);
    if (result == DLPC_ROM_NOT_FOUND) {
        free(self);
        return DLPC_OK;
    }
    self->reader = (dlpc_reader){read_frame, read_rest, frame_bytes, dlpc_openfmt_verify, destroy};
    image->reader = &self->reader;
    if (result == DLPC_ROM_TOO_NEW)
        return dlpc_fail(
            error, DLPC_BAD_INPUT,
            "it has format %u.%u, and this release reads up to %d.x; use a newer dlpc-pack",
            self->rom.major, self->rom.minor, DLPC_ROM_NEWEST_MAJOR);
    DLPC_TRY(dlpc_openfmt_explain(result, error, "the header or its catalog"));
    DLPC_TRY(dlpc_openfmt_describe(image, error));
    return dlpc_openfmt_recover_release(image, error);
}
