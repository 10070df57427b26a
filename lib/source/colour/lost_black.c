#include "source/colour/lost_black.h"

#include "base/error.h"

#include <stdlib.h>

enum {
    GRID_SIDE = 256, /* at most this many pixels are sampled each way */
    /* Print's black ink is exported as #231F20, which gives about a hundredth of white's light. */
    BLACK_CODE = 40,
    SOLID_ALPHA = 204,
    /* Alpha falls by this much within so many cells at an edge that is only anti-aliased. */
    EDGE_FALL = 128,
    EDGE_CELLS = 2,
};

typedef enum cell_kind {
    CELL_CLEAR, /* or dark and translucent */
    CELL_LIT,
    CELL_BLACK,
    CELL_LOST,
} cell_kind;

typedef struct cell {
    uint8_t kind;
    uint8_t alpha;
} cell;

struct dlpc_black_grid {
    uint32_t left;
    uint32_t top;
    uint32_t step; /* pixels from cell to cell */
    int columns;
    int rows;
    uint32_t lit;
    uint32_t black;
    uint32_t lost;
    cell cells[GRID_SIDE * GRID_SIDE];
    uint16_t queue[GRID_SIDE * GRID_SIDE]; /* the lost cells, in the order they were found */
};

dlpc_status dlpc_black_grid_create(dlpc_black_grid **grid, const dlpc_decoded *picture,
                                   const uint8_t background[3], dlpc_error *error)
{
    *grid = NULL;
    const dlpc_margins *cut = &picture->margins;
    const int width = picture->pixels->width - (int)(cut->left + cut->right);
    const int height = picture->pixels->height - (int)(cut->top + cut->bottom);
    if (FFMAX3(background[0], background[1], background[2]) > BLACK_CODE || width < 1 || height < 1)
        return DLPC_OK;
    dlpc_black_grid *self = *grid = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    const int step = (FFMAX(width, height) + GRID_SIDE - 1) / GRID_SIDE;
    self->left = cut->left;
    self->top = cut->top;
    self->step = (uint32_t)step;
    self->columns = (width + step - 1) / step;
    self->rows = (height + step - 1) / step;
    return DLPC_OK;
}

void dlpc_black_grid_add(dlpc_black_grid *grid, const dlpc_pixel_row *row, uint32_t y,
                         bool premultiplied)
{
    if (!grid || y < grid->top || (y - grid->top) % grid->step ||
        (y - grid->top) / grid->step >= (uint32_t)grid->rows)
        return;
    cell *out = grid->cells + (size_t)((y - grid->top) / grid->step) * GRID_SIDE;
    for (uint32_t i = 0, x = grid->left; i < (uint32_t)grid->columns; i++, x += grid->step) {
        const uint32_t alpha = row->alpha[x] >> 8;
        const uint32_t code = FFMAX3(row->colour[0][x], row->colour[1][x], row->colour[2][x]) >> 8;
        const bool lit = (premultiplied ? code : code * alpha / UINT8_MAX) > BLACK_CODE;
        const bool black = !lit && alpha >= SOLID_ALPHA;
        out[i] = (cell){lit ? CELL_LIT : black ? CELL_BLACK : CELL_CLEAR, (uint8_t)alpha};
        grid->lit += lit;
        grid->black += black;
    }
}

static const int DIRECTIONS[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};

/* NULL outside the picture. */
static cell *cell_at(dlpc_black_grid *grid, int x, int y)
{
    return x >= 0 && x < grid->columns && y >= 0 && y < grid->rows ? &grid->cells[y * GRID_SIDE + x]
                                                                   : NULL;
}

static bool is_at_sharp_edge(dlpc_black_grid *grid, int x, int y)
{
    const int alpha = cell_at(grid, x, y)->alpha;
    for (int d = 0; d < 4; d++)
        for (int far = 1; far <= EDGE_CELLS; far++) {
            const cell *other =
                cell_at(grid, x + far * DIRECTIONS[d][0], y + far * DIRECTIONS[d][1]);
            if (!other || other->kind != CELL_CLEAR)
                break;
            if (alpha - other->alpha >= EDGE_FALL)
                return true;
        }
    return false;
}

static void lose(dlpc_black_grid *grid, int x, int y)
{
    cell *own = cell_at(grid, x, y);
    if (own && own->kind == CELL_BLACK) {
        own->kind = CELL_LOST;
        grid->queue[grid->lost++] = (uint16_t)(y * GRID_SIDE + x);
    }
}

float dlpc_black_grid_finish(dlpc_black_grid **grid)
{
    dlpc_black_grid *self = *grid;
    if (!self)
        return 0;
    for (int y = 0; y < self->rows && self->black; y++)
        for (int x = 0; x < self->columns; x++)
            if (cell_at(self, x, y)->kind == CELL_BLACK && is_at_sharp_edge(self, x, y))
                lose(self, x, y);
    for (uint32_t i = 0; i < self->lost; i++)
        for (int d = 0; d < 4; d++)
            lose(self, self->queue[i] % GRID_SIDE + DIRECTIONS[d][0],
                 self->queue[i] / GRID_SIDE + DIRECTIONS[d][1]);
    const float share = self->lost ? (float)self->lost / (float)(self->lit + self->black) : 0;
    free(self);
    *grid = NULL;
    return share;
}
