#include "pack/spare.h"

#include "base/bytes.h"
#include "rate/rate.h"

enum {
    /* With a spare, an update shrinks its clip to fit beside the old one if that leaves it this
     * much of the old one's size. It is twice the slack of shrinking, so that it holds each time.
     */
    LEAST_BESIDE_PERCENT = 90,
};

const dlpc_clip_info *dlpc_replaced_clip(const dlpc_plan *plan)
{
    for (uint32_t i = 0; plan->updating && i < plan->listed_count; i++)
        if (plan->listed[i].fresh >= 0 && plan->listed[i].old >= 0)
            return &plan->old->info.clips[plan->listed[i].old];
    return NULL;
}

/* A new image has it in one piece, behind the clips. An update cannot
 * move the clips that it keeps, so there all the free sectors count. */
static uint64_t bytes_for_clips_and_spare(const dlpc_allocator *allocator)
{
    const uint32_t sector = allocator->plan->job->settings.flash.sector_bytes;
    return allocator->plan->updating
               ? dlpc_allocator_all_free(allocator)
               : dlpc_allocator_largest_free(allocator, DLPC_USE_OUTGOING).bytes / sector * sector;
}

uint64_t dlpc_spare_bytes(const dlpc_settings *settings)
{
    return dlpc_round_up(settings->spare_bytes, settings->flash.sector_bytes);
}

uint64_t dlpc_bytes_left_free(const dlpc_allocator *allocator)
{
    const dlpc_plan *plan = allocator->plan;
    const uint64_t available = bytes_for_clips_and_spare(allocator);
    const uint64_t taken = dlpc_round_up(dlpc_rate_end(plan->job, plan->coded, 0),
                                         plan->job->settings.flash.sector_bytes);
    return available > taken ? available - taken : 0;
}

bool dlpc_leaves_spare(const dlpc_allocator *allocator)
{
    const uint64_t spare = dlpc_spare_bytes(&allocator->plan->job->settings);
    return !spare || dlpc_bytes_left_free(allocator) >= spare;
}

dlpc_extent dlpc_space_for_clips(const dlpc_allocator *allocator, bool cautious)
{
    const dlpc_plan *plan = allocator->plan;
    const uint64_t spare = dlpc_spare_bytes(&plan->job->settings);
    dlpc_extent space = dlpc_allocator_largest_free(allocator, DLPC_USE_OUTGOING);
    if (!spare)
        return space;
    const dlpc_clip_info *old = dlpc_replaced_clip(plan);
    const dlpc_extent beside = dlpc_allocator_largest_free(allocator, DLPC_USE_RECLAIMED);
    if (cautious && old && beside.bytes * 100 >= (uint64_t)old->bytes * LEAST_BESIDE_PERCENT)
        space = beside;
    const uint64_t available = bytes_for_clips_and_spare(allocator);
    if (available < spare + space.bytes)
        space.bytes = available > spare ? available - spare : 0;
    return space;
}
