/* An array is taken as rectangular lattices: one for each actuator position, and on a diamond array
 * two, of the even and of the odd rows. A mirror's light fills its cell of the lattice, and a pixel
 * gathers what falls on it. Each lattice alone covers the screen evenly, so neither a flat area nor
 * a checkerboard of mirrors can beat against the pixels. No weight is negative, so nothing rings.
 */
#include "preview/render/resample.h"

#include "base/error.h"
#include "base/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Cells along one direction, measured in pixels. */
typedef struct cells {
    uint32_t count;
    double start;
    double size;
    bool tent; /* the filter is a tent two pixels wide, and not a box of one pixel */
} cells;

typedef struct axis {
    uint32_t taps;
    uint32_t *first; /* the first cell that each pixel reads */
    float *weights;  /* `taps` for each pixel */
} axis;

typedef struct lattice {
    uint32_t position;
    uint32_t first_row;
    axis across;
    axis down;
} lattice;

struct dlpc_screen_filter {
    const dlpc_mirrors *mirrors;
    dlpc_screen screen;
    uint32_t row_step;
    uint32_t lattice_count;
    lattice lattices[4];
    float blend[DLPC_MAX_COLUMNS * 3];
};

/* The part of a pixel's weight that lies before a cell. The outer cells reach past the screen. */
static double weight_before(const cells *line, uint32_t cell, uint32_t pixel)
{
    if (cell == 0 || cell == line->count)
        return cell > 0;
    const double offset = line->start + cell * line->size - (pixel + 0.5);
    if (!line->tent)
        return fmin(fmax(offset + 0.5, 0), 1);
    const double within = fmin(fmax(offset, -1), 1);
    return 0.5 + within - within * fabs(within) / 2;
}

static bool build_axis(axis *built, const cells *line, uint32_t pixels)
{
    const double reach = line->tent ? 2 : 1;
    built->taps = (uint32_t)fmin(ceil(reach / line->size) + 1, line->count);
    built->first = calloc(pixels, sizeof *built->first);
    built->weights = calloc((size_t)pixels * built->taps, sizeof *built->weights);
    if (!built->first || !built->weights)
        return false;
    for (uint32_t pixel = 0; pixel < pixels; pixel++) {
        const double cell = floor((pixel + 0.5 - reach / 2 - line->start) / line->size);
        const uint32_t first = (uint32_t)fmin(fmax(cell, 0), line->count - built->taps);
        built->first[pixel] = first;
        for (uint32_t tap = 0; tap < built->taps; tap++)
            built->weights[(size_t)pixel * built->taps + tap] =
                (float)(weight_before(line, first + tap + 1, pixel) -
                        weight_before(line, first + tap, pixel));
    }
    return true;
}

static bool add_lattice(dlpc_screen_filter *filter, uint32_t position, uint32_t first_row)
{
    const dlpc_array *array = &filter->mirrors->array;
    const dlpc_screen *screen = &filter->screen;
    const double side = dlpc_is_diamond(array) ? DLPC_SQRT2 : 1;
    const double scale_x = screen->width / dlpc_array_width(array);
    const double scale_y = screen->height / dlpc_array_height(array);
    const double left = dlpc_mirror_x(array, 0, first_row) - side / 2 + position * screen->shift[0];
    const double top = dlpc_mirror_y(array, first_row) - side / 2 + position * screen->shift[1];
    const uint32_t rows = (array->rows - first_row + filter->row_step - 1) / filter->row_step;
    /* A diamond array's cells overlap, which is blur enough. Square mirrors that do not line up
     * with the pixels need the tent, or fine stripes would show bands. */
    const bool tent = !dlpc_is_diamond(array) &&
                      (screen->width % array->columns != 0 || screen->height % array->rows != 0);
    const cells across = {array->columns, left * scale_x, side * scale_x, tent};
    const cells down = {rows, top * scale_y, side * scale_y, tent};
    lattice *added = &filter->lattices[filter->lattice_count++];
    added->position = position;
    added->first_row = first_row;
    return build_axis(&added->across, &across, screen->width) &&
           build_axis(&added->down, &down, screen->height);
}

dlpc_status dlpc_screen_filter_create(dlpc_screen_filter **filter, const dlpc_mirrors *mirrors,
                                      const dlpc_screen *screen, dlpc_error *error)
{
    dlpc_screen_filter *self = *filter = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->mirrors = mirrors;
    self->screen = *screen;
    self->row_step = dlpc_is_diamond(&mirrors->array) && mirrors->array.rows > 1 ? 2 : 1;
    for (uint32_t i = 0; i < mirrors->positions * self->row_step; i++) {
        if (!add_lattice(self, i / self->row_step, i % self->row_step)) {
            dlpc_screen_filter_destroy(filter);
            return dlpc_out_of_memory(error);
        }
    }
    return DLPC_OK;
}

void dlpc_screen_filter_destroy(dlpc_screen_filter **filter)
{
    if (!*filter)
        return;
    for (uint32_t i = 0; i < (*filter)->lattice_count; i++) {
        const lattice *one = &(*filter)->lattices[i];
        free(one->across.first);
        free(one->across.weights);
        free(one->down.first);
        free(one->down.weights);
    }
    free(*filter);
    *filter = NULL;
}

/* The work is done in blocks of a fixed size, which compilers turn into vector code at -O2. */
static void add_scaled(float *restrict sum, const uint16_t *restrict light, size_t count,
                       float weight)
{
    const size_t block = 8;
    size_t done = 0;
    for (; done + block <= count; done += block)
        for (size_t i = 0; i < block; i++)
            sum[done + i] += weight * (float)light[done + i];
    for (; done < count; done++)
        sum[done] += weight * (float)light[done];
}

/* Mixes the lattice's rows that reach row `y` of the screen. Returns false if all are dark. */
static bool blend_rows(dlpc_screen_filter *filter, const lattice *from, uint32_t y)
{
    const dlpc_mirrors *mirrors = filter->mirrors;
    const size_t count = (size_t)mirrors->array.columns * 3;
    const float share = mirrors->share[from->position] / (float)filter->row_step;
    bool lit = false;
    for (uint32_t tap = 0; tap < from->down.taps; tap++) {
        const uint32_t row = from->first_row + (from->down.first[y] + tap) * filter->row_step;
        const float weight = from->down.weights[(size_t)y * from->down.taps + tap];
        if (weight == 0 || mirrors->dark[from->position][row])
            continue;
        if (!lit)
            memset(filter->blend, 0, count * sizeof *filter->blend);
        lit = true;
        add_scaled(filter->blend, dlpc_mirrors_row(mirrors, from->position, row), count,
                   weight * share);
    }
    return lit;
}

static void gather_columns(const axis *across, const float *restrict blend, uint32_t width,
                           float *restrict pixels)
{
    const float *weight = across->weights;
    for (uint32_t x = 0; x < width; x++, pixels += 3) {
        const float *cell = blend + (size_t)across->first[x] * 3;
        float red = 0;
        float green = 0;
        float blue = 0;
        for (uint32_t tap = 0; tap < across->taps; tap++, cell += 3, weight++) {
            red += *weight * cell[0];
            green += *weight * cell[1];
            blue += *weight * cell[2];
        }
        pixels[0] += red;
        pixels[1] += green;
        pixels[2] += blue;
    }
}

bool dlpc_screen_filter_row(dlpc_screen_filter *filter, uint32_t y, float *pixels)
{
    bool lit = false;
    for (uint32_t i = 0; i < filter->lattice_count; i++) {
        if (!blend_rows(filter, &filter->lattices[i], y))
            continue;
        gather_columns(&filter->lattices[i].across, filter->blend, filter->screen.width, pixels);
        lit = true;
    }
    return lit;
}
