#include "targets/open/timing/deadlines.h"

static int64_t least_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t ticks_of(const dlpc_cost_model *model, uint64_t clocks)
{
    return (int64_t)dlpc_ticks_of_clocks(model, clocks);
}

static uint32_t last_slot_ticks(const dlpc_sequence *sequence)
{
    return sequence->slots[sequence->slot_count - 1].duration_ticks;
}

/* A frame that is decoded ahead has from the last slot's start two frames before it to the last
 * slot's start in the frame before it. This is that time without the earlier of those two slots,
 * and without the time that the decoder waits while slots are loaded. */
static int64_t decoding_ticks(const dlpc_cost_model *model, const dlpc_sequence *sequence)
{
    return (int64_t)sequence->frame_ticks - last_slot_ticks(sequence) -
           ticks_of(model, sequence->slot_count * model->codec->hold_clocks(model));
}

void dlpc_neighbours_add(dlpc_neighbours *neighbours, const dlpc_cost_model *model,
                         const dlpc_sequence *sequence, uint32_t frames)
{
    const uint32_t last = last_slot_ticks(sequence);
    const int64_t decoding = decoding_ticks(model, sequence);
    neighbours->last_slot_ticks = (uint32_t)least_of(neighbours->last_slot_ticks, last);
    neighbours->frame_ticks = (uint32_t)least_of(neighbours->frame_ticks, sequence->frame_ticks);
    if (frames == 1)
        neighbours->still_exit_ticks = least_of(neighbours->still_exit_ticks, decoding);
    else
        neighbours->video_exit_ticks = least_of(neighbours->video_exit_ticks, decoding + last);
}

void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_cost_model *model,
                         const dlpc_sequence *sequence, const dlpc_neighbours *neighbours)
{
    *deadlines =
        (dlpc_deadlines){.model = model, .sequence = sequence, .show_margin_ticks = UINT32_MAX};
    const bool ahead = model->codec->decodes_ahead;
    const int64_t any_last = neighbours->last_slot_ticks;
    const int64_t own_last = last_slot_ticks(sequence);
    const int64_t decoding = decoding_ticks(model, sequence);
    const int64_t any_exit =
        least_of(neighbours->video_exit_ticks, any_last + neighbours->still_exit_ticks);
    const uint64_t tables = model->codec->table_clocks(model, sequence, false);
    deadlines->openings[0] = (dlpc_window){ahead ? any_exit : any_last,
                                           model->codec->table_clocks(model, sequence, true)};
    deadlines->openings[1] = (dlpc_window){ahead ? any_last + decoding : own_last, tables};
    deadlines->openings[2] = (dlpc_window){ahead ? own_last + decoding : own_last, tables};

    const int64_t show = (int64_t)dlpc_show_ticks(model);
    if (ahead && show)
        deadlines->show_margin_ticks = own_last - show;
    /* A held frame is not decoded again, but its tables are read. */
    if (ahead)
        deadlines->show_margin_ticks = least_of(
            deadlines->show_margin_ticks, deadlines->openings[1].ticks - ticks_of(model, tables));
    for (uint32_t plane = 0; plane < sequence->planes; plane++)
        deadlines->plane_ticks[plane] = UINT32_MAX;
    for (uint32_t i = 1; i < sequence->slot_count; i++) {
        const uint32_t before = sequence->slots[i - 1].duration_ticks;
        const uint8_t plane = sequence->slots[i].plane;
        if (!ahead && plane != DLPC_NO_PLANE)
            deadlines->plane_ticks[plane] =
                (uint32_t)least_of(deadlines->plane_ticks[plane], before);
        else if (show)
            deadlines->show_margin_ticks = least_of(deadlines->show_margin_ticks, before - show);
    }
}

void dlpc_deadlines_waive(dlpc_deadlines *deadlines, const dlpc_neighbours *neighbours)
{
    const dlpc_cost_model *model = deadlines->model;
    if (!model->codec->decodes_ahead || !dlpc_decoder_is_ideal(model))
        return;
    deadlines->openings[0].ticks = neighbours->frame_ticks;
    deadlines->openings[1] = deadlines->openings[2];
}

int64_t dlpc_frame_margin(const dlpc_deadlines *deadlines, uint32_t frame,
                          const uint64_t *plane_clocks)
{
    const dlpc_cost_model *model = deadlines->model;
    const dlpc_sequence *sequence = deadlines->sequence;
    const dlpc_window *opening = &deadlines->openings[dlpc_frame_kind(frame)];
    uint64_t opening_clocks = opening->table_clocks;
    int64_t margin = deadlines->show_margin_ticks;
    if (model->codec->decodes_ahead) {
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            opening_clocks += plane_clocks[plane];
    } else {
        const uint8_t first = sequence->slots[0].plane;
        opening_clocks +=
            first == DLPC_NO_PLANE ? model->codec->show_clocks(model) : plane_clocks[first];
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            margin = least_of(margin,
                              deadlines->plane_ticks[plane] - ticks_of(model, plane_clocks[plane]));
    }
    return least_of(margin, opening->ticks - ticks_of(model, opening_clocks));
}

/* Every frame's planes are held to the limits of frame 0, which are the strictest. */
dlpc_budget dlpc_deadlines_budget(const dlpc_deadlines *deadlines)
{
    const dlpc_cost_model *model = deadlines->model;
    dlpc_budget budget = {0};
    for (uint32_t kind = 0; kind < DLPC_FRAME_KINDS; kind++) {
        const dlpc_window *opening = &deadlines->openings[kind];
        const uint64_t window =
            opening->ticks > 0 ? dlpc_clocks_of_ticks(model, (uint32_t)opening->ticks) : 0;
        budget.frame_clocks[kind] =
            window > opening->table_clocks ? window - opening->table_clocks : 0;
    }
    for (uint32_t plane = 0; plane < deadlines->sequence->planes; plane++) {
        const uint64_t later = dlpc_clocks_of_ticks(model, deadlines->plane_ticks[plane]);
        const bool opens = plane == deadlines->sequence->slots[0].plane;
        budget.plane_clocks[plane] =
            opens && budget.frame_clocks[0] < later ? budget.frame_clocks[0] : later;
    }
    return budget;
}
