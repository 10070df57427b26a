#include "sequence/leds.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

typedef struct vector {
    double at[3];
} vector;

typedef struct matrix {
    double at[3][3];
} matrix;

/* IEC 61966-2-1. */
static const double SRGB_XY[3][2] = {{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}};
static const double D65_XY[2] = {0.3127, 0.3290};
/* XYZ to cone responses, as ICC profiles use for a change of white. */
static const matrix BRADFORD = {
    {{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}};
static const matrix IDENTITY = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

static vector apply(matrix m, vector v)
{
    vector result = {{0}};
    for (int i = 0; i < 9; i++)
        result.at[i / 3] += m.at[i / 3][i % 3] * v.at[i % 3];
    return result;
}

static matrix multiply(matrix a, matrix b)
{
    matrix result = {{{0}}};
    for (int i = 0; i < 9; i++)
        for (int k = 0; k < 3; k++)
            result.at[i / 3][i % 3] += a.at[i / 3][k] * b.at[k][i % 3];
    return result;
}

static matrix scale_columns(matrix m, vector by)
{
    for (int i = 0; i < 9; i++)
        m.at[i / 3][i % 3] *= by.at[i % 3];
    return m;
}

static double cofactor(const matrix *m, int row, int column)
{
    const double *next = m->at[(row + 1) % 3];
    const double *last = m->at[(row + 2) % 3];
    return next[(column + 1) % 3] * last[(column + 2) % 3] -
           next[(column + 2) % 3] * last[(column + 1) % 3];
}

static double determinant(matrix m)
{
    return m.at[0][0] * cofactor(&m, 0, 0) + m.at[0][1] * cofactor(&m, 0, 1) +
           m.at[0][2] * cofactor(&m, 0, 2);
}

static matrix invert(matrix m)
{
    matrix result;
    for (int i = 0; i < 9; i++)
        result.at[i / 3][i % 3] = cofactor(&m, i % 3, i / 3) / determinant(m);
    return result;
}

/* XYZ of one lumen. */
static vector xyz_of(const double xy[2])
{
    return (vector){{xy[0] / xy[1], 1, (1 - xy[0] - xy[1]) / xy[1]}};
}

/* Lumens of each primary to XYZ. */
static matrix primaries_of(const double xy[3][2])
{
    matrix result;
    for (int i = 0; i < 9; i++)
        result.at[i / 3][i % 3] = xyz_of(xy[i % 3]).at[i / 3];
    return result;
}

/* Linear sRGB to XYZ, as an eye that takes `white` for white sees it. */
static matrix srgb_under(vector white)
{
    const matrix primaries = primaries_of(SRGB_XY);
    const vector d65 = xyz_of(D65_XY);
    const matrix to_xyz = scale_columns(primaries, apply(invert(primaries), d65));
    vector gain = apply(BRADFORD, white);
    for (int c = 0; c < 3; c++)
        gain.at[c] /= apply(BRADFORD, d65).at[c];
    return multiply(scale_columns(invert(BRADFORD), gain), multiply(BRADFORD, to_xyz));
}

static bool all_positive(const double values[3])
{
    return values[0] > 0 && values[1] > 0 && values[2] > 0;
}

static bool has_chromaticities(const dlpc_led_settings *leds)
{
    return leds->xy[0][1] != 0 || leds->xy[1][1] != 0 || leds->xy[2][1] != 0;
}

static const double *white_point_of(const dlpc_led_settings *leds)
{
    return leds->white_xy[1] > 0 ? leds->white_xy : D65_XY;
}

static dlpc_status lumens_for_white(const dlpc_led_settings *leds, matrix primaries, vector *lumens,
                                    dlpc_error *error)
{
    *lumens = apply(invert(primaries), xyz_of(white_point_of(leds)));
    if (!all_positive(lumens->at))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the LEDs cannot mix the white point: it lies outside the triangle of "
                         "their chromaticities; check both");
    return DLPC_OK;
}

static dlpc_status set_shares(const double time[3], dlpc_led_plan *plan, dlpc_error *error)
{
    if (!all_positive(time))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--color-duty must give every LED some time; for one LED use --mono");
    for (int c = 0; c < 3; c++)
        plan->share[c] = time[c] / (time[0] + time[1] + time[2]);
    return DLPC_OK;
}

dlpc_status dlpc_led_plan_solve(const dlpc_led_settings *leds, dlpc_led_plan *plan,
                                dlpc_error *error)
{
    plan->mapped = has_chromaticities(leds);
    const matrix primaries = primaries_of(plan->mapped ? leds->xy : SRGB_XY);
    const double volume = fabs(determinant(primaries));
    if (!isfinite(volume) || volume < 1e-6)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the LEDs' chromaticities must be three x, y pairs that form a triangle");

    /* Without flux, the duty is trusted to give the white point. With flux and a duty from the
     * user, white is whatever those two make. */
    const bool measured = all_positive(leds->flux);
    vector lumens = {{0}};
    vector time = {{leds->duty[0], leds->duty[1], leds->duty[2]}};
    if (!measured || !leds->duty_given)
        DLPC_TRY(lumens_for_white(leds, primaries, &lumens, error));
    for (int c = 0; measured && c < 3; c++) {
        if (leds->duty_given)
            lumens.at[c] = time.at[c] * leds->flux[c];
        else
            time.at[c] = lumens.at[c] / leds->flux[c];
    }
    DLPC_TRY(set_shares(time.at, plan, error));

    const matrix from_srgb = plan->mapped ? multiply(invert(scale_columns(primaries, lumens)),
                                                     srgb_under(apply(primaries, lumens)))
                                          : IDENTITY;
    const matrix to_srgb = invert(from_srgb);
    memcpy(plan->from_srgb, from_srgb.at, sizeof plan->from_srgb);
    memcpy(plan->to_srgb, to_srgb.at, sizeof plan->to_srgb);
    return DLPC_OK;
}

void dlpc_led_white(const dlpc_led_settings *leds, double xy[2])
{
    memcpy(xy, white_point_of(leds), 2 * sizeof *xy);
    if (!all_positive(leds->flux) || !leds->duty_given)
        return;
    vector lumens;
    for (int c = 0; c < 3; c++)
        lumens.at[c] = leds->duty[c] * leds->flux[c];
    const vector xyz = apply(primaries_of(has_chromaticities(leds) ? leds->xy : SRGB_XY), lumens);
    for (int i = 0; i < 2; i++)
        xy[i] = xyz.at[i] / (xyz.at[0] + xyz.at[1] + xyz.at[2]);
}

double dlpc_lumen_share(const dlpc_led_plan *plan, int led)
{
    const vector lumens = apply(invert(primaries_of(SRGB_XY)), xyz_of(D65_XY));
    double share = 0;
    for (int c = 0; c < 3; c++)
        share += lumens.at[c] * plan->to_srgb[c][led];
    return share;
}

dlpc_status dlpc_plan_leds(dlpc_clip_plan *clip, dlpc_error *error)
{
    static const dlpc_led_settings unmeasured = {.duty = {1, 1, 1}};
    return dlpc_led_plan_solve(clip->settings->mono ? &unmeasured : &clip->settings->leds,
                               &clip->light.leds, error);
}

void dlpc_plan_bits(dlpc_clip_plan *clip)
{
    const dlpc_settings *settings = clip->settings;
    dlpc_light_plan *plan = &clip->light;
    for (uint32_t channel = 0; channel < plan->channels.count; channel++) {
        uint32_t bits = 1;
        for (uint32_t led = 0; led < dlpc_led_count(settings); led++) {
            const uint32_t most = settings->bits[led];
            const float levels = plan->channels.at[channel][led] * (float)((1U << most) - 1);
            while (bits < most && (float)((1U << bits) - 1) < levels)
                bits++;
        }
        plan->bits[channel] = bits;
    }
}
