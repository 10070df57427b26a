#include "base/ground.h"

#include "base/geometry.h"

#include <math.h>

enum {
    EDGES = 4,
    BISECTIONS = 60 /* more than a double has bits */
};

static const double radians_per_degree = 3.14159265358979323846 / 180;

/* A ray that falls by less than this for each metre counts as level. It absorbs the rounding of a
 * mount whose far edge lies exactly on the horizon. */
static const double least_descent = 1e-6;

/* An area may overstep the beam by this much, so that one that touches an edge is inside. */
static const double tolerance_m = 1e-9;

/* The places where `normal` . place <= `limit`. The normal has length 1. */
typedef struct half_plane {
    dlpc_point normal;
    double limit;
} half_plane;

dlpc_point dlpc_rectangle_corner(const dlpc_rectangle *rectangle, uint32_t corner)
{
    const dlpc_point right = rectangle->right;
    const dlpc_point bottom = {right.x * rectangle->width_m, right.y * rectangle->width_m};
    const dlpc_point side = {-right.y * rectangle->length_m, right.x * rectangle->length_m};
    dlpc_point at = {rectangle->centre.x - (bottom.x + side.x) / 2,
                     rectangle->centre.y - (bottom.y + side.y) / 2};
    if (corner == 1 || corner == 2)
        at = (dlpc_point){at.x + bottom.x, at.y + bottom.y};
    return corner < 2 ? (dlpc_point){at.x + side.x, at.y + side.y} : at;
}

/* The rectangle's extent in a direction of length 1. */
static double extent_m(const dlpc_rectangle *rectangle, dlpc_point direction)
{
    const dlpc_point right = rectangle->right;
    return fabs(direction.x * right.x + direction.y * right.y) * rectangle->width_m +
           fabs(direction.y * right.x - direction.x * right.y) * rectangle->length_m;
}

dlpc_area dlpc_rectangle_bounds(const dlpc_rectangle *rectangle)
{
    const double width_m = extent_m(rectangle, (dlpc_point){1, 0});
    const double length_m = extent_m(rectangle, (dlpc_point){0, 1});
    return (dlpc_area){rectangle->centre.x - width_m / 2, rectangle->centre.y - length_m / 2,
                       width_m, length_m};
}

dlpc_beam dlpc_beam_of(const dlpc_settings *settings)
{
    const dlpc_mount *mount = &settings->mount;
    const dlpc_point size = {dlpc_array_width(&settings->part.array),
                             dlpc_array_height(&settings->part.array)};
    const double slope = 1 / (mount->throw_ratio * size.x);
    const double right = mount->flip & DLPC_FLIP_H ? -1 : 1;
    const double down = mount->flip & DLPC_FLIP_V ? -1 : 1;
    return (dlpc_beam){.height_m = mount->height_m,
                       .tilt_sin = sin(mount->tilt_deg * radians_per_degree),
                       .tilt_cos = cos(mount->tilt_deg * radians_per_degree),
                       .roll_sin = sin(mount->roll_deg * radians_per_degree),
                       .roll_cos = cos(mount->roll_deg * radians_per_degree),
                       .array_size = size,
                       .axis = {size.x / 2, size.y / 2 * (1 + down * mount->lens_offset / 100)},
                       .per_pitch = {right * slope, -down * slope}};
}

/* The ray's slopes from the lens's axis, to the right and up, once the module has been rolled. */
static dlpc_point slopes_of(const dlpc_beam *beam, dlpc_point array)
{
    const double right = (array.x - beam->axis.x) * beam->per_pitch.x;
    const double up = (array.y - beam->axis.y) * beam->per_pitch.y;
    return (dlpc_point){right * beam->roll_cos + up * beam->roll_sin,
                        up * beam->roll_cos - right * beam->roll_sin};
}

/* How far a ray falls for each metre that it goes along the lens's axis. */
static double descent_of(const dlpc_beam *beam, dlpc_point slopes)
{
    return beam->tilt_cos - slopes.y * beam->tilt_sin;
}

dlpc_point dlpc_beam_to_ground(const dlpc_beam *beam, dlpc_point array)
{
    const dlpc_point slopes = slopes_of(beam, array);
    const double depth_m = beam->height_m / descent_of(beam, slopes);
    return (dlpc_point){slopes.x * depth_m, (beam->tilt_sin + slopes.y * beam->tilt_cos) * depth_m};
}

dlpc_point dlpc_beam_to_array(const dlpc_beam *beam, dlpc_point ground)
{
    const double depth_m = dlpc_beam_depth_m(beam, ground.y);
    const double right = ground.x / depth_m;
    const double up = (ground.y * beam->tilt_cos - beam->height_m * beam->tilt_sin) / depth_m;
    return (dlpc_point){
        beam->axis.x + (right * beam->roll_cos - up * beam->roll_sin) / beam->per_pitch.x,
        beam->axis.y + (right * beam->roll_sin + up * beam->roll_cos) / beam->per_pitch.y};
}

/* Corners count clockwise from the top left, and go round again after the fourth. */
static dlpc_point array_corner(const dlpc_beam *beam, uint32_t corner)
{
    return (dlpc_point){(corner + 1) % EDGES < 2 ? 0 : beam->array_size.x,
                        corner % EDGES < 2 ? 0 : beam->array_size.y};
}

bool dlpc_beam_reaches_horizon(const dlpc_beam *beam)
{
    for (uint32_t corner = 0; corner < EDGES; corner++)
        if (descent_of(beam, slopes_of(beam, array_corner(beam, corner))) < least_descent)
            return true;
    return false;
}

dlpc_point dlpc_beam_mirror_size(const dlpc_beam *beam, double y_m)
{
    const double depth_m = dlpc_beam_depth_m(beam, y_m);
    const double across_m = depth_m * fabs(beam->per_pitch.x);
    return (dlpc_point){across_m, across_m * depth_m / beam->height_m};
}

dlpc_area dlpc_beam_bounds(const dlpc_beam *beam)
{
    dlpc_point least = {INFINITY, INFINITY};
    dlpc_point most = {-INFINITY, -INFINITY};
    for (uint32_t corner = 0; corner < EDGES; corner++) {
        const dlpc_point at = dlpc_beam_to_ground(beam, array_corner(beam, corner));
        least = (dlpc_point){fmin(least.x, at.x), fmin(least.y, at.y)};
        most = (dlpc_point){fmax(most.x, at.x), fmax(most.y, at.y)};
    }
    return (dlpc_area){least.x, least.y, most.x - least.x, most.y - least.y};
}

static double overstep_m(half_plane side, dlpc_point place)
{
    return side.normal.x * place.x + side.normal.y * place.y - side.limit;
}

static dlpc_point middle_of(const dlpc_beam *beam)
{
    return dlpc_beam_to_ground(beam, (dlpc_point){beam->array_size.x / 2, beam->array_size.y / 2});
}

/* Where the rectangle's centre may lie without it crossing one edge of the beam. */
static half_plane inside_edge(const dlpc_beam *beam, uint32_t edge, const dlpc_rectangle *rectangle)
{
    const dlpc_point middle = middle_of(beam);
    const dlpc_point from = dlpc_beam_to_ground(beam, array_corner(beam, edge));
    const dlpc_point to = dlpc_beam_to_ground(beam, array_corner(beam, edge + 1));
    const dlpc_point across = {to.y - from.y, from.x - to.x};
    const bool outwards = across.x * (from.x - middle.x) + across.y * (from.y - middle.y) > 0;
    const double scale = (outwards ? 1 : -1) / sqrt(across.x * across.x + across.y * across.y);
    const dlpc_point normal = {across.x * scale, across.y * scale};
    return (half_plane){normal,
                        normal.x * from.x + normal.y * from.y - extent_m(rectangle, normal) / 2};
}

/* Where the borders of two half planes cross. For parallel borders, and so for one half plane given
 * twice, it is the nearest place to `aim` within the first. */
static dlpc_point candidate(half_plane a, half_plane b, dlpc_point aim)
{
    const double sine = a.normal.x * b.normal.y - a.normal.y * b.normal.x;
    if (fabs(sine) > 1e-9)
        return (dlpc_point){(a.limit * b.normal.y - b.limit * a.normal.y) / sine,
                            (b.limit * a.normal.x - a.limit * b.normal.x) / sine};
    const double over_m = fmax(overstep_m(a, aim), 0);
    return (dlpc_point){aim.x - over_m * a.normal.x, aim.y - over_m * a.normal.y};
}

/* The centres that keep a rectangle in the beam make a convex polygon. Its nearest place to the aim
 * is the aim itself, on a side or at a corner. */
bool dlpc_beam_move_inside(const dlpc_beam *beam, double margin_m, dlpc_rectangle *rectangle)
{
    const dlpc_point aim = rectangle->centre;
    half_plane sides[EDGES];
    for (uint32_t edge = 0; edge < EDGES; edge++) {
        sides[edge] = inside_edge(beam, edge, rectangle);
        sides[edge].limit -= margin_m;
    }
    double least = INFINITY;
    for (uint32_t pair = 0; pair < EDGES * EDGES; pair++) {
        const dlpc_point at = candidate(sides[pair / EDGES], sides[pair % EDGES], aim);
        const double squared = (at.x - aim.x) * (at.x - aim.x) + (at.y - aim.y) * (at.y - aim.y);
        bool better = squared < least;
        for (uint32_t edge = 0; edge < EDGES; edge++)
            better = better && overstep_m(sides[edge], at) <= tolerance_m;
        if (better) {
            least = squared;
            rectangle->centre = at;
        }
    }
    return least < INFINITY;
}

static bool is_inside(const dlpc_beam *beam, const dlpc_rectangle *rectangle)
{
    for (uint32_t edge = 0; edge < EDGES; edge++)
        if (overstep_m(inside_edge(beam, edge, rectangle), rectangle->centre) > tolerance_m)
            return false;
    return true;
}

static dlpc_rectangle as_asked(const dlpc_beam *beam, dlpc_siting siting, double width_m)
{
    const double turn = siting.turn_deg * radians_per_degree;
    const dlpc_point centre =
        siting.at.given ? (dlpc_point){siting.at.right_m, siting.at.ahead_m} : middle_of(beam);
    return (dlpc_rectangle){centre, width_m, width_m / siting.aspect, {cos(turn), -sin(turn)}};
}

/* Fills `placed` only if that width fits. */
static bool try_width(const dlpc_beam *beam, dlpc_siting siting, double width_m,
                      dlpc_rectangle *placed)
{
    dlpc_rectangle tried = as_asked(beam, siting, width_m);
    if (!(siting.at.given ? is_inside(beam, &tried) : dlpc_beam_move_inside(beam, 0, &tried)))
        return false;
    *placed = tried;
    return true;
}

dlpc_rectangle dlpc_beam_fit(const dlpc_beam *beam, dlpc_siting siting)
{
    dlpc_rectangle largest = as_asked(beam, siting, 0);
    if (siting.width_m > 0 && try_width(beam, siting, siting.width_m, &largest))
        return largest;
    const dlpc_area bounds = dlpc_beam_bounds(beam);
    double too_wide_m = 2 * (bounds.width_m + (siting.turn_deg != 0 ? bounds.length_m : 0));
    for (uint32_t i = 0; i < BISECTIONS; i++) {
        const double width_m = (largest.width_m + too_wide_m) / 2;
        if (!try_width(beam, siting, width_m, &largest))
            too_wide_m = width_m;
    }
    return largest;
}
