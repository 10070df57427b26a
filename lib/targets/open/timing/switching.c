#include "targets/open/timing/switching.h"

#include "base/error.h"
#include "sequence/sequence.h"
#include "targets/common/image.h"

static uint32_t shortest_slot_ticks(const dlpc_sequence *sequence)
{
    uint32_t ticks = UINT32_MAX;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        if (sequence->slots[i].duration_ticks < ticks)
            ticks = sequence->slots[i].duration_ticks;
    return ticks;
}

void dlpc_openfmt_warn_of_switching(const dlpc_image *image, dlpc_observer *observer)
{
    const dlpc_image_info *info = &image->info;
    const uint32_t tick_hz = info->settings.part.tick_hz;
    const uint32_t least_ns = info->settings.least_switch_ns;
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const uint32_t ticks = shortest_slot_ticks(&info->sequences[info->clips[i].sequence]);
        if (ticks >= dlpc_ticks_of_ns(tick_hz, least_ns))
            continue;
        dlpc_warn(observer, DLPC_WARN_FAST_SWITCHING,
                  "%s: clip '%s' switches the mirrors again after %g us, and the part needs at "
                  "least %g us between switches; pack the image again",
                  image->path, info->clips[i].name, ticks * 1e6 / tick_hz, least_ns / 1e3);
        return;
    }
}
