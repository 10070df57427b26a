#include "targets/stock/layout.h"

#include "base/error.h"
#include "formats/stock/registers.h"
#include "targets/stock/base.h"
#include "targets/stock/module.h"

#include <stdlib.h>
#include <string.h>

static uint64_t clips_start(const dlpc_plan *plan)
{
    return dlpc_stock_clips_start(plan->old, plan->listed_count,
                                  plan->job->settings.flash.sector_bytes);
}

/* False for an update that only changes the file's form. */
static bool changes_map(const dlpc_plan *plan)
{
    return plan->job->clip_count || plan->listed_count != plan->old->info.clip_count ||
           plan->job->autoplay != plan->old->info.autoplay;
}

/* Where a damaged clip ends is not known, so nothing near it would be known to be free either. */
static dlpc_status check_kept(const dlpc_plan *plan, dlpc_error *error)
{
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh < 0 && !plan->old->info.clips[clip.old].erased &&
            dlpc_stock_verify_clip(plan->old, (uint32_t)clip.old, NULL, error) != DLPC_OK)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "%s: clip %d is damaged; replace it with --clip, drop it with "
                             "--remove, or read the image again",
                             plan->old->path, clip.old);
    }
    return DLPC_OK;
}

/* Every number in a request counts the old image's clips, so an added clip takes the one after them
 * even when others are removed. A replacement prefers the old address. */
static dlpc_status begin_update(dlpc_plan *plan, dlpc_error *error)
{
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        char number[16];
        snprintf(number, sizeof number, "%u", plan->old->info.clip_count);
        if (clip.old < 0 && strcmp(dlpc_listed_name(plan, i), number) != 0)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s: a stock image names its clips by number, so there can be no "
                             "\"%s\"; give the number of the clip to replace, or %u to add one",
                             plan->old->path, dlpc_listed_name(plan, i),
                             plan->old->info.clip_count);
        const uint32_t own = clip.old >= 0 ? plan->old->info.clips[clip.old].address : 0;
        if (clip.fresh >= 0 && own >= clips_start(plan) && own % 4 == 0)
            plan->first_choice = own;
    }
    return check_kept(plan, error);
}

dlpc_status dlpc_stock_begin(dlpc_plan *plan, dlpc_error *error)
{
    const dlpc_image *old = plan->old;
    if (!old)
        return dlpc_stock_explain_steps(error);
    if (changes_map(plan))
        DLPC_TRY(dlpc_stock_check_base(old, &plan->job->settings, plan->listed_count,
                                       plan->observer, error));
    plan->first_choice = clips_start(plan);
    if (plan->updating)
        return begin_update(plan, error);
    if (plan->old_bytes > plan->first_choice)
        plan->old_bytes = plan->first_choice;
    if (dlpc_stock_used_end(old) > old->info.image_bytes)
        dlpc_warn(plan->observer, DLPC_WARN_UNLISTED_DATA,
                  "%s has unlisted data after its last clip; it was left out", old->path);
    return DLPC_OK;
}

dlpc_status dlpc_stock_lay_out(dlpc_plan *plan, dlpc_error *error)
{
    (void)error;
    dlpc_plan_claim(plan, DLPC_USE_KEPT, (dlpc_extent){0, clips_start(plan)});
    return DLPC_OK;
}

/* Fills the map's clip list, and returns the address after the last byte of any clip. */
static uint32_t list_clips(const dlpc_plan *plan, dlpc_stock_map *map)
{
    uint64_t end = 0;
    map->clip_count = plan->listed_count;
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        uint64_t bytes = 0;
        if (clip.fresh >= 0) {
            const uint16_t frames = (uint16_t)plan->coded[clip.fresh]->frames;
            map->clips[i] = (dlpc_stock_entry){
                .address = (uint32_t)plan->places[clip.fresh].address,
                .fps = frames > 1 ? (uint16_t)plan->job->clips[clip.fresh].settings.fps : 0,
                .frames = frames};
            bytes = plan->places[clip.fresh].bytes;
        } else {
            map->clips[i] = dlpc_stock_map_of(plan->old)->clips[clip.old];
            bytes = plan->old->info.clips[clip.old].bytes;
        }
        if (bytes && map->clips[i].address + bytes > end)
            end = map->clips[i].address + bytes;
    }
    return (uint32_t)end;
}

/* The clip of the new list that the old default configuration names, or -1. */
static int32_t named_before(const dlpc_plan *plan)
{
    const dlpc_stock_map *old = dlpc_stock_map_of(plan->old);
    const int32_t write = dlpc_stock_map_last_write(old, DLPC_STOCK_CLIP_REGISTER);
    for (uint32_t i = 0; write >= 0 && i < old->clip_count; i++)
        if (old->clips[i].address == old->writes[write].value)
            return dlpc_listed_number(plan, (int32_t)i);
    return -1;
}

/* The default configuration names a clip even when it does not start it. Only the power-up clip
 * has a loop flag, so a clip that is kept takes over that of the one before. */
static void point_power_up(const dlpc_plan *plan, dlpc_stock_map *map)
{
    const dlpc_job *job = plan->job;
    const dlpc_image_info *old = &plan->old->info;
    const int32_t before = named_before(plan);
    const int32_t named = job->autoplay >= 0 ? job->autoplay : before >= 0 ? before : 0;
    const int32_t fresh = plan->listed[named].fresh;
    const bool stays_idle = plan->updating && job->autoplay < 0 && old->autoplay < 0;
    if ((named == before && fresh < 0 && (job->autoplay < 0) == (old->autoplay < 0)) ||
        (stays_idle && before < 0 && plan->listed_count >= old->clip_count))
        return;
    const bool looped = old->autoplay >= 0 && old->clips[old->autoplay].frames > 1 &&
                        old->clips[old->autoplay].loop;
    dlpc_stock_set_power_up(map, plan->old, (uint32_t)named,
                            fresh >= 0 ? job->clips[fresh].settings.loop : looped,
                            job->autoplay >= 0, plan->observer);
}

/* The two blocks that hold the map, which dlpc_stock_check_base() has found to lie in that order.
 */
static dlpc_status put_map(dlpc_plan *plan, const dlpc_stock_map *map, dlpc_error *error)
{
    const size_t end = (size_t)map->config_address + dlpc_stock_config_bytes(map);
    uint8_t *head = malloc(end);
    if (!head)
        return dlpc_out_of_memory(error);
    memcpy(head, plan->old->data, end);
    dlpc_stock_map_store(map, head);
    const dlpc_status status =
        dlpc_plan_put(plan, DLPC_STEP_HEADER, (dlpc_extent){map->address, end - map->address},
                      head + map->address, error);
    free(head);
    return status;
}

dlpc_status dlpc_stock_emit(dlpc_plan *plan, dlpc_error *error)
{
    if (!changes_map(plan))
        return DLPC_OK;
    dlpc_stock_map map = *dlpc_stock_map_of(plan->old);
    const uint32_t end = list_clips(plan, &map);
    point_power_up(plan, &map);
    dlpc_stock_finish_map(&map, plan->old, end, plan->observer);
    for (uint32_t clip = 0; clip < plan->job->clip_count; clip++)
        DLPC_TRY(dlpc_stock_put_clip(plan, clip, error));
    if (plan->updating)
        dlpc_warn(plan->observer, DLPC_WARN_NOT_POWER_SAFE,
                  "this update is not power-safe: a stock image has one clip list, in the "
                  "bitstream's last sector; keep the power on while writing");
    return put_map(plan, &map, error);
}
