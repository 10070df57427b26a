/* The timing proof: whether each plane is ready before it is due, at the costs of cost.h. The
 * packer and `verify` both use it. */
#ifndef DLPC_CODEC_PLANES_DEADLINES_H
#define DLPC_CODEC_PLANES_DEADLINES_H

#include "codec/planes/cost.h"

/* Any clip may follow any other, so each is proven against the worst that could come before it. */
typedef struct dlpc_neighbours {
    uint32_t last_slot_ticks; /* the shortest last slot */
    /* For `store`, the least decoding time that a clip's last frame leaves. That of a clip of one
     * frame begins with another clip's last slot, which is not included here. */
    int64_t video_exit_ticks;
    int64_t still_exit_ticks;
    uint32_t frame_ticks; /* the shortest frame */
} dlpc_neighbours;

#define DLPC_NO_NEIGHBOURS ((dlpc_neighbours){UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX})

void dlpc_neighbours_add(dlpc_neighbours *neighbours, const dlpc_settings *settings,
                         const dlpc_sequence *sequence, uint32_t frames);

/* A clip's frames 0 and 1 have deadlines of their own, and all later frames share one. */
enum {
    DLPC_FRAME_KINDS = 3
};

static inline uint32_t dlpc_frame_kind(uint32_t frame)
{
    return frame < DLPC_FRAME_KINDS ? frame : DLPC_FRAME_KINDS - 1;
}

/* A stretch of time, and the cost of the tables that must be read in it as well. */
typedef struct dlpc_window {
    int64_t ticks;
    uint64_t table_clocks;
} dlpc_window;

typedef struct dlpc_deadlines {
    const dlpc_settings *settings;
    const dlpc_sequence *sequence;
    /* By kind of frame: in `stream` for its first slot, and in `store` for all its planes. */
    dlpc_window openings[DLPC_FRAME_KINDS];
    /* In `stream`, the shortest slot before any other showing of each plane. */
    uint32_t plane_ticks[DLPC_MAX_PLANES];
    int64_t show_margin_ticks; /* the least margin of the work that needs no decoding */
} dlpc_deadlines;

/* The settings and the sequence must outlive the deadlines. `neighbours` includes this clip. */
void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_settings *settings,
                         const dlpc_sequence *sequence, const dlpc_neighbours *neighbours);

/* Loosens a clip's deadlines to those that the release of version 1.0 proved. In `store` that gave
 * each frame a whole frame's time, even just after a change of clip. */
void dlpc_deadlines_loosen(dlpc_deadlines *deadlines, const dlpc_neighbours *neighbours);

/* The least time to spare in a frame whose planes cost `plane_clocks`. Negative means late. */
int64_t dlpc_frame_margin(const dlpc_deadlines *deadlines, uint32_t frame,
                          const uint64_t *plane_clocks);

/* The most that a plane of that frame may cost in `stream`. In `store` it is the most for all the
 * planes together, and `plane` does not matter. */
uint64_t dlpc_allowed_clocks(const dlpc_deadlines *deadlines, uint32_t frame, uint32_t plane);

/* The costliest of a clip's frames of one kind. In `stream`, where each plane has its own deadline,
 * each plane's cost is its greatest in any of those frames. */
typedef struct dlpc_worst_frame {
    uint32_t frame; /* the one whose planes cost most in all */
    uint64_t total_clocks;
    uint64_t plane_clocks[DLPC_MAX_PLANES];
} dlpc_worst_frame;

/* Takes a frame into account. Begin with zeros. */
void dlpc_worst_frames_add(dlpc_worst_frame worst[DLPC_FRAME_KINDS], dlpc_profile profile,
                           uint32_t frame, const uint64_t *plane_clocks, uint32_t planes);

#endif
