/* How long a controller takes over a picture, as under "Timing" in formats/open/VIDEO.md. */
#ifndef DLPC_CODEC_VIDEO_COST_H
#define DLPC_CODEC_VIDEO_COST_H

#include "codec/codec.h"
#include "player/video/syntax.h"

enum {
    DLPC_BEAT_STAGES = 4 /* that a block goes through */
};

/* A picture's beats so far. */
typedef struct dlpc_beats {
    const dlpc_cost_model *model;
    bool key;
    uint32_t blocks;
    double clocks;
    /* For the next beat and those after it: its slowest stage, and the memory's work. */
    double stage[DLPC_BEAT_STAGES];
    double memory[DLPC_BEAT_STAGES];
} dlpc_beats;

/* What reading a block took. */
typedef struct dlpc_block_work {
    uint32_t decisions;
    uint32_t coded; /* a bit for each component whose levels are read */
} dlpc_block_work;

static inline dlpc_beats dlpc_beats_begin(const dlpc_cost_model *model, bool key)
{
    return (dlpc_beats){.model = model, .key = key};
}

/* Takes the picture's next block. */
void dlpc_beats_add(dlpc_beats *beats, const dlpc_video_block *block,
                    const dlpc_video_levels *levels, dlpc_block_work work);

/* Returns the time of all the blocks' beats. It does not depend on the flash. */
double dlpc_beats_finish(dlpc_beats *beats);

/* A picture of such beats, whose record has this many bytes and gives this many planes. */
uint64_t dlpc_picture_clocks(const dlpc_cost_model *model, double beat_clocks, uint32_t bytes,
                             uint32_t planes);

/* The rest are operations of the codec. */
uint64_t dlpc_video_least_clocks(const dlpc_cost_model *model, const dlpc_sequence *sequence);
uint64_t dlpc_video_show_clocks(const dlpc_cost_model *model);
uint64_t dlpc_video_hold_clocks(const dlpc_cost_model *model);

#endif
