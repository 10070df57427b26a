#include "picture/resample/siting.h"

#include <math.h>
#include <stdio.h>

/* Advice is in whole millimetres. Rounding both coordinates moves a place by less than one. */
static const double millimetres_per_m = 1000;

/* A place that holds less than this much of the widest picture is not worth advising. */
static const double least_useful_share = 0.05;

typedef struct words {
    char text[128];
} words;

static double widest_m(const dlpc_beam *beam, dlpc_siting siting)
{
    siting.width_m = 0;
    return floor(dlpc_beam_fit(beam, siting).width_m * millimetres_per_m) / millimetres_per_m;
}

/* Adding zero turns -0.0 into 0.0. */
static dlpc_ground_place rounded(dlpc_point place)
{
    return (dlpc_ground_place){true, round(place.x * millimetres_per_m) / millimetres_per_m + 0.0,
                               round(place.y * millimetres_per_m) / millimetres_per_m + 0.0};
}

/* The nearest place that holds the width that was asked for, or else the place of the largest. */
static words advise_place(const dlpc_beam *beam, dlpc_siting siting, dlpc_rectangle frame,
                          dlpc_point largest_at)
{
    words advice;
    frame.width_m = siting.width_m;
    frame.length_m = siting.width_m / siting.aspect;
    if (siting.width_m > 0 && dlpc_beam_move_inside(beam, 1 / millimetres_per_m, &frame)) {
        const dlpc_ground_place at = rounded(frame.centre);
        snprintf(advice.text, sizeof advice.text, "--ground-at %.3f,%.3f, the nearest that fits",
                 at.right_m, at.ahead_m);
    } else {
        siting.at = rounded(largest_at);
        snprintf(advice.text, sizeof advice.text,
                 "--ground-at %.3f,%.3f with --ground-width %.3f, the largest that fits anywhere",
                 siting.at.right_m, siting.at.ahead_m, widest_m(beam, siting));
    }
    return advice;
}

static dlpc_status refuse_place(const dlpc_beam *beam, dlpc_siting siting, dlpc_rectangle frame,
                                dlpc_error *error)
{
    const dlpc_siting anywhere = {.aspect = siting.aspect, .turn_deg = siting.turn_deg};
    const dlpc_rectangle largest = dlpc_beam_fit(beam, anywhere);
    const words elsewhere = advise_place(beam, siting, frame, largest.centre);
    if (frame.width_m < least_useful_share * largest.width_m)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--ground-at %g,%g is %s the beam; give %s",
                         siting.at.right_m, siting.at.ahead_m,
                         frame.width_m > 0 ? "at the very edge of" : "outside", elsewhere.text);
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "a picture %g m wide does not fit in the beam at %g,%g, which holds one up to "
                     "%.3f m wide; give that as --ground-width, or give %s",
                     siting.width_m, siting.at.right_m, siting.at.ahead_m, widest_m(beam, siting),
                     elsewhere.text);
}

dlpc_status dlpc_site(const dlpc_beam *beam, dlpc_siting siting, dlpc_rectangle *frame,
                      dlpc_error *error)
{
    *frame = dlpc_beam_fit(beam, siting);
    const bool too_wide = frame->width_m < siting.width_m;
    if (siting.at.given) {
        const bool holds_a_mirror =
            frame->width_m > 0 && frame->width_m >= dlpc_beam_mirror_size(beam, frame->centre.y).x;
        const bool refused = too_wide || (siting.width_m == 0 && !holds_a_mirror);
        return refused ? refuse_place(beam, siting, *frame, error) : DLPC_OK;
    }
    if (too_wide)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "a --ground-width of %g m does not fit in the beam, which holds a picture "
                         "of this shape%s up to %.3f m wide; ask for less, or leave it out",
                         siting.width_m, siting.turn_deg != 0 ? " and turn" : "",
                         widest_m(beam, siting));
    return DLPC_OK;
}
