#include "picture/quantise/cells.h"

#include "base/aligned.h"
#include "base/light.h"
#include "picture/kernels/kernels.h"
#include "picture/kernels/steps.h"
#include "picture/quantise/background.h"
#include "picture/quantise/feedback.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An error of one dither step at full light is worth the square of this in bytes. It sets the rate
 * of exchange, and was chosen so that a quality gives the close score that plain dither did. */
#define STEP_WEIGHT 1.256F

/* A cell's summed error counts this much against one mirror's. More keeps the distant score up, and
 * with it the shapes of clouds and the weight of thin lines; less is smaller at the same close
 * score. From 0.5 to 0.7 the size changed by 5%. The weight grows with the step, as a share of full
 * light: without that a pale sky lost its shapes below quality 25. */
#define MEAN_WEIGHT 0.55F
#define MEAN_WEIGHT_GROWTH 1.5F

enum {
    SAMPLED_ROW_STEP = 13, /* rows */
    MAX_SPANS = DLPC_MAX_COLUMNS / DLPC_SPAN_COLUMNS,
    UNLIKE_ALL_SIDES = DLPC_UNLIKE_ABOVE | DLPC_UNLIKE_BELOW | DLPC_UNLIKE_LEFT | DLPC_UNLIKE_RIGHT,
};

struct dlpc_cells {
    dlpc_cell_span spans[MAX_SPANS]; /* these two are of the present strip */
    int32_t facts[DLPC_MAX_COLUMNS];
    const dlpc_settings *settings;
    const dlpc_kernels *kernels;
    size_t columns;
    dlpc_feedback *feedback;
    dlpc_trial_rules rules;
    dlpc_background background;
    bool steady; /* the last frame predicts this one */
    /* How a grey background's pattern differs from the leader's, and the low planes that differ. */
    int32_t own_pattern[DLPC_PATTERN_ROWS][DLPC_PATTERN_COLUMNS];
    int32_t own_planes;
};

dlpc_cells *dlpc_cells_create(const dlpc_settings *settings, const dlpc_level_costs *costs)
{
    dlpc_cells *self = dlpc_aligned_calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->settings = settings;
    self->rules.costs = *costs;
    self->kernels = dlpc_kernels_get(settings->simd);
    self->columns = settings->part.array.columns;
    self->feedback = dlpc_feedback_create(&settings->part.array, &self->rules);
    if (!self->feedback)
        dlpc_cells_destroy(&self);
    return self;
}

void dlpc_cells_destroy(dlpc_cells **cells)
{
    if (*cells)
        free((*cells)->feedback);
    free(*cells);
    *cells = NULL;
}

static float at_most(float value, float limit)
{
    return value < limit ? value : limit;
}

/* Whether the picture is more like the last frame than like the rows above. */
static bool is_steady(const dlpc_cells *self, const dlpc_cell_job *job)
{
    const float step = job->coarseness / (float)self->rules.top;
    float in_time = 0;
    float in_space = 0;
    for (size_t row = DLPC_CELL_LAG; row < self->settings->part.array.rows; row += SAMPLED_ROW_STEP)
        for (size_t at = row * self->columns; at < (row + 1) * self->columns; at += 2) {
            in_time += at_most(fabsf(job->light[at] - job->last_light[at]), step);
            in_space += at_most(
                fabsf(job->light[at] - job->light[at - DLPC_CELL_LAG * self->columns]), step);
        }
    return in_time <= in_space;
}

/* A copy of the leader's levels would break this channel's pattern in a grey background. */
static void find_own_pattern(dlpc_cells *self, const dlpc_cell_job *job)
{
    const dlpc_background leader =
        dlpc_background_of(&self->settings->part.array, job->light, job->leader_levels);
    int32_t sum = 0;
    self->own_planes = 0;
    for (size_t row = 0; row < DLPC_PATTERN_ROWS; row++)
        for (size_t column = 0; column < DLPC_PATTERN_COLUMNS; column++) {
            const int32_t own = self->background.levels[row][column];
            const int32_t led = leader.levels[row][column] << job->extra_bits;
            self->own_pattern[row][column] = own - led;
            sum += own - led;
            while ((own ^ led) > self->own_planes)
                self->own_planes = 2 * self->own_planes + 1;
        }
    /* Half a level between their means makes the background a colour. */
    if (2 * abs(sum) > DLPC_PATTERN_ROWS * DLPC_PATTERN_COLUMNS)
        self->own_planes = 0;
}

/* The codec finds its own predictions afterwards. These are a guess at them, which comes true
 * because the levels are chosen to suit it. */
static void guess_predictions(dlpc_cells *self, const dlpc_cell_job *job)
{
    self->steady = self->rules.costs.from_last_frame && job->last_levels && is_steady(self, job);
    const int32_t patterned = dlpc_background_planes(&self->background, DLPC_CELL_LAG);
    self->rules.lagged = self->steady ? 0 : self->rules.top & ~patterned;
}

static size_t offset_of(const dlpc_cells *self, size_t mirror)
{
    return mirror / DLPC_CELL_COLUMNS * self->columns + mirror % DLPC_CELL_COLUMNS;
}

static void follow_leader(const dlpc_cells *self, const dlpc_cell_job *job, uint32_t row,
                          size_t column)
{
    const int32_t top = self->rules.top;
    for (size_t r = row; r < row + DLPC_CELL_ROWS; r++)
        for (size_t c = column; c < column + DLPC_CELL_COLUMNS; c++) {
            const int32_t led = job->leader_levels[r * self->columns + c];
            const int32_t lowest = (led << job->extra_bits) & ~self->own_planes;
            const int32_t highest = lowest | self->own_planes;
            int32_t level = (led << job->extra_bits) +
                            self->own_pattern[r % DLPC_PATTERN_ROWS][c % DLPC_PATTERN_COLUMNS];
            level = level < lowest ? lowest : level > highest ? highest : level;
            job->levels[r * self->columns + c] = (uint16_t)(led == top >> job->extra_bits ? top
                                                            : led                         ? level
                                                                                          : 0);
        }
}

static bool is_even(const dlpc_cells *self, const float *light)
{
    for (size_t i = 1; i < DLPC_CELL; i++)
        if (fabsf(light[offset_of(self, i)] - light[0]) > DLPC_FLAT_LIGHT)
            return false;
    return true;
}

static bool is_background(int32_t facts)
{
    return !(facts & (DLPC_UNLIKE_SURROUND | DLPC_UNLIKE_BACKGROUND));
}

/* A gradient that runs straight across or down repeats with the dither's pattern, and repeats
 * cost next to nothing. */
static bool is_straight_gradient(int32_t facts)
{
    return (facts & UNLIKE_ALL_SIDES) != UNLIKE_ALL_SIDES && !(facts & DLPC_SHARP);
}

/* Ordered dither in steps of one level. A fill is rounded instead, if it is so near a level that
 * the bytes are worth more. */
static void dither_finely(const dlpc_cells *self, const dlpc_cell_job *job, uint32_t row,
                          size_t column, bool fill)
{
    const float top = (float)self->rules.top;
    const float tolerance = fill ? job->coarseness * self->rules.costs.fill_error : 0;
    for (size_t r = row; r < row + DLPC_CELL_ROWS; r++)
        for (size_t c = column; c < column + DLPC_CELL_COLUMNS; c++) {
            const float light = job->light[r * self->columns + c];
            const float value = light * top;
            const float miss = value - (float)(int32_t)(value + 0.5F);
            const bool rounded = miss * miss < tolerance * tolerance * light;
            const float threshold =
                rounded ? 0.5F : job->thresholds->at[r % DLPC_TILE][c % DLPC_TILE];
            job->levels[r * self->columns + c] =
                (uint16_t)dlpc_bracket_pick(dlpc_bracket_of(value, 1, top), value, threshold);
        }
}

/* Sets the cell's levels if they need no trial, and otherwise returns false. */
static bool settle(const dlpc_cells *self, const dlpc_cell_job *job, uint32_t row, size_t column,
                   int32_t facts)
{
    const size_t start = row * self->columns + column;
    const float *light = job->light + start;
    const float *surround = job->surround + start;
    uint16_t *levels = job->levels + start;
    const bool flat = !(facts & DLPC_UNLIKE_SURROUND);
    const bool dark =
        surround[self->columns] + surround[2 * self->columns + 1] < 2 * job->from_light;
    if (dark || is_background(facts))
        return true;
    if (!flat && job->same_quality && !(facts & DLPC_UNLIKE_LAST)) {
        /* What is still stays still. Flat cells do without this, so nothing trails on them. */
        for (size_t at = 0; at < DLPC_CELL_ROWS * self->columns; at += self->columns)
            memcpy(levels + at, job->last_levels + start + at, DLPC_CELL_COLUMNS * sizeof *levels);
    } else if (job->leader_levels && !(facts & DLPC_TINTED)) {
        follow_leader(self, job, row, column);
    } else if (flat || is_straight_gradient(facts)) {
        const bool fill =
            fabsf(light[0] - self->background.light) > DLPC_FLAT_LIGHT && is_even(self, light);
        dither_finely(self, job, row, column, fill);
    } else {
        return false;
    }
    return true;
}

/* Returns the facts that hold because the array ends. */
static int32_t find_strip(const dlpc_cells *self, const dlpc_cell_job *job, uint32_t row,
                          dlpc_strip *strip)
{
    const size_t start = row * self->columns;
    const size_t repeat = DLPC_PATTERN_ROWS * self->columns;
    const float *light = job->light + start;
    const bool has_above = row >= DLPC_PATTERN_ROWS;
    const bool has_below =
        row + DLPC_CELL_ROWS + DLPC_PATTERN_ROWS <= self->settings->part.array.rows;
    *strip = (dlpc_strip){.columns = self->columns,
                          .light = light,
                          .surround = job->surround + start,
                          .levels = job->levels + start,
                          .last_light = job->same_quality ? job->last_light + start : light,
                          .above = has_above ? light - repeat : light,
                          .below = has_below ? light + repeat : light,
                          .last_levels = self->steady ? job->last_levels + start : NULL,
                          .lagged_levels =
                              row ? job->levels + start - DLPC_CELL_LAG * self->columns : NULL};
    for (size_t i = 0; i < 2; i++)
        strip->others[i] = job->leader_levels ? job->others[i] + start : light;
    for (size_t r = 0; r < DLPC_CELL_ROWS; r++)
        for (size_t c = 0; c < DLPC_SPAN_BLOCKS; c++)
            strip->background[r][c] =
                self->background.levels[(row + r) % DLPC_PATTERN_ROWS][c % DLPC_PATTERN_COLUMNS];
    return (has_above ? 0 : DLPC_UNLIKE_ABOVE) | (has_below ? 0 : DLPC_UNLIKE_BELOW);
}

/* Settles what it can of the span from column `first`, and returns whether any cell is left. */
static bool settle_span(dlpc_cells *self, const dlpc_cell_job *job, uint32_t row, size_t first,
                        int32_t given_facts)
{
    dlpc_cell_span *span = &self->spans[first / DLPC_SPAN_COLUMNS];
    const size_t columns =
        self->columns - first < DLPC_SPAN_COLUMNS ? self->columns - first : DLPC_SPAN_COLUMNS;
    int32_t facts = 0;
    for (size_t column = first; column < first + columns; column++)
        facts |= self->facts[column];
    if (is_background(facts))
        return false;
    bool any = false;
    memset(span->tried, 0, sizeof span->tried);
    for (size_t cell = 0; cell < columns / DLPC_CELL_COLUMNS; cell++) {
        const size_t column = first + cell * DLPC_CELL_COLUMNS;
        if (settle(self, job, row, column,
                   given_facts | self->facts[column] | self->facts[column + 1]))
            continue;
        span->tried[cell % DLPC_PLACES][cell / DLPC_PLACES] = -1;
        any = true;
    }
    return any;
}

static bool is_black_strip(const dlpc_cells *self, const float *light)
{
    for (size_t row = 0; row < DLPC_CELL_ROWS; row++)
        if (!dlpc_is_black(light + row * self->columns, self->columns))
            return false;
    return true;
}

static void choose_strip(dlpc_cells *self, const dlpc_cell_job *job, uint32_t row)
{
    dlpc_feedback_begin_strip(self->feedback, row);
    if (is_black_strip(self, job->surround + row * self->columns))
        return;
    dlpc_strip strip;
    const int32_t given_facts = find_strip(self, job, row, &strip);
    self->kernels->classify_strip(self->facts, &strip);
    size_t open[MAX_SPANS]; /* the spans that have cells to try */
    size_t count = 0;
    for (size_t span = 0; span * DLPC_SPAN_COLUMNS < self->columns; span++)
        if (settle_span(self, job, row, span * DLPC_SPAN_COLUMNS, given_facts))
            open[count++] = span;
    for (size_t i = 0; i < count; i++)
        self->kernels->load_span(&self->spans[open[i]], &strip, open[i] * DLPC_SPAN_COLUMNS,
                                 &self->rules);
    for (size_t place = 0; place < DLPC_PLACES; place++)
        for (size_t i = 0; i < count; i++)
            self->kernels->try_cells(&self->spans[open[i]], open[i] * DLPC_SPAN_BLOCKS, place,
                                     dlpc_feedback_for_trials(self->feedback) + place,
                                     &self->rules);
    for (size_t i = 0; i < count; i++)
        self->kernels->store_span(&self->spans[open[i]], &strip, open[i] * DLPC_SPAN_COLUMNS);
}

void dlpc_cells_choose(dlpc_cells *cells, const dlpc_cell_job *job)
{
    dlpc_cells *self = cells;
    const dlpc_array *array = &self->settings->part.array;
    self->rules.top = (int32_t)(1U << job->bits) - 1;
    self->rules.weight = STEP_WEIGHT / job->coarseness;
    self->rules.mean_weight =
        MEAN_WEIGHT * (1 + MEAN_WEIGHT_GROWTH * job->coarseness / (float)self->rules.top);
    self->background = dlpc_background_of(array, job->light, job->levels);
    self->rules.background = self->background.light;
    if (job->leader_levels)
        find_own_pattern(self, job);
    guess_predictions(self, job);
    for (uint32_t row = 0; row < array->rows; row += DLPC_CELL_ROWS) {
        const size_t start = row * self->columns;
        const size_t rows = array->rows - row < DLPC_CELL_ROWS ? array->rows - row : DLPC_CELL_ROWS;
        /* Mirrors past the last whole cell keep their dither. */
        if (rows == DLPC_CELL_ROWS)
            choose_strip(self, job, row);
        memcpy(job->last_light + start, job->light + start,
               rows * self->columns * sizeof *job->light);
    }
}
