#include "formats/open/timing.h"

void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_settings *settings,
                         const dlpc_sequence *sequence)
{
    deadlines->sequence = sequence;
    deadlines->profile = settings->profile;
    deadlines->read_bytes_per_s = settings->flash.read_bytes_per_s;
    for (uint32_t plane = 0; plane < sequence->planes; plane++)
        deadlines->window_ticks[plane] = sequence->frame_ticks;
    uint32_t before = sequence->slots[sequence->slot_count - 1].duration_ticks;
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        const dlpc_slot *slot = &sequence->slots[i];
        if (slot->plane != DLPC_NO_PLANE && before < deadlines->window_ticks[slot->plane])
            deadlines->window_ticks[slot->plane] = before;
        before = slot->duration_ticks;
    }
}

static uint64_t read_ticks(const dlpc_deadlines *deadlines, uint64_t bytes)
{
    /* A frame that needs 2 GiB is late in any case, and the bound keeps the product in range. */
    const uint64_t bounded = bytes < INT32_MAX ? bytes : INT32_MAX;
    return (bounded * deadlines->sequence->tick_hz + deadlines->read_bytes_per_s - 1) /
           deadlines->read_bytes_per_s;
}

dlpc_frame_timing dlpc_time_frame(const dlpc_deadlines *deadlines, const uint32_t *plane_bytes)
{
    const dlpc_sequence *sequence = deadlines->sequence;
    if (deadlines->profile == DLPC_PROFILE_STORE) {
        uint64_t bytes = 0;
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            bytes += plane_bytes[plane];
        const uint64_t ticks = read_ticks(deadlines, bytes);
        return (dlpc_frame_timing){sequence->frame_ticks - (int64_t)ticks, ticks, ticks};
    }
    dlpc_frame_timing timing = {INT64_MAX, 0, 0};
    for (uint32_t plane = 0; plane < sequence->planes; plane++) {
        const uint64_t ticks = read_ticks(deadlines, plane_bytes[plane]);
        const int64_t margin = deadlines->window_ticks[plane] - (int64_t)ticks;
        if (margin < timing.margin_ticks)
            timing.margin_ticks = margin;
        if (ticks > timing.longest_ticks)
            timing.longest_ticks = ticks;
        if (plane == sequence->slots[0].plane)
            timing.entry_ticks = ticks;
    }
    return timing;
}

uint32_t dlpc_exit_ticks(dlpc_profile profile, const dlpc_sequence *sequence)
{
    return profile == DLPC_PROFILE_STORE ? sequence->frame_ticks
                                         : sequence->slots[sequence->slot_count - 1].duration_ticks;
}
