#include "targets/stock/base.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/stock/registers.h"
#include "targets/stock/listing.h"
#include "targets/stock/module.h"

static bool bits_are_the_modules(const dlpc_settings *settings)
{
    for (uint32_t channel = 0; channel < 3; channel++) {
        uint32_t planes[DLPC_STOCK_MAX_PLANES];
        if (settings->bits[channel] != dlpc_stock_planes_of(&settings->stock, channel, planes))
            return false;
    }
    return true;
}

dlpc_status dlpc_stock_check_settings(const dlpc_settings *settings, dlpc_error *error)
{
    DLPC_TRY(dlpc_stock_check_module(settings, error));
    if (!settings->stock.learned)
        return dlpc_stock_explain_steps(error);
    const char *const sequences = "the base's sequences decide that";
    const char *const host = "the host chooses what its FPGA plays next";
    const struct {
        bool asked;
        const char *option;
        const char *reason;
    } refusals[] = {
        {!bits_are_the_modules(settings), "--bits", sequences},
        {settings->mono, "--mono", sequences},
        {settings->balance > 0, "--balance", sequences},
        {settings->leds.duty_given, "--color-duty", sequences},
        {settings->palette.mode != DLPC_PALETTE_RGB, "--palette", sequences},
        {settings->boost, "--boost", sequences},
        {settings->repeat > 0, "--repeat", host},
        {settings->then[0] != 0, "--then", host},
        {settings->pixel_shift, "--pixel-shift", sequences},
        {settings->profile != DLPC_PROFILE_STREAM, "--profile", "it belongs to the open format"},
        {settings->effort != DLPC_EFFORT_DEFAULT, "--effort", "its codec has nothing to search"},
        {settings->dither == DLPC_DITHER_DIFFUSION, "--dither diffusion",
         "its codec cannot store noise"},
    };
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++)
        if (refusals[i].asked)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s does not apply to the stock target: %s; leave it out",
                             refusals[i].option, refusals[i].reason);
    return DLPC_OK;
}

static uint64_t lowest_after(uint64_t lowest, uint64_t address, uint64_t floor)
{
    return address >= floor && address < lowest ? address : lowest;
}

/* The list may grow over erased bytes, up to the next thing that the image points to. */
static uint32_t list_capacity(const dlpc_image *base)
{
    const dlpc_stock_map *map = dlpc_stock_map_of(base);
    uint64_t next = lowest_after(UINT64_MAX, map->config_address, map->address);
    for (uint32_t i = 0; i < map->sequence_count; i++)
        next = lowest_after(next, map->sequences[i].address, map->address);
    for (uint32_t i = 0; i < map->clip_count; i++)
        next = lowest_after(next, map->clips[i].address, map->address);
    uint32_t count = map->clip_count;
    for (; count < DLPC_MAX_CLIPS; count++) {
        const uint32_t from = map->address + dlpc_stock_map_bytes(map, count);
        const uint32_t to = map->address + dlpc_stock_map_bytes(map, count + 1);
        if (to > next ||
            dlpc_stock_range_state(dlpc_stock_flash_of(base), from, to - from) != DLPC_STOCK_ERASED)
            break;
    }
    return count;
}

static bool overlap(uint64_t a, uint64_t a_bytes, uint64_t b, uint64_t b_bytes)
{
    return a < b + b_bytes && b < a + a_bytes;
}

/* The two blocks that are rewritten must share no byte with anything that must stay. */
static bool blocks_are_apart(const dlpc_stock_map *map)
{
    const uint32_t info_end = map->address + dlpc_stock_map_bytes(map, map->clip_count);
    const uint32_t config_bytes = dlpc_stock_config_bytes(map);
    bool apart = map->config_address >= info_end;
    for (uint32_t i = 0; i < map->sequence_count; i++)
        apart = apart && map->sequences[i].address >= info_end &&
                !overlap(map->sequences[i].address, DLPC_STOCK_SEQUENCE_BYTES, map->config_address,
                         config_bytes);
    return apart;
}

dlpc_status dlpc_stock_check_base(const dlpc_image *base, const dlpc_settings *settings,
                                  uint32_t clip_count, dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_stock_map *map = dlpc_stock_map_of(base);
    if (!map)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: not an image for the stock FPGA; the base is the image that "
                         "`dlpc-pack learn` read",
                         base->path);
    if (map->config_state != DLPC_STOCK_PRESENT || !blocks_are_apart(map))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: its default configuration is missing or damaged, or its blocks "
                         "overlap; use the whole image that the vendor's tool built",
                         base->path);
    if (dlpc_stock_check_geometry(base, map, settings, error) != DLPC_OK) {
        dlpc_error_prefix(error, "%s", base->path);
        return error->status;
    }
    const uint32_t crc = dlpc_stock_sequences_crc(map, dlpc_stock_flash_of(base));
    if (settings->stock.sequences_crc && settings->stock.sequences_crc != crc)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: its sequences are not those that the preset was learned with, so its "
                         "planes may mean something else; run `dlpc-pack learn` on this image",
                         base->path);
    const uint32_t capacity = list_capacity(base);
    if (clip_count > capacity)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: its clip list has room for %u clips, not %u, and cannot grow because "
                         "other data follows it; build the base with more placeholder stills",
                         base->path, capacity, clip_count);
    if (crc == 0 || base->info.fpga_bytes == 0)
        dlpc_warn(observer, DLPC_WARN_INCOMPLETE_IMAGE,
                  "%s lacks its %s, so the new image will too", base->path,
                  crc ? "bitstream" : "sequences");
    return DLPC_OK;
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static uint64_t first_clip_address(const dlpc_stock_map *map)
{
    uint64_t first = UINT64_MAX;
    for (uint32_t i = 0; i < map->clip_count; i++)
        first = lowest_after(first, map->clips[i].address, 0);
    return first;
}

uint64_t dlpc_stock_clips_start(const dlpc_image *base, uint32_t clip_count, uint32_t sector_bytes)
{
    const dlpc_stock_map *map = dlpc_stock_map_of(base);
    uint64_t end = later(map->address + dlpc_stock_map_bytes(map, clip_count),
                         (uint64_t)map->config_address + dlpc_stock_config_bytes(map));
    for (uint32_t i = 0; i < map->sequence_count; i++)
        end = later(end, (uint64_t)map->sequences[i].address + DLPC_STOCK_SEQUENCE_BYTES);
    const uint64_t first = first_clip_address(map);
    if (first >= end && first <= base->info.file_bytes)
        return dlpc_round_up(first, 4);
    return dlpc_round_up(end, sector_bytes);
}

uint64_t dlpc_stock_used_end(const dlpc_image *base)
{
    uint64_t end = base->info.file_bytes;
    while (end > base->info.image_bytes && base->data[end - 1] == 0xFF)
        end--;
    return end;
}

/* Only values change: whether the default configuration may be longer is not known. */
static bool set_register(dlpc_stock_map *map, uint32_t address, uint32_t value)
{
    for (uint32_t i = 0; i < map->write_count; i++)
        if (map->writes[i].address == address)
            map->writes[i].value = value;
    return dlpc_stock_map_last_write(map, address) >= 0;
}

void dlpc_stock_set_power_up(dlpc_stock_map *map, const dlpc_image *base, uint32_t clip, bool loop,
                             bool play, dlpc_observer *observer)
{
    const dlpc_stock_entry *entry = &map->clips[clip];
    const uint32_t counts = dlpc_stock_counts(entry->frames, loop || entry->frames == 1);
    const bool addressed = set_register(map, DLPC_STOCK_CLIP_REGISTER, entry->address);
    const bool counted = set_register(map, DLPC_STOCK_COUNTS_REGISTER, counts);
    const int32_t control = dlpc_stock_map_last_write(map, DLPC_STOCK_CONTROL_REGISTER);
    if (!play) {
        set_register(map, DLPC_STOCK_CONTROL_REGISTER, DLPC_STOCK_STOP);
        return;
    }
    if (!addressed || !counted || control < 0)
        dlpc_warn(observer, DLPC_WARN_HOST_MUST_CHOOSE,
                  "the default configuration of %s starts no clip, so the host must start one",
                  base->path);
    else if (map->writes[control].value == DLPC_STOCK_STOP)
        map->writes[control].value = DLPC_STOCK_PLAY;
    if (entry->fps)
        set_register(map, DLPC_STOCK_PERIOD_REGISTER, DLPC_STOCK_CLOCK_HZ / entry->fps);
}

static bool lists_address(const dlpc_stock_map *map, uint32_t address)
{
    for (uint32_t i = 0; i < map->clip_count; i++)
        if (map->clips[i].address == address)
            return true;
    return false;
}

static void warn_of_unknowns(const dlpc_stock_map *map, const dlpc_image *base,
                             dlpc_observer *observer)
{
    const dlpc_stock_map *old = dlpc_stock_map_of(base);
    for (uint32_t i = 0; i < map->write_count; i++) {
        const dlpc_stock_write *write = &map->writes[i];
        if (write->address != DLPC_STOCK_CLIP_REGISTER && lists_address(old, write->value))
            dlpc_warn(observer, DLPC_WARN_UNKNOWN_FIELD,
                      "register 0x%X is set to 0x%X, the address of a clip in %s; its use is not "
                      "known, so it was left as it is",
                      write->address, write->value, base->path);
    }
    const uint32_t fps = dlpc_stock_power_up_fps(old);
    for (uint32_t i = 0; i < map->clip_count; i++)
        if (map->clips[i].fps && map->clips[i].fps != fps)
            dlpc_warn(observer, DLPC_WARN_HOST_MUST_CHOOSE,
                      "clip %u runs at %u frames a second and %s starts at %u; the register that "
                      "selects a sequence is not known, so the host must select one",
                      i, map->clips[i].fps, base->path, fps);
}

/* The word before the clip count is followed where it is exactly the clips' extent. Elsewhere it
 * may be the size of a reserved region, and stays. */
void dlpc_stock_finish_map(dlpc_stock_map *map, const dlpc_image *base, uint32_t end,
                           dlpc_observer *observer)
{
    const uint64_t old_extent =
        base->info.image_bytes - first_clip_address(dlpc_stock_map_of(base));
    const uint32_t extent = end - (uint32_t)first_clip_address(map);
    if (map->clips_word == old_extent)
        map->clips_word = extent;
    else if (map->clips_word > old_extent && map->clips_word < extent)
        dlpc_warn(observer, DLPC_WARN_UNKNOWN_FIELD,
                  "the clips take %u bytes, and %s seems to reserve %u for them; that figure was "
                  "left as it is",
                  extent, base->path, map->clips_word);
    warn_of_unknowns(map, base, observer);
}
