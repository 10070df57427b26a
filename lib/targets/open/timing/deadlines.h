/* The timing proof: whether each plane is ready before it is due, at the costs that its codec
 * gives. The packer and `verify` both use it. */
#ifndef DLPC_TARGETS_OPEN_TIMING_DEADLINES_H
#define DLPC_TARGETS_OPEN_TIMING_DEADLINES_H

#include "codec/codec.h"

/* Any clip may follow any other, so each is proven against the worst that could come before it. */
typedef struct dlpc_neighbours {
    uint32_t last_slot_ticks; /* the shortest last slot */
    /* Where frames are decoded ahead, the least decoding time that a clip's last frame leaves. That
     * of a clip of one frame begins with another clip's last slot, which is not included here. */
    int64_t video_exit_ticks;
    int64_t still_exit_ticks;
    uint32_t frame_ticks; /* the shortest frame */
} dlpc_neighbours;

#define DLPC_NO_NEIGHBOURS ((dlpc_neighbours){UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX})

void dlpc_neighbours_add(dlpc_neighbours *neighbours, const dlpc_cost_model *model,
                         const dlpc_sequence *sequence, uint32_t frames);

/* A stretch of time, and the cost of the tables that must be read in it as well. */
typedef struct dlpc_window {
    int64_t ticks;
    uint64_t table_clocks;
} dlpc_window;

typedef struct dlpc_deadlines {
    const dlpc_cost_model *model;
    const dlpc_sequence *sequence;
    /* By kind of frame: for all its planes if it is decoded ahead, and else for its first slot. */
    dlpc_window openings[DLPC_FRAME_KINDS];
    /* If not decoded ahead: the shortest slot before any other showing of each plane. */
    uint32_t plane_ticks[DLPC_MAX_PLANES];
    int64_t show_margin_ticks; /* the least margin of the work that needs no decoding */
} dlpc_deadlines;

/* The model and the sequence must outlive the deadlines. `neighbours` includes this clip. */
void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_cost_model *model,
                         const dlpc_sequence *sequence, const dlpc_neighbours *neighbours);

/* Waives what the release of version 1.0 did not prove. That gave each frame of `store` a whole
 * frame's time, even just after a change of clip. */
void dlpc_deadlines_waive(dlpc_deadlines *deadlines, const dlpc_neighbours *neighbours);

/* The least time to spare in a frame whose planes cost `plane_clocks`. Negative means late. */
int64_t dlpc_frame_margin(const dlpc_deadlines *deadlines, uint32_t frame,
                          const uint64_t *plane_clocks);

/* What a codec may spend and still meet them. */
dlpc_budget dlpc_deadlines_budget(const dlpc_deadlines *deadlines);

#endif
