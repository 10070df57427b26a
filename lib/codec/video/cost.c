/* The figures are those of the core in lib/core. tests/core/test_video_model.py holds them against
 * it. */
#include "codec/video/cost.h"

#include "codec/planes/cost.h"

#include <math.h>

enum {
    DECISION_CLOCKS = 3,
    BYTE_CLOCKS = 2, /* the most that the range decoder takes over a byte that is at hand */
    /* The parser waits for the contexts of a component's first place, and of the place after a
     * level of this size or more. */
    COMPONENT_WAIT_CLOCKS = 4,
    LARGE_LEVEL = 8,
    LARGE_LEVEL_WAIT_CLOCKS = 3,
    COMPONENT_CLOCKS = 128, /* to scale it */
    MOVED_CODES = 270,
    BLOCK_CODES = 192,
    MOVED_ROWS = 10,
    LEAST_BLOCKS_ACROSS = 3, /* for all stages to be in use at once */
    DITHERED_WORDS = 4,      /* of a plane, in a beat */
    DITHERED_CODES = 768,
    DITHER_READS = 8,
    DITHER_READ_WORDS = 12,
    LEAST_BURST_CLOCKS = 6,
    WRITE_GAP_CLOCKS = 3, /* from a burst's last word to the next one's first */

    /* The pipelines' lengths, and the control's own clocks. */
    BEAT_CLOCKS = 4,
    PARSE_CLOCKS = 4,
    SCALE_CLOCKS = 20,
    REBUILD_CLOCKS = 12,
    DITHER_CLOCKS = 26,
    MEMORY_CLOCKS = 12,
    PICTURE_CLOCKS = 2200, /* most of it to load and to save the contexts */
    SHOW_CLOCKS = 40,

    MEMORY_QUEUE_WORDS = 192, /* that may be ahead of a show's first word */
    PENDING_WORDS = 128,      /* of reads, that the memory must take before it has answered */
    /* A show leaves time to the decoder only if the memory answers within this many words. */
    SHARED_LATENCY_WORDS = 64,
};

/* However quick the memory, a show's word keeps the decoder from the port for this long. */
#define LEAST_HOLD_CLOCKS 1.5

static double latency_clocks(const dlpc_cost_model *model)
{
    const uint32_t stated = model->controller.memory_latency_clocks;
    return stated ? stated : DLPC_USUAL_MEMORY_LATENCY;
}

static double read_clocks(const dlpc_cost_model *model, uint32_t bursts, uint32_t words)
{
    return latency_clocks(model) +
           bursts * fmax(words * dlpc_memory_word_clocks(model), LEAST_BURST_CLOCKS);
}

static double write_clocks(const dlpc_cost_model *model, uint32_t bursts, uint32_t words)
{
    const double word = dlpc_memory_word_clocks(model);
    return bursts * fmax((words - 1) * word + fmax(word, WRITE_GAP_CLOCKS), LEAST_BURST_CLOCKS);
}

static uint32_t blocks_across(const dlpc_cost_model *model)
{
    return (uint32_t)dlpc_row_bytes(&model->array);
}

static void end_beat(dlpc_beats *self)
{
    self->clocks += BEAT_CLOCKS + fmax(self->stage[0], MEMORY_CLOCKS + self->memory[0]);
    for (uint32_t i = 0; i < DLPC_BEAT_STAGES; i++) {
        const bool last = i + 1 == DLPC_BEAT_STAGES;
        self->stage[i] = last ? 0 : self->stage[i + 1];
        self->memory[i] = last ? 0 : self->memory[i + 1];
    }
}

static uint32_t parse_clocks(const dlpc_video_block *block, const dlpc_video_levels *levels,
                             dlpc_block_work work)
{
    const bool by_mirror = block->residual != DLPC_VIDEO_DCT;
    uint32_t clocks = PARSE_CLOCKS + DECISION_CLOCKS * work.decisions;
    for (uint32_t component = 0; component < DLPC_VIDEO_CHANNELS; component++) {
        if (!(work.coded >> component & 1))
            continue;
        clocks += COMPONENT_WAIT_CLOCKS;
        for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
            const uint32_t size = dlpc_video_size(levels->at[component][place]);
            clocks += size >= LARGE_LEVEL ? LARGE_LEVEL_WAIT_CLOCKS : 0;
            clocks += by_mirror && (size || dlpc_video_is_masked(block, place));
        }
    }
    return clocks;
}

static double patch_clocks(const dlpc_beats *self, const dlpc_video_block *block, bool moved)
{
    if (block->prediction == DLPC_VIDEO_BLEND)
        return self->blocks < blocks_across(self->model)
                   ? 0
                   : read_clocks(self->model, 1, DLPC_VIDEO_CHANNELS);
    if (self->key || block->prediction == DLPC_VIDEO_FLAT)
        return 0;
    return moved ? read_clocks(self->model, MOVED_ROWS, 2 * DLPC_VIDEO_CHANNELS)
                 : read_clocks(self->model, DLPC_VIDEO_SIDE, DLPC_VIDEO_CHANNELS);
}

void dlpc_beats_add(dlpc_beats *beats, const dlpc_video_block *block,
                    const dlpc_video_levels *levels, dlpc_block_work work)
{
    const bool moved = block->vector[0] || block->vector[1];
    const uint32_t components = (uint32_t)__builtin_popcount(work.coded);
    const double stages[DLPC_BEAT_STAGES] = {
        parse_clocks(block, levels, work),
        SCALE_CLOCKS + COMPONENT_CLOCKS * components,
        REBUILD_CLOCKS + (moved ? MOVED_CODES : BLOCK_CODES),
    };
    for (uint32_t i = 0; i < DLPC_BEAT_STAGES; i++)
        beats->stage[i] = fmax(beats->stage[i], stages[i]);
    beats->memory[1] += patch_clocks(beats, block, moved);
    beats->memory[3] += write_clocks(beats->model, DLPC_VIDEO_SIDE, DLPC_VIDEO_CHANNELS);
    beats->blocks++;
    const bool narrow = blocks_across(beats->model) < LEAST_BLOCKS_ACROSS;
    for (uint32_t i = 0; i < (narrow ? LEAST_BLOCKS_ACROSS : 1); i++)
        end_beat(beats);
}

double dlpc_beats_finish(dlpc_beats *beats)
{
    for (uint32_t i = 1; i < DLPC_BEAT_STAGES; i++)
        end_beat(beats);
    return beats->clocks;
}

static double dither_clocks(const dlpc_cost_model *model, uint32_t planes)
{
    const uint32_t beats = (dlpc_plane_words(&model->array) + DITHERED_WORDS - 1) / DITHERED_WORDS;
    const double memory = MEMORY_CLOCKS + read_clocks(model, DITHER_READS, DITHER_READ_WORDS) +
                          write_clocks(model, planes, DITHERED_WORDS);
    return (beats + 2) * (BEAT_CLOCKS + fmax(DITHER_CLOCKS + DITHERED_CODES, memory));
}

uint64_t dlpc_picture_clocks(const dlpc_cost_model *model, double beat_clocks, uint32_t bytes,
                             uint32_t planes)
{
    if (dlpc_decoder_is_ideal(model))
        return bytes;
    const double byte = dlpc_byte_clocks(model);
    return (uint64_t)ceil(PICTURE_CLOCKS + model->controller.flash_latency_bytes * byte +
                          bytes * fmax(byte, BYTE_CLOCKS) + beat_clocks +
                          dither_clocks(model, planes));
}

/* No block is quicker to decode than one that a key picture skips. */
uint64_t dlpc_video_least_clocks(const dlpc_cost_model *model, const dlpc_sequence *sequence)
{
    const uint32_t bands = (model->array.rows + DLPC_VIDEO_SIDE - 1) / DLPC_VIDEO_SIDE;
    dlpc_beats beats = dlpc_beats_begin(model, true);
    while (beats.blocks < bands * blocks_across(model))
        dlpc_beats_add(&beats, &dlpc_video_outside, NULL, (dlpc_block_work){0});
    return sequence->positions * dlpc_picture_clocks(model, dlpc_beats_finish(&beats), 0,
                                                     sequence->planes / sequence->positions);
}

uint64_t dlpc_video_show_clocks(const dlpc_cost_model *model)
{
    if (dlpc_decoder_is_ideal(model))
        return 0;
    const double word = dlpc_memory_word_clocks(model);
    const double latency = latency_clocks(model);
    const double waiting = (latency + SHARED_LATENCY_WORDS * word) / PENDING_WORDS;
    return (uint64_t)ceil(SHOW_CLOCKS + 2 * latency + MEMORY_QUEUE_WORDS * word +
                          dlpc_plane_words(&model->array) *
                              fmax(fmax(word, waiting), dlpc_port_word_clocks(model)));
}

uint64_t dlpc_video_hold_clocks(const dlpc_cost_model *model)
{
    const uint64_t show = dlpc_video_show_clocks(model);
    const double word = dlpc_memory_word_clocks(model);
    const double latency = latency_clocks(model);
    if (latency > SHARED_LATENCY_WORDS * word)
        return show;
    const double words = dlpc_plane_words(&model->array);
    return (uint64_t)fmin(ceil(SHOW_CLOCKS + latency + words * fmax(word, LEAST_HOLD_CLOCKS)),
                          (double)show);
}
