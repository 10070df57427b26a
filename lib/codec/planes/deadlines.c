#include "codec/planes/deadlines.h"

static int64_t least_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t ticks_of(const dlpc_settings *settings, uint64_t clocks)
{
    return (int64_t)dlpc_ticks_of_clocks(settings, clocks);
}

static uint32_t last_slot_ticks(const dlpc_sequence *sequence)
{
    return sequence->slots[sequence->slot_count - 1].duration_ticks;
}

/* In `store` a frame is decoded from the last slot's start two frames before it to the last slot's
 * start in the frame before it. This is that time without the earlier of those two slots. */
static int64_t decoding_ticks(const dlpc_settings *settings, const dlpc_sequence *sequence)
{
    return (int64_t)sequence->frame_ticks - last_slot_ticks(sequence) -
           ticks_of(settings, dlpc_waiting_clocks(settings, sequence));
}

void dlpc_neighbours_add(dlpc_neighbours *neighbours, const dlpc_settings *settings,
                         const dlpc_sequence *sequence, uint32_t frames)
{
    const uint32_t last = last_slot_ticks(sequence);
    const int64_t decoding = decoding_ticks(settings, sequence);
    neighbours->last_slot_ticks = (uint32_t)least_of(neighbours->last_slot_ticks, last);
    neighbours->frame_ticks = (uint32_t)least_of(neighbours->frame_ticks, sequence->frame_ticks);
    if (frames == 1)
        neighbours->still_exit_ticks = least_of(neighbours->still_exit_ticks, decoding);
    else
        neighbours->video_exit_ticks = least_of(neighbours->video_exit_ticks, decoding + last);
}

void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_settings *settings,
                         const dlpc_sequence *sequence, const dlpc_neighbours *neighbours)
{
    *deadlines = (dlpc_deadlines){
        .settings = settings, .sequence = sequence, .show_margin_ticks = UINT32_MAX};
    const bool store = settings->profile == DLPC_PROFILE_STORE;
    const int64_t any_last = neighbours->last_slot_ticks;
    const int64_t own_last = last_slot_ticks(sequence);
    const int64_t decoding = decoding_ticks(settings, sequence);
    const int64_t any_exit =
        least_of(neighbours->video_exit_ticks, any_last + neighbours->still_exit_ticks);
    const uint64_t tables = dlpc_table_clocks(settings, sequence, false);
    deadlines->openings[0] =
        (dlpc_window){store ? any_exit : any_last, dlpc_table_clocks(settings, sequence, true)};
    deadlines->openings[1] = (dlpc_window){store ? any_last + decoding : own_last, tables};
    deadlines->openings[2] = (dlpc_window){store ? own_last + decoding : own_last, tables};

    const int64_t show = ticks_of(settings, dlpc_show_clocks(settings));
    if (store && show)
        deadlines->show_margin_ticks = own_last - show;
    /* A held frame is not decoded in `store`, but its tables are read. */
    if (store)
        deadlines->show_margin_ticks =
            least_of(deadlines->show_margin_ticks,
                     deadlines->openings[1].ticks - ticks_of(settings, tables));
    for (uint32_t plane = 0; plane < sequence->planes; plane++)
        deadlines->plane_ticks[plane] = UINT32_MAX;
    for (uint32_t i = 1; i < sequence->slot_count; i++) {
        const uint32_t before = sequence->slots[i - 1].duration_ticks;
        const uint8_t plane = sequence->slots[i].plane;
        if (!store && plane != DLPC_NO_PLANE)
            deadlines->plane_ticks[plane] =
                (uint32_t)least_of(deadlines->plane_ticks[plane], before);
        else if (show)
            deadlines->show_margin_ticks = least_of(deadlines->show_margin_ticks, before - show);
    }
}

void dlpc_deadlines_loosen(dlpc_deadlines *deadlines, const dlpc_neighbours *neighbours)
{
    const dlpc_settings *settings = deadlines->settings;
    if (settings->profile != DLPC_PROFILE_STORE || !dlpc_decoder_is_ideal(settings))
        return;
    deadlines->openings[0].ticks = neighbours->frame_ticks;
    deadlines->openings[1] = deadlines->openings[2];
}

int64_t dlpc_frame_margin(const dlpc_deadlines *deadlines, uint32_t frame,
                          const uint64_t *plane_clocks)
{
    const dlpc_settings *settings = deadlines->settings;
    const dlpc_sequence *sequence = deadlines->sequence;
    const dlpc_window *opening = &deadlines->openings[dlpc_frame_kind(frame)];
    uint64_t opening_clocks = opening->table_clocks;
    int64_t margin = deadlines->show_margin_ticks;
    if (settings->profile == DLPC_PROFILE_STORE) {
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            opening_clocks += plane_clocks[plane];
    } else {
        const uint8_t first = sequence->slots[0].plane;
        opening_clocks += first == DLPC_NO_PLANE ? dlpc_show_clocks(settings) : plane_clocks[first];
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            margin = least_of(margin, deadlines->plane_ticks[plane] -
                                          ticks_of(settings, plane_clocks[plane]));
    }
    return least_of(margin, opening->ticks - ticks_of(settings, opening_clocks));
}

uint64_t dlpc_allowed_clocks(const dlpc_deadlines *deadlines, uint32_t frame, uint32_t plane)
{
    const dlpc_settings *settings = deadlines->settings;
    const dlpc_window *opening = &deadlines->openings[dlpc_frame_kind(frame)];
    const uint64_t window =
        opening->ticks > 0 ? dlpc_clocks_of_ticks(settings, (uint32_t)opening->ticks) : 0;
    const uint64_t opens = window > opening->table_clocks ? window - opening->table_clocks : 0;
    if (settings->profile == DLPC_PROFILE_STORE)
        return opens;
    const uint64_t later = dlpc_clocks_of_ticks(settings, deadlines->plane_ticks[plane]);
    return plane == deadlines->sequence->slots[0].plane && opens < later ? opens : later;
}

void dlpc_worst_frames_add(dlpc_worst_frame worst[DLPC_FRAME_KINDS], dlpc_profile profile,
                           uint32_t frame, const uint64_t *plane_clocks, uint32_t planes)
{
    dlpc_worst_frame *kind = &worst[dlpc_frame_kind(frame)];
    uint64_t total = 0;
    for (uint32_t i = 0; i < planes; i++)
        total += plane_clocks[i];
    const bool costliest = total > kind->total_clocks;
    if (costliest) {
        kind->frame = frame;
        kind->total_clocks = total;
    }
    for (uint32_t i = 0; i < planes; i++)
        if (profile == DLPC_PROFILE_STORE ? costliest : plane_clocks[i] > kind->plane_clocks[i])
            kind->plane_clocks[i] = plane_clocks[i];
}
