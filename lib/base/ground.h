/* Where a mounted module's light lands, taking its lens as a pinhole above flat ground.
 *
 * Places on the ground are in metres from the spot below the lens: x to the right of someone who
 * looks along the beam, and y away from them. Places on the array are in pitches, as in geometry.h.
 */
#ifndef DLPC_BASE_GROUND_H
#define DLPC_BASE_GROUND_H

#include "dlpc/settings.h"

typedef struct dlpc_point {
    double x;
    double y;
} dlpc_point;

/* A rectangle on the ground, with its sides along the axes. */
typedef struct dlpc_area {
    double left_m;
    double near_m;
    double width_m;
    double length_m;
} dlpc_area;

/* A picture's frame on the ground, which may be turned. */
typedef struct dlpc_rectangle {
    dlpc_point centre;
    double width_m; /* along its own sides */
    double length_m;
    dlpc_point right; /* the direction from its left side to its right, of length 1 */
} dlpc_rectangle;

/* Corners count clockwise from the picture's top left. */
dlpc_point dlpc_rectangle_corner(const dlpc_rectangle *rectangle, uint32_t corner);

/* The smallest area that holds it. */
dlpc_area dlpc_rectangle_bounds(const dlpc_rectangle *rectangle);

typedef struct dlpc_beam {
    double height_m;
    double tilt_sin;
    double tilt_cos;
    double roll_sin;
    double roll_cos;
    dlpc_point array_size;
    dlpc_point axis;      /* the place on the array that lies on the lens's axis */
    dlpc_point per_pitch; /* a ray's slope to the right and up, for one pitch right and down */
} dlpc_beam;

static inline bool dlpc_has_mount(const dlpc_settings *settings)
{
    return settings->mount.height_m > 0 && settings->mount.throw_ratio > 0;
}

/* Corners take the place of a mount, for a surface that it does not describe. */
static inline bool dlpc_has_corners(const dlpc_settings *settings)
{
    for (int i = 0; i < 8; i++)
        if (settings->picture.corners[i] != 0)
            return true;
    return false;
}

/* The settings must have a mount. */
dlpc_beam dlpc_beam_of(const dlpc_settings *settings);

/* If it does, a part of the array lands nowhere, and none of the functions below may be used. */
bool dlpc_beam_reaches_horizon(const dlpc_beam *beam);

/* How far ahead of the lens the ground at `y_m` lies, measured along the lens's axis. Behind the
 * lens it is negative. */
static inline double dlpc_beam_depth_m(const dlpc_beam *beam, double y_m)
{
    return y_m * beam->tilt_sin + beam->height_m * beam->tilt_cos;
}

/* The place on the array, or beyond its edge, that lights a place ahead of the lens. */
dlpc_point dlpc_beam_to_array(const dlpc_beam *beam, dlpc_point ground);

dlpc_point dlpc_beam_to_ground(const dlpc_beam *beam, dlpc_point array);

/* The ground that one mirror lights at `y_m`: metres across the beam, and along it. */
dlpc_point dlpc_beam_mirror_size(const dlpc_beam *beam, double y_m);

/* The smallest area that holds all that the array can light. */
dlpc_area dlpc_beam_bounds(const dlpc_beam *beam);

/* Where a picture is asked to lie. */
typedef struct dlpc_siting {
    double aspect;        /* its width over its length */
    double width_m;       /* 0: as large as fits */
    dlpc_ground_place at; /* not given: as near as it can be to where the array's centre lands */
    double turn_deg;      /* clockwise from above */
} dlpc_siting;

static inline dlpc_siting dlpc_siting_of(const dlpc_settings *settings, double aspect)
{
    return (dlpc_siting){aspect, settings->picture.ground_width_m, settings->ground_at,
                         settings->ground_turn_deg};
}

/* The picture's frame within the beam. A width that does not fit gives the largest that does, which
 * is 0 at a place outside the beam. */
dlpc_rectangle dlpc_beam_fit(const dlpc_beam *beam, dlpc_siting siting);

/* Moves a rectangle as little as will put it in the beam, `margin_m` clear of every edge. Returns
 * false, and leaves it where it was, if it fits nowhere. */
bool dlpc_beam_move_inside(const dlpc_beam *beam, double margin_m, dlpc_rectangle *rectangle);

#endif
