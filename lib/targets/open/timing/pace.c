#include "targets/open/timing/pace.h"

#include "base/error.h"
#include "sequence/order.h"
#include "sequence/sequence.h"

enum {
    /* How many of a sequence's slots are tried as its first. That is two rounds or more, which
     * have nearly every kind of slot. */
    ROTATIONS = 32
};

/* Adds clip `other`, as the model of `clip` sees it. */
static void add_neighbour(dlpc_neighbours *neighbours, const dlpc_pace *pace, uint32_t clip,
                          uint32_t other)
{
    dlpc_neighbours_add(neighbours, pace->clips[clip].model, pace->clips[other].sequence,
                        pace->clips[other].frames);
}

static bool decodes_ahead(const dlpc_pace *pace)
{
    return pace->clips[0].model->codec->decodes_ahead;
}

void dlpc_pace_deadlines(const dlpc_pace *pace, uint32_t clip, dlpc_deadlines *deadlines)
{
    dlpc_neighbours all = DLPC_NO_NEIGHBOURS;
    for (uint32_t i = 0; i < pace->count; i++)
        add_neighbour(&all, pace, clip, i);
    dlpc_deadlines_init(deadlines, pace->clips[clip].model, pace->clips[clip].sequence, &all);
    if (pace->clips[clip].waived)
        dlpc_deadlines_waive(deadlines, &all);
}

static uint64_t lateness_by(const dlpc_paced_clip *clip, const dlpc_deadlines *deadlines)
{
    uint64_t ticks = 0;
    for (uint32_t kind = 0; kind < DLPC_FRAME_KINDS && kind < clip->frames; kind++) {
        const int64_t margin = dlpc_frame_margin(deadlines, kind, clip->worst[kind].plane_clocks);
        ticks += margin < 0 ? (uint64_t)-margin : 0;
    }
    return ticks;
}

uint64_t dlpc_pace_lateness(const dlpc_pace *pace, uint32_t clip)
{
    dlpc_deadlines deadlines;
    dlpc_pace_deadlines(pace, clip, &deadlines);
    return lateness_by(&pace->clips[clip], &deadlines);
}

/* As if the image had only these two clips, which may be the same one. */
static uint64_t lateness_beside(const dlpc_pace *pace, uint32_t clip, uint32_t other)
{
    dlpc_neighbours pair = DLPC_NO_NEIGHBOURS;
    add_neighbour(&pair, pace, clip, clip);
    add_neighbour(&pair, pace, clip, other);
    dlpc_deadlines deadlines;
    dlpc_deadlines_init(&deadlines, pace->clips[clip].model, pace->clips[clip].sequence, &pair);
    return lateness_by(&pace->clips[clip], &deadlines);
}

/* The lateness that the clip's own slots cause: its own when alone, and what it adds to others'. */
static uint64_t harm_of(const dlpc_pace *pace, uint32_t clip)
{
    uint64_t ticks = lateness_beside(pace, clip, clip);
    for (uint32_t i = 0; i < pace->count; i++)
        ticks += lateness_beside(pace, i, clip) - lateness_beside(pace, i, i);
    return ticks;
}

bool dlpc_pace_has_short_slots(const dlpc_pace *pace, uint32_t clip)
{
    if (!decodes_ahead(pace))
        return harm_of(pace, clip) > 0;
    const dlpc_sequence *sequence = pace->clips[clip].sequence;
    bool found = false;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        found |= sequence->slots[i].duration_ticks < dlpc_show_ticks(pace->clips[clip].model);
    return found;
}

static uint64_t plane_ticks(const dlpc_pace *pace, uint32_t clip, uint32_t plane, uint64_t more)
{
    const dlpc_worst_frame *worst = pace->clips[clip].worst;
    uint64_t clocks = 0;
    for (uint32_t kind = 0; kind < DLPC_FRAME_KINDS; kind++)
        if (worst[kind].plane_clocks[plane] > clocks)
            clocks = worst[kind].plane_clocks[plane];
    return dlpc_ticks_of_clocks(pace->clips[clip].model, clocks + more);
}

/* Which slot is last, and which is first, decides the deadlines at a change of clip. */
static void choose_first_slot(const dlpc_pace *pace, uint32_t clip, dlpc_sequence *sequence)
{
    dlpc_sequence best = *sequence;
    uint64_t least = UINT64_MAX;
    for (uint32_t i = 0; least > 0 && i < ROTATIONS && i < sequence->slot_count; i++) {
        const uint64_t ticks = dlpc_pace_lateness(pace, clip) + harm_of(pace, clip);
        if (ticks < least) {
            least = ticks;
            best = *sequence;
        }
        dlpc_sequence_rotate(sequence);
    }
    *sequence = best;
}

void dlpc_pace_arrange(const dlpc_pace *pace, uint32_t clip, const dlpc_clip_plan *plan,
                       dlpc_sequence *sequence)
{
    uint64_t need_ticks[DLPC_MAX_PLANES] = {0};
    for (uint32_t i = 0; !decodes_ahead(pace) && i < sequence->planes; i++)
        need_ticks[i] = plane_ticks(pace, clip, i, 0);
    if (dlpc_sequence_reorder(sequence, plan, need_ticks) && sequence->positions == 1)
        choose_first_slot(pace, clip, sequence);
}

/* Slots of this length do no harm in any order. */
static uint32_t ample_ticks(const dlpc_pace *pace, uint32_t clip)
{
    uint64_t ticks = dlpc_show_ticks(pace->clips[clip].model);
    for (uint32_t i = 0; !decodes_ahead(pace) && i < pace->count; i++) {
        const dlpc_sequence *sequence = pace->clips[i].sequence;
        const dlpc_cost_model *model = pace->clips[i].model;
        const uint64_t tables = model->codec->table_clocks(model, sequence, true);
        const uint64_t blank = tables + model->codec->show_clocks(model);
        if (dlpc_ticks_of_clocks(model, blank) > ticks)
            ticks = dlpc_ticks_of_clocks(model, blank);
        for (uint32_t plane = 0; plane < sequence->planes; plane++)
            if ((i == clip || plane == sequence->slots[0].plane) &&
                plane_ticks(pace, i, plane, tables) > ticks)
                ticks = plane_ticks(pace, i, plane, tables);
    }
    return ticks < UINT32_MAX ? (uint32_t)ticks : UINT32_MAX;
}

bool dlpc_bus_is_slow(const dlpc_cost_model *model, const dlpc_clip_plan *plan)
{
    return dlpc_counted_bus_s(model) * 1e9 >= plan->settings->part.load_ns;
}

static void explain(const dlpc_cost_model *model, const dlpc_clip_plan *plan, uint32_t ticks,
                    dlpc_error *error)
{
    const double us = ticks * 1e6 / model->tick_hz;
    if (dlpc_bus_is_slow(model, plan))
        dlpc_error_prefix(error,
                          "a plane takes %.0f us to load, of which the DMD's bus takes %.0f at "
                          "this --row-bytes-per-s",
                          us, dlpc_counted_bus_s(model) * 1e6);
    else if (model->codec->decodes_ahead)
        dlpc_error_prefix(error, "a plane takes %.0f us to load from the frame memory%s", us,
                          model->controller.memory_latency_clocks ? " at this --memory-latency"
                                                                  : "");
    else
        dlpc_error_prefix(error,
                          "a plane takes %.0f us to read from flash%s, which a lower --quality "
                          "would shorten; as it is",
                          us, dlpc_decoder_is_ideal(model) ? "" : " and decode");
}

/* It halves the range between no lengthening and ample. A length that leaves the frame no room
 * counts as too long. */
dlpc_status dlpc_pace_lengthen(const dlpc_pace *pace, uint32_t clip, const dlpc_clip_plan *plan,
                               dlpc_sequence *sequence, dlpc_error *error)
{
    dlpc_sequence best = *sequence;
    const uint32_t ample = ample_ticks(pace, clip);
    uint32_t too_short = 0;
    uint32_t enough = ample;
    bool found = false;
    for (uint32_t ticks = ample; ticks > too_short; ticks = too_short + (enough - too_short) / 2) {
        const bool compiled = dlpc_sequence_compile(plan, ticks, sequence, error) == DLPC_OK;
        if (compiled)
            dlpc_pace_arrange(pace, clip, plan, sequence);
        const bool harmless = compiled && !dlpc_pace_has_short_slots(pace, clip);
        *(compiled && !harmless ? &too_short : &enough) = ticks;
        if (harmless)
            best = *sequence;
        found |= harmless;
    }
    /* The advice in the error is for ample slots, so that it is sure to work. */
    const dlpc_status status =
        found ? DLPC_OK : dlpc_sequence_compile(plan, ample, sequence, error);
    if (found || status != DLPC_OK)
        *sequence = best;
    if (status != DLPC_OK)
        explain(pace->clips[clip].model, plan, ample, error);
    return status;
}
