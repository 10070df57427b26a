/* On the array's own axes, u and v, every mirror is a unit square with whole-numbered corners. A
 * diamond array's axes run diagonally: u down to the right, and v down to the left. */
#include "preview/render/zoom.h"

#include "base/geometry.h"

#include <math.h>

/* The dark line between mirrors, in pitches. It is there to tell them apart, not to scale. */
static const double gap = 0.06;

/* A cast rounds towards zero, so this is added first to make every coordinate positive. */
static const int32_t cast_offset = 4 * DLPC_MAX_COLUMNS;

/* No mirror farther than this from a pixel's own row can touch the pixel. */
static const int32_t reach_rows = 3;

/* A pixel's weights for the two mirrors that it may touch along one axis. */
typedef struct overlap {
    int32_t first;
    float weight[2];
} overlap;

/* The gap is blurred over two pixels, so that it looks equally dark wherever it falls. */
static overlap overlap_at(double place, double pixels_per_pitch)
{
    const int32_t border = (int32_t)(place + cast_offset + 0.5) - cast_offset;
    const double past_px = (place - border) * pixels_per_pitch;
    const double after = past_px < -0.5 ? 0 : past_px > 0.5 ? 1 : past_px + 0.5;
    const double gap_px = gap * pixels_per_pitch;
    const double inside =
        gap_px > 1 ? (gap_px + 1) / 2 - fabs(past_px) : gap_px * (1 - fabs(past_px));
    const double kept = inside < 0 ? 1 : inside > 1 ? 0 : 1 - inside;
    return (overlap){border - 1, {(float)((1 - after) * kept), (float)(after * kept)}};
}

/* NULL outside the array. */
static const uint16_t *mirror_at(const dlpc_mirrors *mirrors, uint32_t position, int32_t u,
                                 int32_t v)
{
    const dlpc_array *array = &mirrors->array;
    const int32_t row = dlpc_is_diamond(array) ? u + v : v;
    if (row < 0 || row >= (int32_t)array->rows)
        return NULL;
    int32_t column = u;
    if (dlpc_is_diamond(array))
        column = (u - v + array->odd_rows_left - dlpc_row_is_indented(array, (uint32_t)row)) / 2;
    if (column < 0 || column >= (int32_t)array->columns)
        return NULL;
    return dlpc_mirrors_row(mirrors, position, (uint32_t)row) + (size_t)column * 3;
}

/* `x` and `y` are in pitches from the array's corner. */
static void add_pixel(const dlpc_mirrors *mirrors, uint32_t position, double x, double y,
                      double pixels_per_pitch, float *pixel)
{
    const bool diamond = dlpc_is_diamond(&mirrors->array);
    /* The axes start at the top corner of the first mirror. */
    const double across = diamond ? x - dlpc_mirror_x(&mirrors->array, 0, 0) : x;
    const overlap u = overlap_at(diamond ? (y + across) * (DLPC_SQRT2 / 2) : x, pixels_per_pitch);
    const overlap v = overlap_at(diamond ? (y - across) * (DLPC_SQRT2 / 2) : y, pixels_per_pitch);
    for (int32_t i = 0; i < 4; i++) {
        const float weight = u.weight[i % 2] * v.weight[i / 2] * mirrors->share[position];
        const uint16_t *light =
            weight > 0 ? mirror_at(mirrors, position, u.first + i % 2, v.first + i / 2) : NULL;
        for (size_t colour = 0; light && colour < 3; colour++)
            pixel[colour] += weight * (float)light[colour];
    }
}

static bool is_dark_near(const dlpc_mirrors *mirrors, uint32_t position, double y)
{
    const int32_t rows = (int32_t)mirrors->array.rows;
    const int32_t middle = (int32_t)(y / dlpc_array_height(&mirrors->array) * rows);
    for (int32_t row = middle - reach_rows; row <= middle + reach_rows; row++)
        if (row >= 0 && row < rows && !mirrors->dark[position][row])
            return false;
    return true;
}

bool dlpc_zoom_row(const dlpc_mirrors *mirrors, const dlpc_screen *screen, uint32_t y,
                   float *pixels)
{
    const double step_x = dlpc_array_width(&mirrors->array) / screen->width;
    const double step_y = dlpc_array_height(&mirrors->array) / screen->height;
    const double pixels_per_pitch = 1 / step_x;
    bool lit = false;
    for (uint32_t position = 0; position < mirrors->positions; position++) {
        const double down = (y + 0.5) * step_y - position * screen->shift[1];
        if (is_dark_near(mirrors, position, down))
            continue;
        lit = true;
        for (uint32_t x = 0; x < screen->width; x++)
            add_pixel(mirrors, position, (x + 0.5) * step_x - position * screen->shift[0], down,
                      pixels_per_pitch, pixels + (size_t)x * 3);
    }
    return lit;
}

void dlpc_zoom_add_point(const dlpc_mirrors *mirrors, const dlpc_screen *screen, double x, double y,
                         double pixels_per_pitch, float weight, float *pixel)
{
    float light[3] = {0, 0, 0};
    for (uint32_t position = 0; position < mirrors->positions; position++) {
        const double across = x - position * screen->shift[0];
        const double down = y - position * screen->shift[1];
        if (across > -1 && across < dlpc_array_width(&mirrors->array) + 1 && down > -1 &&
            down < dlpc_array_height(&mirrors->array) + 1 && !is_dark_near(mirrors, position, down))
            add_pixel(mirrors, position, across, down, pixels_per_pitch, light);
    }
    for (size_t colour = 0; colour < 3; colour++)
        pixel[colour] += weight * light[colour];
}
