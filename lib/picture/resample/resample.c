#include "picture/resample/resample.h"

#include "base/aligned.h"
#include "base/bytes.h"
#include "base/geometry.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_GRIDS = 4,
    LINE_FLOATS = DLPC_CACHE_LINE_BYTES / sizeof(float),
    /* A decoder's frame is not in the cache. A row needs the chroma of the next two as well. */
    PREFETCH_ROWS = 4,
};

/* A square grid of mirrors, in the frame's own axes: a line of it lies along the frame's rows. */
typedef struct grid {
    dlpc_taps across; /* picks pixels within a row */
    dlpc_taps down;   /* picks rows */
    uint32_t lines;
    uint32_t length;
    uint32_t position;
    size_t start; /* these three are offsets in a channel of light */
    size_t line_step;
    size_t mirror_step;
} grid;

/* A line whose rows have all arrived. */
typedef struct ready_line {
    const grid *grid;
    uint32_t line;
} ready_line;

/* The last rows of linear light, three colours each. */
typedef struct ring {
    size_t stride; /* floats in one colour of a row */
    uint32_t rows;
    float *light;
    dlpc_row_span *lit; /* of each row; the rest of it is 0 */
} ring;

struct dlpc_resampler {
    dlpc_placement placement;
    grid grids[MAX_GRIDS];
    uint32_t grid_count;
    ring own_ring;
    const ring *ring;         /* its own, or that of a resampler that runs with it */
    uint32_t done[MAX_GRIDS]; /* lines that are ready or emitted */
    /* Neighbouring lines read mostly the same rows, so several are mixed at once. */
    ready_line ready[DLPC_MIXED_LINES];
    uint32_t ready_count;
    dlpc_row_span ready_rows; /* that any of them reads */
    const float **rows;
    float *weights;
    float *mixed[DLPC_MIXED_LINES];
    float *line;
};

static bool build_grid(dlpc_resampler *self, dlpc_filter filter, const dlpc_settings *settings,
                       uint32_t position, uint32_t parity)
{
    const dlpc_array *array = &settings->part.array;
    const uint32_t every = dlpc_is_diamond(array) ? 2 : 1;
    const double spacing = dlpc_is_diamond(array) ? DLPC_SQRT2 : 1;
    const dlpc_line x = {dlpc_mirror_x(array, 0, parity) + dlpc_shift_of(settings, position, 0),
                         spacing, array->columns, dlpc_array_width(array)};
    const dlpc_line y = {dlpc_mirror_y(array, parity) + dlpc_shift_of(settings, position, 1),
                         spacing, (array->rows - parity + every - 1) / every,
                         dlpc_array_height(array)};
    const bool turn = self->placement.transpose;
    const size_t row_step = (size_t)every * array->columns;
    grid *g = &self->grids[self->grid_count++];
    *g = (grid){.lines = turn ? x.count : y.count,
                .length = turn ? y.count : x.count,
                .position = position,
                .start = (size_t)parity * array->columns,
                .line_step = turn ? 1 : row_step,
                .mirror_step = turn ? row_step : 1};
    return dlpc_taps_build(&g->across, filter, &self->placement.along_row, turn ? &y : &x) &&
           dlpc_taps_build(&g->down, filter, &self->placement.along_column, turn ? &x : &y);
}

static bool build(dlpc_resampler *self, dlpc_filter filter, const dlpc_settings *settings)
{
    const dlpc_array *array = &settings->part.array;
    const uint32_t parities = dlpc_is_diamond(array) && array->rows > 1 ? 2 : 1;
    for (uint32_t position = 0; position < dlpc_positions(settings); position++)
        for (uint32_t parity = 0; parity < parities; parity++)
            if (!build_grid(self, filter, settings, position, parity))
                return false;
    ring *own = &self->own_ring;
    own->stride = dlpc_round_up(self->placement.along_row.count, LINE_FLOATS);
    const grid *g = self->grids;
    const uint32_t rows_a_line = self->placement.along_column.count / (g->lines * self->grid_count);
    own->rows = g->down.taps + (DLPC_MIXED_LINES - 1) * (rows_a_line + 1);
    own->light = dlpc_aligned_calloc(3 * own->stride * own->rows, sizeof(float));
    own->lit = calloc(own->rows, sizeof *own->lit);
    self->rows = calloc(own->rows + 1, sizeof *self->rows);
    self->weights = calloc(own->rows, DLPC_MIXED_LINES * sizeof *self->weights);
    for (size_t i = 0; i < DLPC_MIXED_LINES; i++)
        if (!(self->mixed[i] = dlpc_aligned_calloc(own->stride + g->across.taps, sizeof(float))))
            return false;
    self->line = dlpc_aligned_calloc(DLPC_MAX_COLUMNS + DLPC_MAX_ROWS, sizeof(float));
    return own->light && own->lit && self->rows && self->weights && self->line;
}

dlpc_resampler *dlpc_resampler_create(const dlpc_placement *placement, dlpc_filter filter,
                                      const dlpc_settings *settings)
{
    dlpc_resampler *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->placement = *placement;
    if (!build(self, filter, settings))
        dlpc_resampler_destroy(&self);
    return self;
}

void dlpc_resampler_destroy(dlpc_resampler **resampler)
{
    dlpc_resampler *self = *resampler;
    if (!self)
        return;
    for (uint32_t i = 0; i < self->grid_count; i++) {
        dlpc_taps_free(&self->grids[i].across);
        dlpc_taps_free(&self->grids[i].down);
    }
    free(self->own_ring.light);
    free(self->own_ring.lit);
    free(self->rows);
    free(self->weights);
    for (size_t i = 0; i < DLPC_MIXED_LINES; i++)
        free(self->mixed[i]);
    free(self->line);
    free(self);
    *resampler = NULL;
}

static float *ring_row(const ring *self, uint32_t row)
{
    return self->light + (size_t)(row % self->rows) * 3 * self->stride;
}

/* Most artwork lies on black, which needs no work. */
static void read_row(ring *self, const dlpc_placement *placement, dlpc_linear *linear, uint32_t row)
{
    const dlpc_axis *across = &placement->along_row;
    const uint32_t source_row = placement->along_column.first + row;
    dlpc_linear_prefetch(linear, source_row + PREFETCH_ROWS, across->first, across->count);
    const dlpc_row_span lit = dlpc_linear_lit(linear, source_row, across->first, across->count);
    dlpc_row_span *was = &self->lit[row % self->rows];
    float *light = ring_row(self, row);
    for (size_t colour = 0; colour < 3 && (was->first < lit.first || was->end > lit.end); colour++)
        memset(light + colour * self->stride + was->first, 0,
               (was->end - was->first) * sizeof *light);
    *was = lit;
    if (lit.end)
        dlpc_linear_row(linear, source_row, across->first + lit.first, lit.end - lit.first,
                        light + lit.first, self->stride);
}

static void widen(dlpc_row_span *span, dlpc_row_span part)
{
    if (!part.end)
        return;
    span->first = span->end && span->first < part.first ? span->first : part.first;
    span->end = span->end > part.end ? span->end : part.end;
}

/* The mirrors of a line that `lit` pixels reach, in whole vectors. Adds the pixels that they read.
 */
static dlpc_row_span find_reached(const grid *g, dlpc_row_span lit, dlpc_row_span *pixels)
{
    dlpc_row_span mirrors = {0, 0};
    for (uint32_t i = 0; lit.end && i < g->length; i += DLPC_LANES) {
        const uint32_t a = g->across.first[i];
        const uint32_t b =
            g->across.first[i + DLPC_LANES < g->length ? i + DLPC_LANES - 1 : g->length - 1];
        const dlpc_row_span read = {a < b ? a : b, (a < b ? b : a) + g->across.taps};
        if (read.first < lit.end && read.end > lit.first) {
            widen(&mirrors, (dlpc_row_span){i, i + DLPC_LANES});
            widen(pixels, read);
        }
    }
    return mirrors;
}

static void emit_line(dlpc_resampler *self, const dlpc_kernels *kernels, size_t index,
                      dlpc_row_span mirrors, float background, float *out)
{
    const grid *g = self->ready[index].grid;
    const uint32_t line = self->ready[index].line;
    out += g->start + line * g->line_step;
    float *sums = g->mirror_step == 1 && g->length % DLPC_LANES == 0 ? out : self->line;
    if (mirrors.end - mirrors.first < g->length)
        memset(sums, 0, g->length * sizeof *sums);
    kernels->mix_columns(sums + mirrors.first, self->mixed[index], g->across.first + mirrors.first,
                         g->across.weights + (size_t)mirrors.first * g->across.taps, g->across.taps,
                         mirrors.end - mirrors.first);
    if (background > 0)
        for (uint32_t i = 0; i < g->length; i++)
            sums[i] += background * (1 - g->across.coverage[i] * g->down.coverage[line]);
    for (uint32_t i = 0; sums != out && i < g->length; i++)
        out[i * g->mirror_step] = sums[i];
}

static void emit_ready_lines(dlpc_resampler *self, const dlpc_kernels *kernels,
                             const float background[3], dlpc_light *light)
{
    const uint32_t first = self->ready_rows.first;
    const uint32_t taps = self->ready_rows.end - first;
    dlpc_row_span lit = {0, 0};
    for (uint32_t tap = 0; tap < taps; tap++)
        widen(&lit, self->ring->lit[(first + tap) % self->ring->rows]);
    dlpc_row_span pixels = {0, 0};
    dlpc_row_span mirrors[DLPC_MIXED_LINES];
    memset(self->weights, 0, (size_t)taps * DLPC_MIXED_LINES * sizeof *self->weights);
    for (size_t i = 0; i < self->ready_count; i++) {
        const dlpc_taps *down = &self->ready[i].grid->down;
        const size_t line = self->ready[i].line;
        mirrors[i] = find_reached(self->ready[i].grid, lit, &pixels);
        for (size_t tap = 0; tap < down->used[line]; tap++)
            self->weights[(down->first[line] - first + tap) * DLPC_MIXED_LINES + i] =
                down->weights[line * down->taps + tap];
    }
    const size_t from = pixels.first - pixels.first % LINE_FLOATS;
    const size_t to = pixels.end < self->ring->stride ? dlpc_round_up(pixels.end, LINE_FLOATS)
                                                      : self->ring->stride;
    float *mixed[DLPC_MIXED_LINES];
    for (size_t i = 0; i < DLPC_MIXED_LINES; i++)
        mixed[i] = self->mixed[i] + from;
    for (uint32_t channel = 0; channel < 3; channel++) {
        for (uint32_t tap = 0; tap < taps; tap++)
            self->rows[tap] = channel ? self->rows[tap] + self->ring->stride
                                      : ring_row(self->ring, first + tap) + from;
        kernels->mix_lines(mixed, self->rows, self->weights, taps, to - from);
        for (size_t i = 0; i < self->ready_count; i++)
            emit_line(self, kernels, i, mirrors[i], background[channel],
                      dlpc_light_channel(light, self->ready[i].grid->position, channel));
    }
    self->ready_count = 0;
    self->ready_rows = (dlpc_row_span){0, 0};
}

/* Takes the lines that `row` completes. */
static void take_row(dlpc_resampler *self, uint32_t row, const dlpc_kernels *kernels,
                     const float background[3], dlpc_light *light)
{
    const dlpc_axis *down = &self->placement.along_column;
    for (uint32_t i = 0; i < self->grid_count; i++) {
        const grid *g = &self->grids[i];
        for (; self->done[i] < g->lines; self->done[i]++) {
            const uint32_t line = down->step > 0 ? self->done[i] : g->lines - 1 - self->done[i];
            const dlpc_row_span rows = {g->down.first[line],
                                        g->down.first[line] + g->down.used[line]};
            if (rows.end > row + 1)
                break;
            self->ready[self->ready_count++] = (ready_line){g, line};
            if (rows.end > rows.first)
                widen(&self->ready_rows, rows);
            if (self->ready_count == DLPC_MIXED_LINES)
                emit_ready_lines(self, kernels, background, light);
        }
    }
    /* Lines can wait only while its own ring would hold their first row. */
    if (row + 1 == down->count ||
        (self->ready_rows.end && self->ready_rows.first + self->own_ring.rows <= row + 1))
        emit_ready_lines(self, kernels, background, light);
}

void dlpc_resample(dlpc_resampler *const *resamplers, dlpc_light *const *lights, size_t count,
                   dlpc_linear *linear, const float background[3])
{
    ring *largest = &resamplers[0]->own_ring;
    for (size_t i = 1; i < count; i++)
        if (resamplers[i]->own_ring.rows > largest->rows)
            largest = &resamplers[i]->own_ring;
    for (size_t i = 0; i < count; i++) {
        resamplers[i]->ring = largest;
        memset(resamplers[i]->done, 0, sizeof resamplers[i]->done);
    }
    const dlpc_placement *placement = &resamplers[0]->placement;
    for (uint32_t row = 0; row < placement->along_column.count; row++) {
        read_row(largest, placement, linear, row);
        for (size_t i = 0; i < count; i++)
            take_row(resamplers[i], row, linear->kernels, background, lights[i]);
    }
}
