#include "pack/allocator.h"

#include "base/bytes.h"
#include "base/error.h"

enum {
    /* A clip that is listed but erased keeps its first word, so that its entry does not come to
     * point into other data. */
    LEAST_CLIP_BYTES = 4
};

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static const dlpc_claim *claim_at(const dlpc_buffer *claims, size_t index)
{
    return index < claims->bytes / sizeof(dlpc_claim) ? (const dlpc_claim *)claims->data + index
                                                      : NULL;
}

static uint32_t sector_of(const dlpc_allocator *allocator)
{
    return allocator->plan->job->settings.flash.sector_bytes;
}

static void claim_old_clips(dlpc_plan *plan)
{
    bool kept[DLPC_MAX_CLIPS] = {false};
    for (uint32_t i = 0; i < plan->listed_count; i++)
        if (plan->listed[i].fresh < 0)
            kept[plan->listed[i].old] = true;
    for (uint32_t i = 0; plan->updating && i < plan->old->info.clip_count; i++) {
        const dlpc_clip_info *clip = &plan->old->info.clips[i];
        if (kept[i] || !clip->erased)
            dlpc_plan_claim(plan, kept[i] ? DLPC_USE_KEPT : DLPC_USE_OUTGOING,
                            (dlpc_extent){clip->address, most(clip->bytes, LEAST_CLIP_BYTES)});
    }
}

/* The costliest claim on an address, as far as the next edge of any claim. */
static dlpc_claim claim_from(const dlpc_plan *plan, uint64_t address)
{
    uint64_t end = plan->job->settings.flash.bytes;
    dlpc_use use = DLPC_USE_ERASED;
    const dlpc_claim *claim = NULL;
    for (size_t i = 0; (claim = claim_at(&plan->claims, i)); i++) {
        if (claim->extent.address > address) {
            end = least(end, claim->extent.address);
        } else if (dlpc_end_of(claim->extent) > address) {
            end = least(end, dlpc_end_of(claim->extent));
            use = claim->use > use ? claim->use : use;
        }
    }
    return (dlpc_claim){dlpc_between(address, end), use};
}

dlpc_status dlpc_allocator_map(dlpc_allocator *allocator, dlpc_error *error)
{
    dlpc_plan *plan = allocator->plan;
    claim_old_clips(plan);
    dlpc_plan_claim(plan, DLPC_USE_KEPT, plan->second_bitstream);
    allocator->map.bytes = 0;
    for (uint64_t at = 0; at < plan->job->settings.flash.bytes;) {
        const dlpc_claim claim = claim_from(plan, at);
        /* Unclaimed flash is judged sector by sector, since anyone's data may hold some 0xFF. */
        for (dlpc_claim part; at < dlpc_end_of(claim.extent); at = dlpc_end_of(part.extent)) {
            part = (dlpc_claim){dlpc_between(at, dlpc_end_of(claim.extent)), claim.use};
            if (claim.use == DLPC_USE_ERASED && at < plan->old_bytes) {
                part.extent = dlpc_overlap(
                    part.extent, dlpc_between(at, dlpc_round_up(at + 1, sector_of(allocator))));
                dlpc_image_trim_memory(plan->old, at / sector_of(allocator));
                if (!dlpc_plan_was_erased(plan, part.extent))
                    part.use = plan->reclaim ? DLPC_USE_RECLAIMED : DLPC_USE_FOREIGN;
            }
            dlpc_buffer_append(&allocator->map, (const uint8_t *)&part, sizeof part);
        }
    }
    return plan->claims.failed || allocator->map.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

static uint32_t uses_up_to(dlpc_use costliest)
{
    return (2U << costliest) - 1;
}

/* The next unbroken run of the uses in the mask, from the map's entry `*next`, which moves past it.
 * The run starts on a sector, or at `start` if that lies in it. */
static dlpc_extent next_run(const dlpc_allocator *allocator, uint32_t uses, uint64_t start,
                            size_t *next)
{
    const dlpc_claim *claim = NULL;
    while ((claim = claim_at(&allocator->map, *next)) && !(uses >> claim->use & 1))
        ++*next;
    const uint64_t first = claim ? claim->extent.address : 0;
    uint64_t end = first;
    for (; (claim = claim_at(&allocator->map, *next)) && uses >> claim->use & 1; ++*next)
        end = dlpc_end_of(claim->extent);
    if (claim && allocator->whole_sectors)
        end -= end % sector_of(allocator);
    return dlpc_between(
        start && start >= first && start < end ? start : dlpc_round_up(first, sector_of(allocator)),
        end);
}

/* Places `items[count]` in the first run that has room for it behind the items before it. */
static bool place_first_fit(const dlpc_allocator *allocator, dlpc_use costliest, uint64_t start,
                            dlpc_extent *const *items, uint32_t count)
{
    dlpc_extent *item = items[count];
    for (size_t next = 0; item->bytes && claim_at(&allocator->map, next);) {
        const dlpc_extent run = next_run(allocator, uses_up_to(costliest), start, &next);
        uint64_t address = run.address;
        for (uint32_t i = 0; i < count; i++)
            if (dlpc_overlap(*items[i], run).bytes)
                address =
                    most(address, dlpc_round_up(dlpc_end_of(*items[i]), sector_of(allocator)));
        if (address + item->bytes <= dlpc_end_of(run) && (!start || run.address == start)) {
            item->address = address;
            return true;
        }
    }
    return !item->bytes;
}

/* An update places the larger of its clip and its catalog first: then two that can fit always do.
 */
static bool place(const dlpc_allocator *allocator, dlpc_use costliest, dlpc_extent *catalog,
                  dlpc_extent *clips, uint32_t count)
{
    dlpc_extent *items[DLPC_MAX_CLIPS + 1] = {catalog};
    for (uint32_t i = 0; i < count; i++)
        items[i + 1] = &clips[i];
    if (allocator->plan->updating && count && clips->bytes >= catalog->bytes) {
        items[0] = clips;
        items[1] = catalog;
    }
    for (uint32_t i = 0; i <= count; i++)
        if (!place_first_fit(allocator, costliest, allocator->plan->first_choice, items, i) &&
            !place_first_fit(allocator, costliest, 0, items, i))
            return false;
    return true;
}

bool dlpc_allocator_place(dlpc_allocator *allocator, dlpc_use costliest)
{
    dlpc_plan *plan = allocator->plan;
    return place(allocator, costliest, &plan->catalog, plan->places, plan->job->clip_count);
}

dlpc_extent dlpc_allocator_largest_free(const dlpc_allocator *allocator, dlpc_use costliest)
{
    dlpc_extent clips = {0};
    for (size_t next = 0; claim_at(&allocator->map, next);) {
        size_t again = next;
        const uint32_t uses = uses_up_to(costliest);
        clips.bytes = most(clips.bytes, next_run(allocator, uses, 0, &next).bytes);
        clips.bytes = most(clips.bytes,
                           next_run(allocator, uses, allocator->plan->first_choice, &again).bytes);
    }
    dlpc_extent catalog = allocator->plan->catalog;
    while (clips.bytes && !place(allocator, costliest, &catalog, &clips, 1))
        clips.bytes -= least(clips.bytes, sector_of(allocator));
    return clips;
}

uint64_t dlpc_allocator_all_free(const dlpc_allocator *allocator)
{
    const uint32_t sector = sector_of(allocator);
    uint64_t bytes = 0;
    for (size_t next = 0; claim_at(&allocator->map, next);)
        bytes +=
            next_run(allocator, uses_up_to(DLPC_USE_OUTGOING), 0, &next).bytes / sector * sector;
    return bytes - least(bytes, dlpc_round_up(allocator->plan->catalog.bytes, sector));
}

uint64_t dlpc_allocator_count(const dlpc_allocator *allocator, dlpc_use use, dlpc_extent extent)
{
    uint64_t bytes = 0;
    const dlpc_claim *claim = NULL;
    for (size_t i = 0; (claim = claim_at(&allocator->map, i)); i++)
        bytes += claim->use == use ? dlpc_overlap(claim->extent, extent).bytes : 0;
    return bytes;
}

void dlpc_allocator_release(const dlpc_allocator *allocator, dlpc_extent spared)
{
    dlpc_plan *plan = allocator->plan;
    const uint32_t released = 1U << DLPC_USE_STALE | 1U << DLPC_USE_OUTGOING;
    for (size_t next = 0, i = 0; claim_at(&allocator->map, next);) {
        const dlpc_extent run = next_run(allocator, released | 1U << DLPC_USE_ERASED, 0, &next);
        for (; i < next; i++)
            if (released >> claim_at(&allocator->map, i)->use & 1 &&
                !dlpc_overlap(claim_at(&allocator->map, i)->extent, spared).bytes)
                dlpc_plan_put_stored(plan, DLPC_STEP_ERASE,
                                     dlpc_overlap(claim_at(&allocator->map, i)->extent, run),
                                     DLPC_PIECE_ERASED);
    }
    for (uint32_t i = 0; plan->updating && allocator->whole_sectors && i <= plan->job->clip_count;
         i++) {
        dlpc_extent place = i ? plan->places[i - 1] : plan->catalog;
        place.bytes = dlpc_round_up(place.bytes, sector_of(allocator));
        dlpc_plan_put_stored(plan, DLPC_STEP_ERASE, place, DLPC_PIECE_ERASED);
    }
}
