#include "codec/video/analysis.h"

#include <string.h>

/* A change whose mean square is this share of the squared step halves what a picture keeps. */
#define HALVING_CHANGE 0.04F
/* Each move blurs a block a little. */
#define KEPT_BY_MOTION 0.9F
/* Beyond the pictures in view, a block is not expected to last for more frames than this. */
#define LONGEST_GUESS 8

/* Sums of absolute differences over a block of grey. */
enum {
    STILL_DISTANCE = 16,
    NEAR_DISTANCE = 150, /* above this the search begins a whole mirror away */
    FAR_DISTANCE = 500,  /* and above this, eight */
    DISTANCE_PER_BIT = 4,
    MOVES_AT_EACH_STRIDE = 3,
};

typedef struct search {
    const dlpc_video_kernels *kernels;
    const dlpc_video_picture *before;
    dlpc_video_spot spot;
    const int8_t *expected;
    uint8_t grey[DLPC_VIDEO_MIRRORS];
    int8_t best[2];
    uint32_t least;
} search;

static uint32_t difference_bits(int32_t difference)
{
    return difference ? 2 * (32 - (uint32_t)__builtin_clz(dlpc_video_size(difference))) + 1 : 1;
}

static void try_vector(search *self, int32_t u, int32_t v)
{
    const uint32_t price = DISTANCE_PER_BIT * (difference_bits(u - self->expected[0]) +
                                               difference_bits(v - self->expected[1]));
    if (price >= self->least || (u == self->best[0] && v == self->best[1]) ||
        dlpc_video_size(u) > DLPC_LONGEST_VECTOR || dlpc_video_size(v) > DLPC_LONGEST_VECTOR)
        return;
    const int8_t vector[2] = {(int8_t)u, (int8_t)v};
    uint8_t moved[DLPC_VIDEO_MIRRORS];
    self->kernels->move(moved, self->before, self->spot, vector);
    const uint32_t distance = price + dlpc_distance(self->grey, moved, DLPC_VIDEO_MIRRORS);
    if (distance < self->least) {
        self->least = distance;
        memcpy(self->best, vector, sizeof vector);
    }
}

static void descend(search *self)
{
    static const int8_t around[8][2] = {{1, 0}, {-1, 0},  {0, 1},  {0, -1},
                                        {1, 1}, {-1, -1}, {1, -1}, {-1, 1}};
    int32_t stride = self->least > FAR_DISTANCE ? 32 : self->least > NEAR_DISTANCE ? 4 : 1;
    for (; stride; stride /= 2)
        for (uint32_t move = 0; move < MOVES_AT_EACH_STRIDE; move++) {
            const int8_t from[2] = {self->best[0], self->best[1]};
            for (uint32_t i = 0; i < (stride == 2 ? 4 : 8); i++)
                try_vector(self, from[0] + stride * around[i][0], from[1] + stride * around[i][1]);
            if (dlpc_video_same_vector(from, self->best))
                break;
        }
}

/* It starts from the motion of the blocks around, in this picture and the one before. */
static void find_motion(dlpc_analysed *own, const dlpc_analysed *before, uint32_t index,
                        search *self)
{
    const uint32_t across = dlpc_blocks_across(&own->picture);
    dlpc_block_facts *facts = &own->blocks[index];
    const int8_t *still = dlpc_video_outside.vector;
    uint8_t last[DLPC_VIDEO_MIRRORS];
    self->expected = self->spot.column ? facts[-1].vector : still;
    self->kernels->move(self->grey, &own->grey, self->spot, still);
    self->kernels->move(last, self->before, self->spot, still);
    self->least = dlpc_distance(self->grey, last, DLPC_VIDEO_MIRRORS);
    if (self->least <= STILL_DISTANCE)
        return;
    const int8_t *starts[] = {self->expected, before->blocks[index].vector,
                              index >= across ? (facts - across)->vector : still,
                              index >= across && across > 1 ? (facts - across)[1].vector : still};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (!dlpc_video_same_vector(starts[i], still))
            try_vector(self, starts[i][0], starts[i][1]);
    descend(self);
    memcpy(facts->vector, self->best, sizeof self->best);
}

static bool is_flat(const dlpc_video_codes *codes)
{
    bool flat = true;
    for (uint32_t channel = 0; flat && channel < DLPC_VIDEO_CHANNELS; channel++)
        flat = memcmp(codes->at[channel], codes->at[channel] + 1, DLPC_VIDEO_MIRRORS - 1) == 0;
    return flat;
}

/* Boyer and Moore's majority vote. */
static void vote(dlpc_analysed *own, const dlpc_video_codes *flat, uint32_t *lead)
{
    const uint8_t colour[DLPC_VIDEO_CHANNELS] = {flat->at[0][0], flat->at[1][0], flat->at[2][0]};
    if (!colour[0] && !colour[1] && !colour[2])
        return;
    if (*lead == 0)
        memcpy(own->background, colour, sizeof colour);
    *lead = memcmp(own->background, colour, sizeof colour) == 0 ? *lead + 1 : *lead - 1;
}

static float mean_square_between(const dlpc_video_codes *a, const dlpc_video_codes *b)
{
    int32_t sum = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
        for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++) {
            const int16_t difference = (int16_t)(a->at[channel][i] - b->at[channel][i]);
            sum += difference * difference;
        }
    return (float)sum / (float)sizeof *a;
}

static void fill_grey(dlpc_analysed *own)
{
    const size_t count = (size_t)own->picture.columns * own->picture.rows;
    const uint8_t *codes = own->picture.codes;
    uint8_t *restrict grey = own->grey.codes;
    uint8_t brightest = 0;
    for (size_t i = 0; i < DLPC_VIDEO_CHANNELS * count; i++)
        brightest = codes[i] > brightest ? codes[i] : brightest;
    own->brightest = brightest;
    for (size_t i = 0; i < count; i++)
        grey[i] = (uint8_t)((codes[i] + 2 * codes[count + i] + codes[2 * count + i] + 2) / 4);
}

void dlpc_analyse(dlpc_analysed *own, const dlpc_analysed *before,
                  const dlpc_video_kernels *kernels)
{
    const uint32_t across = dlpc_blocks_across(&own->picture);
    fill_grey(own);
    uint32_t lead = 0;
    memset(own->background, 0, sizeof own->background);
    for (uint32_t index = 0; index < dlpc_block_count(&own->picture); index++) {
        const dlpc_video_spot spot = {index % across * DLPC_VIDEO_SIDE,
                                      index / across * DLPC_VIDEO_SIDE};
        dlpc_block_facts *facts = &own->blocks[index];
        dlpc_video_block moved = {.prediction = DLPC_VIDEO_MOTION};
        dlpc_video_codes codes;
        dlpc_video_codes last;
        kernels->predict(&codes, &moved, NULL, &own->picture, spot);
        *facts = (dlpc_block_facts){.flat = is_flat(&codes)};
        if (facts->flat)
            vote(own, &codes, &lead);
        if (!before)
            continue;
        kernels->predict(&last, &moved, NULL, &before->picture, spot);
        facts->unchanged = memcmp(&codes, &last, sizeof codes) == 0;
        if (facts->unchanged)
            continue;
        search self = {.kernels = kernels, .before = &before->grey, .spot = spot};
        find_motion(own, before, index, &self);
        memcpy(moved.vector, facts->vector, sizeof moved.vector);
        kernels->predict(&last, &moved, NULL, &before->picture, spot);
        facts->change = mean_square_between(&codes, &last);
    }
}

/* The share of a block's accuracy that comes from the picture before. */
static float kept_share(const dlpc_block_facts *facts, float step_codes)
{
    const float halving = HALVING_CHANGE * step_codes * step_codes;
    const float share = halving / (halving + facts->change);
    return facts->vector[0] || facts->vector[1] ? KEPT_BY_MOTION * share : share;
}

void dlpc_guess_worth(dlpc_analysed *own, float frames, float step_codes)
{
    for (uint32_t i = 0; i < dlpc_block_count(&own->picture); i++) {
        const float kept = kept_share(&own->blocks[i], step_codes);
        own->blocks[i].worth = frames + kept / (1 - kept + 1 / (float)LONGEST_GUESS);
    }
}

void dlpc_inherit_worth(dlpc_analysed *own, float frames, const dlpc_analysed *next,
                        float step_codes)
{
    enum {
        UNIT = 8 * DLPC_VIDEO_SIDE /* a block's side, in eighths of a column or row */
    };
    const int32_t across = (int32_t)dlpc_blocks_across(&own->picture);
    const int32_t down = (int32_t)own->picture.rows / DLPC_VIDEO_SIDE;
    const bool diamond = own->picture.grid != DLPC_OPEN_ORTHOGONAL;
    for (int32_t i = 0; i < across * down; i++)
        own->blocks[i].worth = frames;
    const dlpc_block_facts *facts = next->blocks;
    for (int32_t row = 0; row < down; row++)
        for (int32_t column = 0; column < across; column++, facts++) {
            const float worth = facts->worth * kept_share(facts, step_codes);
            const int8_t *vector = facts->vector;
            if (!vector[0] && !vector[1]) {
                own->blocks[row * across + column].worth += worth;
                continue;
            }
            const int32_t x = dlpc_video_clamp(column * UNIT + vector[0] + vector[diamond], 0,
                                               (across - 1) * UNIT);
            const int32_t y =
                dlpc_video_clamp(row * UNIT + 2 * (diamond ? vector[0] - vector[1] : vector[1]), 0,
                                 (down - 1) * UNIT);
            for (int32_t corner = 0; corner < 4; corner++) {
                const int32_t area = (corner % 2 ? x % UNIT : UNIT - x % UNIT) *
                                     (corner / 2 ? y % UNIT : UNIT - y % UNIT);
                if (area)
                    own->blocks[(y / UNIT + corner / 2) * across + x / UNIT + corner % 2].worth +=
                        worth * (float)area * (1.0F / (UNIT * UNIT));
            }
        }
}
