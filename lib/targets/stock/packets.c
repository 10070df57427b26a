/* The writes of public host code, in its order: stop, address, flip, frames, play. */
#include "formats/stock/registers.h"
#include "targets/stock/reader.h"

static bool has_several_rates(const dlpc_stock_map *map)
{
    for (uint32_t i = 1; i < map->sequence_count; i++)
        if (map->sequences[i].fps != map->sequences[0].fps)
            return true;
    return false;
}

uint32_t dlpc_stock_play_packets(const dlpc_image *image, uint32_t clip, bool loop,
                                 dlpc_stock_packet packets[DLPC_STOCK_MAX_PACKETS])
{
    const dlpc_stock_map *map = dlpc_stock_map_of(image);
    if (!map || clip >= map->clip_count || map->clips[clip].frames > DLPC_STOCK_MAX_FRAMES)
        return 0;
    const dlpc_stock_entry *entry = &map->clips[clip];
    const int32_t flip = dlpc_stock_map_last_write(map, DLPC_STOCK_FLIP_REGISTER);
    uint32_t count = 0;
    packets[count++] = dlpc_stock_write_packet(DLPC_STOCK_CONTROL_REGISTER, DLPC_STOCK_STOP);
    packets[count++] = dlpc_stock_write_packet(DLPC_STOCK_CLIP_REGISTER, entry->address);
    if (flip >= 0)
        packets[count++] =
            dlpc_stock_write_packet(DLPC_STOCK_FLIP_REGISTER, map->writes[flip].value);
    if (entry->fps > 0 && has_several_rates(map))
        packets[count++] =
            dlpc_stock_write_packet(DLPC_STOCK_PERIOD_REGISTER, DLPC_STOCK_CLOCK_HZ / entry->fps);
    packets[count++] =
        dlpc_stock_write_packet(DLPC_STOCK_COUNTS_REGISTER, dlpc_stock_counts(entry->frames, loop));
    packets[count++] = dlpc_stock_write_packet(DLPC_STOCK_CONTROL_REGISTER, DLPC_STOCK_PLAY);
    return count;
}
