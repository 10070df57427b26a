#include "picture/resample/warp.h"

#include "base/error.h"
#include "base/geometry.h"
#include "base/ground.h"
#include "picture/resample/resample.h"

#include <math.h>
#include <stdlib.h>

/* Each mirror averages a square of points in the array's plane, about one for each source pixel. */
enum {
    MIN_POINTS = 3,
    MAX_POINTS = 48,
    FULL = 65535,
    FRACTION_BITS = 24 /* of a place in pixels, when it is stepped in whole numbers */
};

/* More than all the steps across a patch can lose to rounding. */
static const double rounding_margin = 4.0 * MAX_POINTS / (1 << FRACTION_BITS);

typedef struct homography {
    double m[3][3];
} homography;

struct dlpc_warp {
    const dlpc_settings *settings;
    homography to_canvas;  /* from pitches to the canvas as a unit square */
    double to_pixel[2][2]; /* for each stored axis: offset, and pixels for one unit of the square */
    double least_depth;    /* at the corners */
    double even_depth;     /* at the mirrors that show the picture */
    dlpc_placement placement;
    uint16_t *pixels; /* linear light, red, green and blue together */
    float *row;
};

bool dlpc_warp_is_asked(const dlpc_settings *settings)
{
    return dlpc_has_corners(settings) || dlpc_has_mount(settings);
}

static bool is_convex(const double *p)
{
    int left_turns = 0;
    for (int i = 0; i < 8; i += 2) {
        const double *b = p + (i + 2) % 8;
        const double *c = p + (i + 4) % 8;
        const double turn = (b[0] - p[i]) * (c[1] - b[1]) - (b[1] - p[i + 1]) * (c[0] - b[0]);
        if (!(fabs(turn) > 1e-4))
            return false;
        left_turns += turn < 0;
    }
    return left_turns % 4 == 0;
}

/* The map that takes the unit square's corners to `p`. */
static homography from_square(const double *p)
{
    const double sx = p[0] - p[2] + p[4] - p[6];
    const double sy = p[1] - p[3] + p[5] - p[7];
    const double whole = (p[2] - p[4]) * (p[7] - p[5]) - (p[6] - p[4]) * (p[3] - p[5]);
    const double g = (sx * (p[7] - p[5]) - sy * (p[6] - p[4])) / whole;
    const double h = (sy * (p[2] - p[4]) - sx * (p[3] - p[5])) / whole;
    return (homography){{{p[2] * (1 + g) - p[0], p[6] * (1 + h) - p[0], p[0]},
                         {p[3] * (1 + g) - p[1], p[7] * (1 + h) - p[1], p[1]},
                         {g, h, 1}}};
}

static homography inverse(const homography *in)
{
    homography out;
    for (int r = 0; r < 3; r++)
        for (int c = 0; c < 3; c++)
            out.m[c][r] = in->m[(r + 1) % 3][(c + 1) % 3] * in->m[(r + 2) % 3][(c + 2) % 3] -
                          in->m[(r + 1) % 3][(c + 2) % 3] * in->m[(r + 2) % 3][(c + 1) % 3];
    const double whole =
        in->m[0][0] * out.m[0][0] + in->m[0][1] * out.m[1][0] + in->m[0][2] * out.m[2][0];
    for (int i = 0; i < 9; i++)
        out.m[i / 3][i % 3] /= whole;
    return out;
}

/* Returns the divisor, positive within the corners. A mirror's patch of ground grows as its inverse
 * cube. */
static double to_square(const dlpc_warp *self, double x, double y, double at[2])
{
    const double(*m)[3] = self->to_canvas.m;
    const double depth = m[2][0] * x + m[2][1] * y + m[2][2];
    const double scale = depth > 1e-9 ? 1 / depth : 1e9;
    at[0] = (m[0][0] * x + m[0][1] * y + m[0][2]) * scale;
    at[1] = (m[1][0] * x + m[1][1] * y + m[1][2]) * scale;
    return depth;
}

static double least_depth_shown(const dlpc_warp *self)
{
    const dlpc_array *array = &self->settings->part.array;
    double least = INFINITY;
    for (uint32_t row = 0; row < array->rows; row++)
        for (uint32_t column = 0; column < array->columns; column++) {
            double at[2];
            const double depth =
                to_square(self, dlpc_mirror_x(array, column, row), dlpc_mirror_y(array, row), at);
            if (depth > 0 && depth < least && fabs(at[0] - 0.5) <= 0.5 && fabs(at[1] - 0.5) <= 0.5)
                least = depth;
        }
    return least;
}

static void aim(dlpc_warp *self)
{
    const dlpc_array *array = &self->settings->part.array;
    const double extent[2] = {dlpc_array_width(array), dlpc_array_height(array)};
    double corners[8];
    for (int i = 0; i < 8; i++)
        corners[i] = self->placement.corners[i] * extent[i % 2];
    const homography to_array = from_square(corners);
    self->to_canvas = inverse(&to_array);
    self->least_depth = INFINITY;
    for (int i = 0; i < 8; i += 2) {
        double at[2];
        self->least_depth =
            fmin(self->least_depth, to_square(self, corners[i], corners[i + 1], at));
    }
    for (int i = 0; i < 2; i++) {
        const dlpc_axis *axis = i ? &self->placement.along_column : &self->placement.along_row;
        self->to_pixel[i][0] = -axis->origin / axis->step;
        self->to_pixel[i][1] = self->placement.canvas[i != self->placement.transpose] / axis->step;
    }
}

dlpc_status dlpc_warp_create(dlpc_warp **warp, const dlpc_placement *placement,
                             const dlpc_settings *settings, dlpc_error *error)
{
    if (!dlpc_has_mount(settings) && !is_convex(placement->corners))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the corners do not make a convex shape; give them in the order top left, "
                         "top right, bottom right, bottom left");
    dlpc_warp *self = *warp = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->settings = settings;
    self->placement = *placement;
    const size_t row = (size_t)3 * placement->along_row.count;
    self->pixels = calloc(row * placement->along_column.count, sizeof *self->pixels);
    self->row = calloc(row, sizeof *self->row);
    if (!self->pixels || !self->row) {
        dlpc_warp_destroy(warp);
        return dlpc_out_of_memory(error);
    }
    aim(self);
    self->even_depth = least_depth_shown(self);
    return DLPC_OK;
}

void dlpc_warp_destroy(dlpc_warp **warp)
{
    if (!*warp)
        return;
    free((*warp)->pixels);
    free((*warp)->row);
    free(*warp);
    *warp = NULL;
}

static void load_pixels(dlpc_warp *self, dlpc_linear *linear)
{
    const dlpc_axis *across = &self->placement.along_row;
    const dlpc_axis *down = &self->placement.along_column;
    uint16_t *out = self->pixels;
    for (uint32_t row = 0; row < down->count; row++) {
        dlpc_linear_row(linear, down->first + row, across->first, across->count, self->row,
                        across->count);
        for (uint32_t i = 0; i < across->count; i++)
            for (uint32_t channel = 0; channel < 3; channel++)
                *out++ = (uint16_t)(self->row[channel * across->count + i] * FULL + 0.5F);
    }
}

/* A mirror's centre in the unit square, and how that moves for a pitch right and a pitch down. */
typedef struct patch {
    double at[2];
    double right[2];
    double down[2];
} patch;

/* The same in the frame's stored pixels. */
static patch in_pixels(const dlpc_warp *self, const patch *p)
{
    patch out;
    for (int i = 0; i < 2; i++) {
        const int from = i != self->placement.transpose;
        out.at[i] = self->to_pixel[i][0] + self->to_pixel[i][1] * p->at[from];
        out.right[i] = self->to_pixel[i][1] * p->right[from];
        out.down[i] = self->to_pixel[i][1] * p->down[from];
    }
    return out;
}

static uint32_t points_along(const double move[2])
{
    const double points = 1.25 * (fabs(move[0]) > fabs(move[1]) ? fabs(move[0]) : fabs(move[1]));
    if (!(points > MIN_POINTS && points < MAX_POINTS))
        return points >= MAX_POINTS ? MAX_POINTS : MIN_POINTS;
    return (uint32_t)points + ((uint32_t)points < points);
}

/* Whether all of a patch lies between 0 and `end` on one axis. */
static bool is_within(const patch *p, int axis, double end)
{
    const double reach = (fabs(p->right[axis]) + fabs(p->down[axis])) / 2 + rounding_margin;
    return fabs(p->at[axis] - end / 2) + reach < end / 2;
}

static int64_t fixed(double pixels)
{
    return (int64_t)(pixels * (1 << FRACTION_BITS));
}

/* The quick way, for the many patches that lie wholly on the picture. `p` is in pixels. */
static void add_inner_points(const dlpc_warp *self, const patch *p, uint32_t across, uint32_t down,
                             float sum[3])
{
    const size_t width = self->placement.along_row.count;
    const double per_point = 1.0 / across;
    const double per_line = 1.0 / down;
    int64_t start[2];
    int64_t step[2];
    int64_t line[2];
    for (int i = 0; i < 2; i++) {
        step[i] = fixed(p->right[i] * per_point);
        line[i] = fixed(p->down[i] * per_line);
        start[i] = fixed(p->at[i] - (p->right[i] + p->down[i]) / 2) + (step[i] + line[i]) / 2;
    }
    uint32_t red = 0;
    uint32_t green = 0;
    uint32_t blue = 0;
    for (uint32_t j = 0; j < down; j++, start[0] += line[0], start[1] += line[1]) {
        int64_t x = start[0];
        int64_t y = start[1];
        for (uint32_t i = 0; i < across; i++, x += step[0], y += step[1]) {
            const uint16_t *pixel = self->pixels + 3 * ((size_t)(y >> FRACTION_BITS) * width +
                                                        (size_t)(x >> FRACTION_BITS));
            red += pixel[0];
            green += pixel[1];
            blue += pixel[2];
        }
    }
    sum[0] = (float)red;
    sum[1] = (float)green;
    sum[2] = (float)blue;
}

static void add_point(const dlpc_warp *self, double u, double v, const float background[3],
                      float sum[3])
{
    if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1))
        return;
    const bool turn = self->placement.transpose;
    const uint32_t width = self->placement.along_row.count;
    const double x = self->to_pixel[0][0] + self->to_pixel[0][1] * (turn ? v : u);
    const double y = self->to_pixel[1][0] + self->to_pixel[1][1] * (turn ? u : v);
    if (x >= 0 && x < width && y >= 0 && y < self->placement.along_column.count) {
        const uint16_t *pixel = self->pixels + 3 * ((size_t)y * width + (size_t)x);
        for (int channel = 0; channel < 3; channel++)
            sum[channel] += (float)pixel[channel];
    } else {
        for (int channel = 0; channel < 3; channel++)
            sum[channel] += background[channel] * FULL;
    }
}

static void add_edge_points(const dlpc_warp *self, const patch *p, uint32_t across, uint32_t down,
                            const float background[3], float sum[3])
{
    for (uint32_t j = 0; j < down; j++) {
        const double dy = (j + 0.5) / down - 0.5;
        const double step = 1.0 / across;
        for (uint32_t i = 0; i < across; i++) {
            const double dx = (i + 0.5) * step - 0.5;
            add_point(self, p->at[0] + dx * p->right[0] + dy * p->down[0],
                      p->at[1] + dx * p->right[1] + dy * p->down[1], background, sum);
        }
    }
}

static void sample(const dlpc_warp *self, double x, double y, const float background[3],
                   float light[3])
{
    patch p;
    const double depth = to_square(self, x, y, p.at);
    to_square(self, x + 1, y, p.right);
    to_square(self, x, y + 1, p.down);
    light[0] = light[1] = light[2] = 0;
    for (int i = 0; i < 2; i++) {
        p.right[i] -= p.at[i];
        p.down[i] -= p.at[i];
        if (depth < self->least_depth / 2 ||
            fabs(p.at[i] - 0.5) > 0.5 + fabs(p.right[i]) + fabs(p.down[i]))
            return;
    }
    const patch pixels = in_pixels(self, &p);
    const uint32_t across = points_along(pixels.right);
    const uint32_t down = points_along(pixels.down);
    if (is_within(&p, 0, 1) && is_within(&p, 1, 1) &&
        is_within(&pixels, 0, self->placement.along_row.count) &&
        is_within(&pixels, 1, self->placement.along_column.count))
        add_inner_points(self, &pixels, across, down, light);
    else
        add_edge_points(self, &p, across, down, background, light);
    /* Evening out dims every mirror to the one whose light is spread widest. */
    const bool dimmed = self->settings->picture.even_brightness && depth > self->even_depth;
    const double ratio = dimmed ? self->even_depth / depth : 1;
    const double scale = ratio * ratio * ratio / ((double)FULL * across * down);
    for (int channel = 0; channel < 3; channel++)
        light[channel] = (float)(light[channel] * scale);
}

void dlpc_warp_apply(dlpc_warp *warp, dlpc_linear *linear, const float background[3],
                     dlpc_light *light)
{
    const dlpc_array *array = &light->array;
    load_pixels(warp, linear);
    for (uint32_t position = 0; position < light->positions; position++)
        for (uint32_t row = 0; row < array->rows; row++)
            for (uint32_t column = 0; column < array->columns; column++) {
                float rgb[3];
                sample(warp,
                       dlpc_mirror_x(array, column, row) +
                           dlpc_shift_of(warp->settings, position, 0),
                       dlpc_mirror_y(array, row) + dlpc_shift_of(warp->settings, position, 1),
                       background, rgb);
                for (uint32_t channel = 0; channel < 3; channel++)
                    dlpc_light_channel(light, position, channel)[row * array->columns + column] =
                        rgb[channel];
            }
}
