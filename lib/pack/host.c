#include "pack/host.h"

#include "base/error.h"
#include "dlpc/target.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool has_address_host(const dlpc_plan *plan)
{
    return plan->updating && dlpc_target_capabilities(plan->old->info.target)->plays_by_address;
}

dlpc_extent dlpc_host_spared_clip(const dlpc_plan *plan)
{
    for (uint32_t i = 0; has_address_host(plan) && i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh < 0 || clip.old < 0)
            continue;
        const dlpc_clip_info *old = &plan->old->info.clips[clip.old];
        const dlpc_extent extent = {old->address, old->bytes};
        if (!dlpc_overlap(extent, plan->places[clip.fresh]).bytes)
            return extent;
    }
    return (dlpc_extent){0};
}

/* What a host plays if it asks the updated flash for the old clip. */
static const char *fate_of(const dlpc_image *before, const dlpc_clip_info *old,
                           const dlpc_image *updated)
{
    const uint64_t end = (uint64_t)old->address + old->bytes;
    const bool is_whole =
        !old->erased && old->bytes && end <= before->info.file_bytes &&
        end <= updated->info.file_bytes &&
        memcmp(before->data + old->address, updated->data + old->address, old->bytes) == 0;
    return is_whole ? "the old clip, which stays in the flash until --reclaim lets an update use "
                      "its room"
                    : "erased flash or other data";
}

/* `fresh` is the clip that the old one has become, or NULL if it is removed. */
static void warn_of_clip(const dlpc_plan *plan, const dlpc_clip_info *old,
                         const dlpc_clip_info *fresh, const dlpc_image *updated)
{
    char change[96];
    const char *fate = NULL;
    if (!fresh && !old->erased) {
        snprintf(change, sizeof change, "at 0x%08" PRIX32 " is removed", old->address);
    } else if (fresh && fresh->address != old->address) {
        snprintf(change, sizeof change, "moves from 0x%08" PRIX32 " to 0x%08" PRIX32, old->address,
                 fresh->address);
    } else if (fresh &&
               (fresh->frames != old->frames || (fresh->frames > 1 && fresh->fps != old->fps))) {
        snprintf(change, sizeof change, "stays at 0x%08" PRIX32 " with another %s", old->address,
                 fresh->frames != old->frames ? "number of frames" : "frame rate");
        fate = "the new clip with the old one's length and rate";
    } else {
        return;
    }
    const char *header = plan->job->files.header;
    dlpc_warn(plan->observer, DLPC_WARN_STALE_PACKETS,
              "%s: clip %s %s, so the host's header and SPI packets are stale; a host that keeps "
              "them plays %s; build the host again with %s",
              plan->job->output, old->name, change, fate ? fate : fate_of(plan->old, old, updated),
              header ? header : "the header that 'dlpc-pack inspect IMAGE --header FILE' writes");
}

void dlpc_host_warn_of_stale_packets(const dlpc_plan *plan, const dlpc_image *updated)
{
    for (uint32_t i = 0; has_address_host(plan) && i < plan->old->info.clip_count; i++) {
        const int32_t number = dlpc_listed_number(plan, (int32_t)i);
        warn_of_clip(plan, &plan->old->info.clips[i],
                     number < 0 ? NULL : &updated->info.clips[number], updated);
    }
}
