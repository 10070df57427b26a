#include "picture/quantise/feedback.h"

#include "base/aligned.h"
#include "base/bytes.h"
#include "base/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The square of a blurred error is the sum of each pair of errors times the overlap of their blurs.
 * For the close score's blur that is 0.45 for nearest mirrors and 0.20 for diagonal ones. A little
 * less makes up for the farther ones that are left out, and keeps a chequered error from being
 * free. */
#define NEAR_LINK 0.42F
#define DIAGONAL_LINK 0.17F
/* The same for the summed errors of cells, under the distant score's blur. */
#define NEAR_CELL_LINK 0.45F
#define DIAGONAL_CELL_LINK 0.2F

/* Repeating the rows above costs no bytes, and draws vertical streaks that neither score sees. So
 * an error also adds to those in its column, less by STREAK_DECAY with each. Chosen by eye: with 0
 * the streaks in a sky were plain and footage was a tenth smaller, and twice this looked no better.
 */
#define STREAK_LINK 0.12F
#define STREAK_DECAY 0.55F
/* A streak that has faded to this is dropped, before it becomes a denormal, which is slow. */
#define FADED 1e-6F

enum {
    MAX_BLOCKS = DLPC_MAX_COLUMNS / DLPC_BLOCK_SIDE,
    MARGIN = DLPC_SPAN_BLOCKS, /* spare blocks at each end of a strip, whose errors stay 0 */
    UPPER = DLPC_CELL / 2,     /* the mirrors in a cell's first two rows */
};

struct dlpc_feedback {
    /* The weighted errors in two strips, by place, mirror and block. */
    float strips[2][DLPC_PLACES][DLPC_CELL_ERRORS][MAX_BLOCKS + 2 * MARGIN];
    /* The fading sum of the errors above a mirror, beyond the one that it is linked to. */
    float streaks[DLPC_PLACES][UPPER][MAX_BLOCKS];
    int32_t paid[MAX_BLOCKS];
    dlpc_cell_errors views[2][DLPC_PLACES];
    uint32_t now;  /* which of the two is the present strip; the other is above it */
    size_t blocks; /* across the array, rounded up to whole spans */
    uint32_t busy; /* strips until what is kept has all faded to 0 */
};

static float link_between(const dlpc_array *array, uint32_t column, uint32_t row,
                          uint32_t other_column, uint32_t other_row)
{
    const double x =
        dlpc_mirror_x(array, column, row) - dlpc_mirror_x(array, other_column, other_row);
    const double y = dlpc_mirror_y(array, row) - dlpc_mirror_y(array, other_row);
    const long squared = lround(x * x + y * y);
    const float streak =
        column == other_column && row == other_row + DLPC_CELL_LAG ? STREAK_LINK : 0;
    return streak + (squared == 1 ? NEAR_LINK : squared == 2 ? DIAGONAL_LINK : 0);
}

static void add_term(dlpc_cell_errors *view, uint32_t own, const float *errors, float share)
{
    const uint32_t term = view->seen[own].count++;
    view->seen[own].errors[term] = errors;
    view->seen[own].shares[term] = share;
}

/* Lets error `own` of the cells at `place` see error `other` of a neighbour, if that is chosen
 * first. `side` is 0 to 2: the neighbour is to the left, in line, or to the right. */
static void link_cells(dlpc_feedback *self, uint32_t own, uint32_t other, uint32_t side, bool above,
                       float share)
{
    for (uint32_t now = 0; now < 2; now++)
        for (uint32_t place = 0; place < DLPC_PLACES; place++) {
            const uint32_t cell = MARGIN * DLPC_PLACES + place + side - 1;
            if (above || cell % DLPC_PLACES < place)
                add_term(&self->views[now][place], own,
                         self->strips[now ^ above][cell % DLPC_PLACES][other] + cell / DLPC_PLACES,
                         share);
        }
}

/* The second cell of the second strip stands for all. */
static void find_links(dlpc_feedback *self, const dlpc_array *array, uint32_t mirror,
                       dlpc_trial_rules *rules)
{
    const uint32_t column = DLPC_CELL_COLUMNS + mirror % DLPC_CELL_COLUMNS;
    const uint32_t row = DLPC_CELL_ROWS + mirror / DLPC_CELL_COLUMNS;
    for (uint32_t r = 0; r < 2 * DLPC_CELL_ROWS; r++)
        for (uint32_t c = 0; c < 3 * DLPC_CELL_COLUMNS; c++) {
            const uint32_t other = r % DLPC_CELL_ROWS * DLPC_CELL_COLUMNS + c % DLPC_CELL_COLUMNS;
            const uint32_t side = c / DLPC_CELL_COLUMNS;
            const bool above = r < DLPC_CELL_ROWS;
            const float share = link_between(array, column, row, c, r);
            if (share > 0 && (above || side != 1))
                link_cells(self, mirror, other, side, above, share);
            else if (share > 0 && other < mirror)
                rules->links[mirror][mirror - other - 1] = share;
        }
}

dlpc_feedback *dlpc_feedback_create(const dlpc_array *array, dlpc_trial_rules *rules)
{
    dlpc_feedback *self = dlpc_aligned_calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->blocks = dlpc_round_up(dlpc_row_bytes(array), DLPC_SPAN_BLOCKS);
    for (uint32_t now = 0; now < 2; now++)
        for (uint32_t place = 0; place < DLPC_PLACES; place++) {
            dlpc_cell_errors *view = &self->views[now][place];
            view->paid = self->paid;
            for (uint32_t i = 0; i < DLPC_CELL_ERRORS; i++)
                view->left[i] = self->strips[now][place][i] + MARGIN;
            for (uint32_t i = 0; i < UPPER; i++)
                add_term(view, i, self->streaks[place][i], STREAK_LINK);
        }
    for (uint32_t mirror = 0; mirror < DLPC_CELL; mirror++)
        find_links(self, array, mirror, rules);
    for (uint32_t side = 0; side < 3; side++) {
        link_cells(self, DLPC_CELL, DLPC_CELL, side, true,
                   side == 1 ? NEAR_CELL_LINK : DIAGONAL_CELL_LINK);
        link_cells(self, DLPC_CELL, DLPC_CELL, side, false, NEAR_CELL_LINK);
    }
    return self;
}

/* Returns whether any is left. */
static bool extend_streaks(float *restrict streaks, const float *restrict farther,
                           const float *restrict nearer, size_t count)
{
    int32_t any = 0;
    for (size_t i = 0; i < count; i++) {
        const float sum = ((streaks[i] + farther[i]) * STREAK_DECAY + nearer[i]) * STREAK_DECAY;
        streaks[i] = fabsf(sum) > FADED ? sum : 0;
        any |= fabsf(sum) > FADED;
    }
    return any;
}

void dlpc_feedback_begin_strip(dlpc_feedback *feedback, uint32_t row)
{
    dlpc_feedback *self = feedback;
    if (!self->busy)
        return;
    if (row == 0) {
        memset(self->strips, 0, sizeof self->strips);
        memset(self->streaks, 0, sizeof self->streaks);
    }
    if (row % DLPC_BLOCK_SIDE == 0)
        memset(self->paid, 0, sizeof self->paid);
    self->now = !self->now;
    bool streaked = false;
    for (size_t place = 0; place < DLPC_PLACES; place++) {
        float *const *oldest = self->views[self->now][place].left;
        float *const *above = self->views[!self->now][place].left;
        for (size_t i = 0; i < UPPER; i++)
            streaked |=
                extend_streaks(self->streaks[place][i], oldest[UPPER + i], above[i], self->blocks);
        for (size_t i = 0; i < DLPC_CELL_ERRORS; i++)
            memset(oldest[i], 0, self->blocks * sizeof(float));
    }
    self->busy -= self->busy > 1 || !streaked;
}

const dlpc_cell_errors *dlpc_feedback_for_trials(dlpc_feedback *feedback)
{
    feedback->busy = sizeof feedback->strips / sizeof *feedback->strips;
    return feedback->views[feedback->now];
}
