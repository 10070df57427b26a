/* Keeps black and flat colours clean. An eye finds a stray code there at once, though the scores
 * hardly do, so this is a rule and not a cost. */
#include "codec/video/trial.h"

#include <string.h>

/* A flat colour may be wrong by a code for each so many in the step. */
#define STEP_PER_LEEWAY 8
/* A mirror that is not masked costs about this many bits of a residual. */
#define MIRROR_BITS 8
/* The share of one mirror's squared error that an eye sees. */
#define SEEN_ALONE 0.5F

enum {
    ANY_CODE = UINT8_MAX
};

static bool has_colour(const dlpc_video_codes *codes, uint32_t place, const uint8_t *colour)
{
    return (codes->at[0][place] == colour[0]) & (codes->at[1][place] == colour[1]) &
           (codes->at[2][place] == colour[2]);
}

static void try_colour(dlpc_block_trial *trial, const uint8_t *colour, uint32_t *most)
{
    if (*most && memcmp(colour, trial->colour, sizeof trial->colour) == 0)
        return;
    uint8_t count = 0;
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++)
        count += has_colour(&trial->aim.codes, place, colour);
    if (count > *most) {
        *most = count;
        memcpy(trial->colour, colour, sizeof trial->colour);
    }
}

/* The colours of the flat blocks around, and of this one. */
static void try_neighbours(dlpc_block_trial *trial, uint32_t *most)
{
    const dlpc_analysed *source = trial->task->source;
    const dlpc_video_picture *picture = &source->picture;
    for (uint32_t i = 0; i < 3 * 3; i++) {
        const uint32_t column = trial->spot.column + (i % 3 - 1) * DLPC_VIDEO_SIDE;
        const uint32_t row = trial->spot.row + (i / 3 - 1) * DLPC_VIDEO_SIDE;
        if (column >= picture->columns || row >= picture->rows ||
            !source->blocks[(row * dlpc_blocks_across(picture) + column) / DLPC_VIDEO_SIDE].flat)
            continue;
        uint8_t colour[DLPC_VIDEO_CHANNELS];
        for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
            colour[channel] = dlpc_video_row(picture, channel, row)[column];
        try_colour(trial, colour, most);
    }
}

/* Black if the block has any, or else the picture's background. Else the commonest in it of the
 * colours that are flat nearby, or that the last blocks used. */
void dlpc_find_flat_colour(dlpc_block_trial *trial)
{
    const dlpc_picture_task *task = trial->task;
    uint32_t most = 0;
    try_colour(trial, dlpc_video_outside.colour, &most);
    const bool black = most > 0;
    if (!most)
        try_colour(trial, task->source->background, &most);
    if (!most)
        try_neighbours(trial, &most);
    if (!most)
        try_colour(trial, trial->history->colours[0], &most);
    trial->has_flat_colour = most > 0;
    const uint8_t leeway = black ? 0 : (uint8_t)(task->step_codes / STEP_PER_LEEWAY);
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++)
        trial->aim.leeway[place] =
            most && has_colour(&trial->aim.codes, place, trial->colour) ? leeway : ANY_CODE;
}

static float error_at(const dlpc_block_aim *aim, uint32_t place, const uint8_t *codes,
                      size_t stride)
{
    float sum = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++, codes += stride) {
        const int32_t wanted = aim->codes.at[channel][place];
        const float error =
            (float)(*codes * *codes - wanted * wanted) * aim->weights.at[channel][place];
        sum += error * error;
    }
    return SEEN_ALONE * sum;
}

static bool is_worth_masking(const dlpc_block_trial *trial, const dlpc_video_block *block,
                             const dlpc_video_codes *predicted, uint32_t place, const float *bits)
{
    const dlpc_block_aim *aim = &trial->aim;
    if (aim->leeway[place] != ANY_CODE)
        return true;
    float unmasked = error_at(aim, place, &predicted->at[0][place], DLPC_VIDEO_MIRRORS);
    if (block->residual && unmasked > MIRROR_BITS * trial->lambda)
        unmasked = MIRROR_BITS * trial->lambda;
    return error_at(aim, place, trial->colour, 1) + trial->lambda * bits[1] <
           unmasked + trial->lambda * bits[0];
}

void dlpc_choose_mask(const dlpc_block_trial *trial, dlpc_video_block *block,
                      const dlpc_video_codes *predicted)
{
    const dlpc_picture_task *task = trial->task;
    const uint32_t contexts = dlpc_video_mask_contexts(block);
    dlpc_video_mask_rows rows;
    dlpc_video_mask_begin(&rows, trial->history);
    block->masked = true;
    memcpy(block->colour, trial->colour, sizeof block->colour);
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++) {
            const uint32_t around = dlpc_video_mask_around(&rows, task->shape.grid, x, y);
            dlpc_video_mask_set(&rows, x, y,
                                is_worth_masking(trial, block, predicted, y * DLPC_VIDEO_SIDE + x,
                                                 task->prices->bits[contexts + around]));
        }
        block->mask[y] = (uint8_t)(rows.at[2 + y] >> 1);
    }
}
