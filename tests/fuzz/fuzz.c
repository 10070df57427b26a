#include "fuzz.h"

#include "base/bytes.h"

#include <math.h>
#include <string.h>

enum {
    SECTOR_BYTES = 4096,
    MOST_CLIPS_READ = 4,
};

bool succeeded(dlpc_status status, const dlpc_error *error)
{
    REQUIRE(status == DLPC_OK || (error->status == status && strlen(error->message) > 0));
    return status == DLPC_OK;
}

/* Returns where the last part ends. Without `flash`, it only measures. */
static size_t place_parts(const uint8_t *data, size_t bytes, size_t address, uint8_t *flash)
{
    static const uint8_t mark[] = {'N', 'E', 'X', 'T'};
    for (;;) {
        const uint8_t *next = memmem(data, bytes, mark, sizeof mark);
        const size_t part = next ? (size_t)(next - data) : bytes;
        if (flash)
            memcpy(flash + address, data, part);
        if (!next)
            return address + part;
        address = dlpc_round_up(address + (part ? part : 1), SECTOR_BYTES);
        data += part + sizeof mark;
        bytes -= part + sizeof mark;
    }
}

uint8_t *spread_over_flash(const uint8_t *data, size_t bytes, size_t address, size_t *flash_bytes)
{
    *flash_bytes = place_parts(data, bytes, address, NULL);
    uint8_t *flash = malloc(*flash_bytes ? *flash_bytes : 1);
    REQUIRE(flash);
    memset(flash, 0xFF, *flash_bytes);
    place_parts(data, bytes, address, flash);
    return flash;
}

static void check_description(const dlpc_image_info *info)
{
    REQUIRE(info->autoplay >= -1 && info->autoplay < (int64_t)info->clip_count);
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_clip_info *clip = &info->clips[i];
        REQUIRE(strlen(clip->name) <= DLPC_MAX_NAME_BYTES && isfinite(clip->fps) && clip->fps > 0);
        REQUIRE(!info->sequence_count || clip->sequence < info->sequence_count);
    }
    for (uint32_t i = 0; i < info->region_count; i++) {
        const dlpc_region *region = &info->regions[i];
        REQUIRE(i == 0 || region[-1].address <= region->address);
        REQUIRE((uint64_t)region->address + region->bytes <= info->image_bytes);
    }
}

/* The last frame and then the first, since verifying reads forwards only. */
static bool read_clip(dlpc_image *image, uint32_t clip)
{
    const uint32_t frames = dlpc_image_describe(image)->clips[clip].frames;
    uint32_t *sizes = malloc(frames ? frames * sizeof *sizes : 1);
    REQUIRE(sizes);
    dlpc_error error;
    dlpc_planes planes;
    bool good = succeeded(dlpc_image_frame_bytes(image, clip, sizes, &error), &error);
    good &= succeeded(dlpc_image_read_frame(image, clip, frames - 1, &planes, &error), &error);
    good &= succeeded(dlpc_image_read_rest(image, clip, &planes, &error), &error);
    if (frames > 1)
        good &= succeeded(dlpc_image_read_frame(image, clip, 0, &planes, &error), &error);
    free(sizes);
    return good;
}

bool read_whole_image(dlpc_image *image)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    check_description(info);
    dlpc_error error;
    dlpc_verdict verdict;
    const dlpc_status status = dlpc_image_verify(image, NULL, &verdict, &error);
    const bool decodes = succeeded(status, &error) || status == DLPC_NO_FIT;
    for (uint32_t i = 0; i < info->clip_count && i < MOST_CLIPS_READ; i++)
        REQUIRE(read_clip(image, i) || !decodes || info->clips[i].erased);
    uint32_t clip = 0;
    succeeded(dlpc_image_find_clip(image, "b", &clip, &error), &error);
    return decodes;
}
