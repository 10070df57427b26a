#include "codec/planes/predict.h"

#include <string.h>

enum {
    MAX_ACROSS = DLPC_MAX_COLUMNS / 8,
    BLOCK_COST = 3, /* in half bytes: a block's mask and its share of the masks above */
    BYTE_COST = 2,
    /* A prediction is judged by one band in this many, which trades size for packing time. */
    SAMPLE_EVERY = 5,
    FAST_SAMPLE_EVERY = 11,
    /* Less than this in the sampled bands is too little to judge by, and quick to search whole. */
    LEAST_SAMPLED_COST = 200,
};

static const uint8_t lags[] = {0, 1, 2, 4, 8, 16, DLPC_PLANE_TILE};

typedef struct search {
    const dlpc_block_shape *shape;
    const uint64_t *plane;
    size_t every;  /* one band in so many is costed */
    uint32_t kept; /* how many of the best matter */
    dlpc_prediction *best;
    uint64_t tile[2];
} search;

/* A band XOR the same band of the references. */
static const uint64_t *difference(const dlpc_block_shape *shape, const uint64_t *plane,
                                  const dlpc_references *references, size_t band,
                                  uint64_t *restrict scratch)
{
    const size_t across = shape->across;
    const uint64_t *own = plane + band * across;
    if (!references->count)
        return own;
    memcpy(scratch, own, across * sizeof *scratch);
    for (uint32_t i = 0; i < references->count; i++) {
        const uint64_t *other = references->blocks[i] + band * across;
        for (size_t x = 0; x < across; x++)
            scratch[x] ^= other[x];
    }
    return scratch;
}

/* One band's residual, as rows. */
static void predict_band(const dlpc_block_shape *shape, const uint64_t *plane,
                         const dlpc_prediction *prediction, size_t band, uint64_t *restrict out)
{
    static const uint64_t nothing[MAX_ACROSS];
    uint64_t scratch[2][MAX_ACROSS];
    const size_t across = shape->across;
    const uint32_t lag = prediction->lag;
    const size_t back = lag == DLPC_PLANE_TILE ? 0 : (lag + 7) / 8;
    const uint64_t *own = difference(shape, plane, &prediction->references, band, scratch[0]);
    const uint64_t *above = nothing;
    if (back && band >= back)
        above = difference(shape, plane, &prediction->references, band - back, scratch[1]);
    const uint64_t tile = lag == DLPC_PLANE_TILE ? prediction->tile[band % 2] : 0;
    if (lag > 0 && lag < 8)
        for (size_t x = 0; x < across; x++)
            out[x] = own[x] ^ (own[x] << 8 * lag | above[x] >> (64 - 8 * lag));
    else
        for (size_t x = 0; x < across; x++)
            out[x] = own[x] ^ above[x] ^ tile;
    for (size_t x = across - 1; prediction->left && x > 0; x--)
        out[x] ^= out[x - 1];
    /* The decoder drops what lies outside the array, so none of that is stored. */
    out[across - 1] &= shape->last_column;
    for (size_t x = 0; band + 1 == shape->bands && x < across; x++)
        out[x] &= shape->last_band;
}

void dlpc_predict(const dlpc_block_shape *shape, const uint64_t *plane,
                  const dlpc_prediction *prediction, uint64_t *residual)
{
    for (size_t band = 0; band < shape->bands; band++)
        predict_band(shape, plane, prediction, band, residual + band * shape->across);
    for (size_t i = 0; prediction->cells && i < shape->bands * shape->across; i++)
        residual[i] = dlpc_block_cells(residual[i]);
}

static size_t sum_of_bytes(uint64_t lanes)
{
    const uint64_t even = UINT64_C(0x00FF00FF00FF00FF);
    return (size_t)(((lanes & even) + (lanes >> 8 & even)) * UINT64_C(0x0001000100010001) >> 48);
}

/* Adds the cost of blocks as rows to costs[0], and as cells to costs[1]. Bytes are counted in eight
 * lanes, which hold 255 each. */
static void add_costs(const uint64_t *blocks, size_t count, size_t costs[2])
{
    for (size_t start = 0; start < count; start += 128) {
        const size_t end = start + 128 < count ? start + 128 : count;
        uint64_t any = 0;
        for (size_t i = start; i < end; i++)
            any |= blocks[i];
        if (!any)
            continue;
        uint64_t used = 0;
        uint64_t rows = 0;
        uint64_t cells = 0;
        for (size_t i = start; i < end; i++) {
            used += (blocks[i] | (0 - blocks[i])) >> 63;
            rows += dlpc_block_tops(blocks[i]) >> 7;
            cells += dlpc_block_tops(dlpc_block_cells(blocks[i])) >> 7;
        }
        costs[0] += (size_t)used * BLOCK_COST + sum_of_bytes(rows) * BYTE_COST;
        costs[1] += (size_t)used * BLOCK_COST + sum_of_bytes(cells) * BYTE_COST;
    }
}

static void rank(search *self, dlpc_prediction prediction)
{
    uint32_t place = self->kept;
    for (; place > 0 && prediction.cost < self->best[place - 1].cost; place--)
        if (place < self->kept)
            self->best[place] = self->best[place - 1];
    if (place < self->kept)
        self->best[place] = prediction;
}

static void try_prediction(search *self, const dlpc_references *references, uint8_t lag, bool left)
{
    if (lag == DLPC_PLANE_TILE && (references->count || !(self->tile[0] | self->tile[1])))
        return;
    dlpc_prediction prediction = {*references, lag, {self->tile[0], self->tile[1]}, left, 0, 0};
    const size_t head = references->count + (lag == DLPC_PLANE_TILE ? sizeof self->tile : 0);
    size_t costs[2] = {head * BYTE_COST / self->every, head * BYTE_COST / self->every};
    const size_t to_beat = self->best[self->kept - 1].cost;
    for (size_t band = self->every / 2; band < self->shape->bands; band += self->every) {
        uint64_t residual[MAX_ACROSS];
        if (costs[0] >= to_beat && costs[1] >= to_beat)
            return;
        predict_band(self->shape, self->plane, &prediction, band, residual);
        add_costs(residual, self->shape->across, costs);
    }
    for (int cells = 0; cells < 2; cells++) {
        prediction.cells = cells;
        prediction.cost = costs[cells];
        rank(self, prediction);
    }
}

/* Ordered dither makes a flat background the same two blocks, band after band. Boyer and Moore's
 * vote finds each if it covers half the plane. */
static void find_tile(search *self)
{
    const size_t across = self->shape->across;
    size_t lead[2] = {0, 0};
    for (size_t band = 0; band < self->shape->bands; band++)
        for (size_t x = band % 3; x < across; x += 3) {
            const uint64_t block = self->plane[band * across + x];
            if (!lead[band % 2])
                self->tile[band % 2] = block;
            lead[band % 2] += block == self->tile[band % 2] ? 1 : SIZE_MAX;
        }
}

static void try_all(search *self, const dlpc_references *choices, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        for (size_t j = 0; j < 2 * sizeof lags; j++)
            try_prediction(self, &choices[i], lags[j / 2], j % 2);
}

/* The references first, then the rows with the best of them and with none, then the left. */
static void try_in_turn(search *self, const dlpc_references *choices, uint32_t count)
{
    for (uint32_t i = count; i-- > 0;)
        try_prediction(self, &choices[i], 0, false);
    const dlpc_references chosen = self->best->references;
    for (size_t j = 1; j < sizeof lags; j++) {
        if (chosen.count)
            try_prediction(self, &chosen, lags[j], false);
        try_prediction(self, &choices[0], lags[j], false);
    }
    const dlpc_prediction leader = *self->best;
    try_prediction(self, &leader.references, leader.lag, true);
    if (leader.lag)
        try_prediction(self, &leader.references, 0, true);
}

uint32_t dlpc_predict_search(const dlpc_block_shape *shape, const uint64_t *plane,
                             const dlpc_references *choices, uint32_t count, dlpc_effort effort,
                             dlpc_prediction best[DLPC_MAX_PREDICTIONS])
{
    search self = {shape, plane, 1, effort == DLPC_EFFORT_MAX ? DLPC_MAX_PREDICTIONS : 1,
                   best,  {0}};
    find_tile(&self);
    for (uint32_t i = 0; i < self.kept; i++)
        best[i].cost = SIZE_MAX;
    if (effort == DLPC_EFFORT_MAX) {
        try_all(&self, choices, count);
        return self.kept;
    }
    self.every = effort == DLPC_EFFORT_FAST ? FAST_SAMPLE_EVERY : SAMPLE_EVERY;
    try_in_turn(&self, choices, count);
    if (best->cost < (effort == DLPC_EFFORT_FAST ? BLOCK_COST : LEAST_SAMPLED_COST)) {
        best->cost = SIZE_MAX;
        self.every = 1;
        try_in_turn(&self, choices, count);
    }
    return self.kept;
}
