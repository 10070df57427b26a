#include "picture/resample.h"

#include "base/bytes.h"
#include "base/geometry.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_GRIDS = 4,
    ALIGNMENT = 64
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

struct dlpc_resampler {
    dlpc_placement placement;
    grid grids[MAX_GRIDS];
    uint32_t grid_count;
    size_t stride;      /* floats in one colour of a row */
    uint32_t ring_rows; /* the last rows of linear light, three colours each */
    float *ring;
    const float **rows;
    float *mixed;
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

static float *zeroed_floats(size_t count)
{
    const size_t bytes = dlpc_round_up(count * sizeof(float), ALIGNMENT);
    float *floats = aligned_alloc(ALIGNMENT, bytes);
    if (floats)
        memset(floats, 0, bytes);
    return floats;
}

static bool build(dlpc_resampler *self, dlpc_filter filter, const dlpc_settings *settings)
{
    const dlpc_array *array = &settings->part.array;
    const uint32_t parities = dlpc_is_diamond(array) && array->rows > 1 ? 2 : 1;
    for (uint32_t position = 0; position < dlpc_positions(settings); position++)
        for (uint32_t parity = 0; parity < parities; parity++)
            if (!build_grid(self, filter, settings, position, parity))
                return false;
    self->stride = dlpc_round_up(self->placement.along_row.count, DLPC_LANES);
    self->ring_rows = self->grids[0].down.taps;
    self->ring = zeroed_floats(3 * self->stride * self->ring_rows);
    self->rows = calloc(self->ring_rows + 1, sizeof *self->rows);
    self->mixed = zeroed_floats(3 * self->stride + self->grids[0].across.taps);
    self->line = zeroed_floats(DLPC_MAX_COLUMNS + DLPC_MAX_ROWS);
    return self->ring && self->rows && self->mixed && self->line;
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
    free(self->ring);
    free(self->rows);
    free(self->mixed);
    free(self->line);
    free(self);
    *resampler = NULL;
}

static float *ring_row(const dlpc_resampler *self, uint32_t row)
{
    return self->ring + (size_t)(row % self->ring_rows) * 3 * self->stride;
}

static void emit_line(dlpc_resampler *self, const dlpc_kernels *kernels, const grid *g,
                      uint32_t line, const float background[3], dlpc_light *light)
{
    for (uint32_t tap = 0; tap < g->down.used[line]; tap++)
        self->rows[tap] = ring_row(self, g->down.first[line] + tap);
    kernels->mix_rows(self->mixed, self->rows, g->down.weights + (size_t)line * g->down.taps,
                      g->down.used[line], 3 * self->stride);
    for (uint32_t channel = 0; channel < 3; channel++) {
        kernels->mix_columns(self->line, self->mixed + channel * self->stride, g->across.first,
                             g->across.weights, g->across.taps,
                             dlpc_round_up(g->length, DLPC_LANES));
        if (background[channel] > 0)
            for (uint32_t i = 0; i < g->length; i++)
                self->line[i] +=
                    background[channel] * (1 - g->across.coverage[i] * g->down.coverage[line]);
        float *out =
            dlpc_light_channel(light, g->position, channel) + g->start + line * g->line_step;
        if (g->mirror_step == 1)
            memcpy(out, self->line, g->length * sizeof *out);
        else
            for (uint32_t i = 0; i < g->length; i++)
                out[i * g->mirror_step] = self->line[i];
    }
}

void dlpc_resample(dlpc_resampler *resampler, dlpc_linear *linear, const float background[3],
                   dlpc_light *light)
{
    dlpc_resampler *self = resampler;
    const dlpc_axis *across = &self->placement.along_row;
    const dlpc_axis *down = &self->placement.along_column;
    uint32_t done[MAX_GRIDS] = {0};
    /* Each line is emitted as soon as its last row has arrived, so the ring still holds its first.
     */
    for (uint32_t row = 0; row < down->count; row++) {
        dlpc_linear_row(linear, down->first + row, across->first, across->count,
                        ring_row(self, row), self->stride);
        for (uint32_t i = 0; i < self->grid_count; i++) {
            const grid *g = &self->grids[i];
            for (; done[i] < g->lines; done[i]++) {
                const uint32_t line = down->step > 0 ? done[i] : g->lines - 1 - done[i];
                if (g->down.first[line] + g->down.used[line] > row + 1)
                    break;
                emit_line(self, linear->kernels, g, line, background, light);
            }
        }
    }
}
