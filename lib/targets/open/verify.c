/* `verify` for the open format: every checksum, the calibration, every frame, and the timing proof.
 */
#include "targets/open/reader.h"

#include "base/bytes.h"
#include "base/error.h"
#include "targets/common/content.h"
#include "targets/open/calibration.h"
#include "targets/open/layout.h"
#include "targets/open/timing/proof.h"

#include <string.h>

typedef struct check {
    dlpc_image *image;
    dlpc_openfmt_reader *reader;
    dlpc_observer *observer;
    dlpc_verdict *verdict;
    uint64_t total_frames;
} check;

static bool is_erased(const dlpc_image *image, uint64_t address, uint32_t bytes)
{
    bool erased = address + bytes <= image->info.file_bytes;
    for (uint32_t i = 0; erased && i < bytes; i++)
        erased = image->data[address + i] == 0xFF;
    return erased;
}

/* A write that lost power leaves its last bytes erased. No flipped bit looks like that. */
static bool is_unfinished(const dlpc_image *image, uint32_t address)
{
    if ((uint64_t)address + DLPC_HEADER_BYTES > image->info.file_bytes)
        return false;
    const uint8_t *header = image->data + address;
    if (dlpc_crc32(0, header, DLPC_HEADER_AT_CRC) != dlpc_get32(header + DLPC_HEADER_AT_CRC))
        return is_erased(image, address + DLPC_HEADER_AT_CRC, 4);
    const uint64_t end = (uint64_t)dlpc_get32(header + DLPC_HEADER_AT_CATALOG_ADDRESS) +
                         dlpc_get32(header + DLPC_HEADER_AT_CATALOG_BYTES);
    return end >= 4 && is_erased(image, end - 4, 4);
}

static dlpc_status check_other_header(check *self, dlpc_error *error)
{
    const dlpc_rom *rom = &self->reader->rom;
    const uint32_t address = dlpc_spare_header(rom);
    dlpc_rom other;
    const dlpc_result result = dlpc_rom_open_at(&other, rom->flash, address);
    const uint8_t *data = self->image->data;
    if (result == DLPC_ROM_OK && other.catalog.bytes == rom->catalog.bytes &&
        memcmp(data + other.catalog.address, data + rom->catalog.address, rom->catalog.bytes) == 0)
        return DLPC_OK;
    if (result != DLPC_ROM_OK && !is_unfinished(self->image, address))
        return dlpc_openfmt_explain(result, error, "the header at 0x%X or its catalog", address);
    dlpc_warn(self->observer, DLPC_WARN_INTERRUPTED_UPDATE,
              "%s: an update was interrupted, so the header at 0x%X is not in use; the image plays "
              "from the one at 0x%X; run the update again",
              self->image->path, address, rom->header);
    return DLPC_OK;
}

static dlpc_status check_regions(check *self, dlpc_error *error)
{
    const dlpc_rom *rom = &self->reader->rom;
    const dlpc_image_info *info = &self->image->info;
    DLPC_TRY(check_other_header(self, error));
    DLPC_TRY(dlpc_openfmt_explain(
        dlpc_rom_check_span(rom, (dlpc_span){0, rom->fpga_bytes}, rom->fpga_crc), error,
        "the FPGA bitstream"));
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_rom_clip *clip = &self->reader->clips[i];
        if (dlpc_flash_has_crc(self->image, clip->body.address, clip->body.bytes, clip->crc))
            continue;
        DLPC_TRY(dlpc_openfmt_explain(
            dlpc_rom_check_span(rom, clip->body, clip->crc), error, "clip '%s' (0x%X to 0x%X)",
            info->clips[i].name, clip->body.address, clip->body.address + clip->body.bytes - 1));
    }
    for (uint32_t i = 1; i < info->region_count; i++)
        if ((uint64_t)info->regions[i - 1].address + info->regions[i - 1].bytes >
            info->regions[i].address)
            return dlpc_fail(error, DLPC_BAD_INPUT, "%s overlaps %s; pack the image again",
                             info->regions[i - 1].name, info->regions[i].name);
    return DLPC_OK;
}

static dlpc_status play_clip(check *self, uint32_t clip, dlpc_error *error)
{
    dlpc_image *image = self->image;
    const dlpc_clip_info *info = &image->info.clips[clip];
    dlpc_planes planes = {0};
    for (uint32_t frame = 0; frame < info->frames; frame++) {
        dlpc_image_trim_memory(image, frame);
        DLPC_TRY(image->reader->read_frame(image, clip, frame, &planes, error));
        dlpc_progress(self->observer, "verifying", ++self->verdict->frames, self->total_frames);
    }
    return info->rest_planes ? image->reader->read_rest(image, clip, &planes, error) : DLPC_OK;
}

/* Releases up to 1.1.0 stored the preset's limit-c even with a derating curve. */
static void warn_of_stored_limit(const check *self)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(self->image);
    const uint32_t stored_c = reader->rom.limit_c;
    const uint32_t limit_c = dlpc_openfmt_limit_c(&reader->catalog);
    if (limit_c && stored_c > limit_c)
        dlpc_warn(self->observer, DLPC_WARN_TOO_HOT,
                  "%s: the controller parks the mirrors only above %u C, and the limit at its "
                  "clips' landed duty is %u C; pack it again",
                  self->image->path, stored_c, limit_c);
}

dlpc_status dlpc_openfmt_verify(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                                dlpc_error *error)
{
    const dlpc_image_info *info = &image->info;
    check self = {image, dlpc_openfmt_reader_of(image), observer, verdict, 0};
    DLPC_TRY(check_regions(&self, error));
    DLPC_TRY(dlpc_openfmt_check_calibration(image, error));
    warn_of_stored_limit(&self);
    for (uint32_t i = 0; i < info->clip_count; i++)
        self.total_frames += info->clips[i].frames;
    for (uint32_t i = 0; i < info->clip_count; i++)
        DLPC_TRY(play_clip(&self, i, error));
    return dlpc_openfmt_prove(image, observer, verdict, error);
}
