#include "picture/palette/fit.h"

#include <math.h>
#include <string.h>

enum {
    HALVINGS = 14,
    REWEIGHTINGS = 6,
    SQUARINGS = 24,
    LEAST_SOLID_MIRRORS = 8, /* the inside of a square about 7 mirrors wide */
};

#define SQUARED_CODES(codes) ((codes) * (codes) / (255.0 * 255.0))

/* Differences of colour, as dlpc_color_difference() gives them. Video coding leaves fringes of up
 * to about PLAIN around saturated shapes, so less than that counts only in flat or solid areas. */
#define UNSEEN SQUARED_CODES(1.5)
#define SLIGHT SQUARED_CODES(12)
#define PLAIN SQUARED_CODES(40)

/* What trimming a source's noise may cost: an error in flat areas of -67 dB, which is far below the
 * best scores, and a mean difference over the picture of a third of a code. */
#define TRIMMING_ERROR 2e-7
#define TRIMMING_DIFFERENCE SQUARED_CODES(0.33)
/* A channel that never gives this much light, which is under 4 codes, is left out. */
#define LEAST_LIGHT 0.001
/* Narrowing two colours towards each other may add this share to the error that they have. */
#define NARROWING_SHARE 0.03
/* An LED below this part of a colour's brightest one is left off, which saves its slots. */
#define LEAST_LEVEL 0.0015
/* So is one below FAINT_LEVEL, if that adds no more than FRINGE_SHARE to the error. */
#define FAINT_LEVEL 0.02
#define FRINGE_SHARE 0.25
/* A tint shows sooner in white or grey than in a colour, so their errors count this many times in a
 * fit. At 30, grey beside four times its area of colour stays within a code of neutral. */
#define NEUTRAL_WEIGHT 30
/* A neutral's dimmest LED has this part of its brightest one's light, which is within 12 codes of
 * white. Greys with less light than NEUTRAL_LEAST_LIGHT, or code 65, are left to be noise. */
#define NEUTRAL_BALANCE 0.9
#define NEUTRAL_LEAST_LIGHT 0.05
/* The square root of light plus this has the sRGB curve's slope at black. */
#define CODE_TOE 0.0015

static const dlpc_colors NO_COLORS = {0};

static double code_error(dlpc_triple a, dlpc_triple b)
{
    double sum = 0;
    for (int led = 0; led < 3; led++) {
        const double miss = sqrt(fabs(a.at[led]) + CODE_TOE) - sqrt(fabs(b.at[led]) + CODE_TOE);
        sum += miss * miss;
    }
    return sum / 3;
}

static void append_color(dlpc_colors *colors, dlpc_triple color)
{
    const double least = LEAST_LEVEL * dlpc_largest(color);
    for (int led = 0; led < 3; led++)
        colors->at[colors->count][led] = color.at[led] < least ? 0 : (float)color.at[led];
    colors->count++;
}

static dlpc_triple shown_for(const dlpc_palette_map *map, const dlpc_colors *channels,
                             dlpc_triple light)
{
    if (!channels->count)
        return dlpc_palette_nearest(map, light);
    const dlpc_triple levels = dlpc_palette_levels(map, light);
    dlpc_triple shown = {{0}};
    for (uint32_t c = 0; c < channels->count; c++)
        shown = dlpc_plus(shown, dlpc_triple_of(channels->at[c]), fmin(fmax(levels.at[c], 0), 1));
    return shown;
}

dlpc_misfit dlpc_misfit_of(dlpc_swatches swatches, const dlpc_colors *palette,
                           const dlpc_colors *channels)
{
    const dlpc_palette_map map = dlpc_palette_map_of(palette, channels);
    dlpc_misfit misfit = {0};
    double most = 0;
    for (const dlpc_swatch *swatch = swatches.at; swatch < swatches.at + swatches.count; swatch++) {
        const dlpc_triple shown = shown_for(&map, channels, swatch->mean);
        misfit.error += swatch->share * code_error(swatch->mean, shown);
        const double difference = dlpc_color_difference(swatch->mean, shown);
        if (difference <= SLIGHT)
            continue;
        const double mirrors =
            swatch->flat || difference > PLAIN ? swatch->mirrors : swatch->solid_mirrors;
        misfit.mirrors += mirrors;
        if (mirrors * difference > most) {
            most = mirrors * difference;
            misfit.worst = swatch->mean;
        }
    }
    return misfit;
}

/* A symmetric matrix: a sum of vectors' outer products with themselves. */
typedef struct moments {
    dlpc_triple rows[3];
} moments;

static void add_moment(moments *sum, dlpc_triple vector, double weight)
{
    for (int i = 0; i < 3; i++)
        sum->rows[i] = dlpc_plus(sum->rows[i], vector, vector.at[i] * weight);
}

/* The eigenvector with the largest eigenvalue, which is all that repeated squaring leaves. */
static dlpc_triple principal_axis(moments m)
{
    for (int i = 0; i < SQUARINGS; i++) {
        const double trace = m.rows[0].at[0] + m.rows[1].at[1] + m.rows[2].at[2];
        moments square = {{{{0}}}};
        for (int row = 0; trace > 0 && row < 3; row++)
            add_moment(&square, dlpc_scaled(m.rows[row], 1 / trace), 1);
        m = square;
    }
    int best = 0;
    for (int row = 1; row < 3; row++)
        best = m.rows[row].at[row] > m.rows[best].at[best] ? row : best;
    return m.rows[best];
}

static double weight_in_fit(const dlpc_swatch *swatch)
{
    const double *light = swatch->mean.at;
    const double least = fmin(light[0], fmin(light[1], light[2]));
    const bool neutral =
        least > NEUTRAL_LEAST_LIGHT && least > NEUTRAL_BALANCE * dlpc_largest(swatch->mean);
    return swatch->share * (neutral ? NEUTRAL_WEIGHT : 1);
}

/* Multiples of a colour stay multiples under the square root, where errors count evenly. */
static dlpc_colors fit_one(dlpc_swatches swatches)
{
    moments sum = {{{{0}}}};
    for (const dlpc_swatch *swatch = swatches.at; swatch < swatches.at + swatches.count; swatch++) {
        const double *light = swatch->mean.at;
        add_moment(&sum, (dlpc_triple){{sqrt(light[0]), sqrt(light[1]), sqrt(light[2])}},
                   weight_in_fit(swatch));
    }
    dlpc_triple axis = principal_axis(sum);
    for (int led = 0; led < 3; led++)
        axis.at[led] *= axis.at[led];
    dlpc_colors colors = {0};
    append_color(&colors, dlpc_scaled(axis, 1 / dlpc_largest(axis)));
    /* Fringes raise an LED that is off, but never lower it. If only they light it, it stays off. */
    for (int led = 0; led < 3; led++) {
        dlpc_colors trial = colors;
        trial.at[0][led] = 0;
        if (colors.at[0][led] < FAINT_LEVEL &&
            dlpc_misfit_of(swatches, &trial, &NO_COLORS).error <
                dlpc_misfit_of(swatches, &colors, &NO_COLORS).error * (1 + FRINGE_SHARE))
            colors = trial;
    }
    return colors;
}

/* The normal of the plane through black that leaves the least error in codes, by reweighted least
 * squares. A matrix's least eigenvector is the principal one of its adjugate. */
static dlpc_triple fit_plane(dlpc_swatches swatches)
{
    dlpc_triple normal = {{1, 1, 1}};
    for (int i = 0; i < REWEIGHTINGS && dlpc_dot(normal, normal) > 0; i++) {
        moments sum = {{{{0}}}};
        for (const dlpc_swatch *at = swatches.at; at < swatches.at + swatches.count; at++) {
            double tolerance = 0;
            for (int led = 0; led < 3; led++)
                tolerance += normal.at[led] * normal.at[led] * (at->mean.at[led] + CODE_TOE);
            add_moment(&sum, at->mean, weight_in_fit(at) / tolerance);
        }
        const dlpc_triple *rows = sum.rows;
        normal =
            principal_axis((moments){{dlpc_cross(rows[1], rows[2]), dlpc_cross(rows[2], rows[0]),
                                      dlpc_cross(rows[0], rows[1])}});
    }
    return normal;
}

/* The plane's two most saturated colours, each of which has an LED off. */
static bool find_edges(dlpc_triple normal, dlpc_triple edges[2])
{
    const double rounding = 1e-9 * sqrt(dlpc_dot(normal, normal));
    dlpc_triple found[3];
    int count = 0;
    for (int off = 0; off < 3; off++) {
        dlpc_triple axis = {{0}};
        axis.at[off] = 1;
        const dlpc_triple ray = dlpc_cross(normal, axis);
        const double sum = ray.at[0] + ray.at[1] + ray.at[2];
        if (fabs(sum) > rounding && dlpc_largest(dlpc_scaled(ray, -1 / sum)) < LEAST_LEVEL)
            found[count++] = dlpc_scaled(ray, 1 / sum);
    }
    double widest = 0;
    for (int i = 0; i < count; i++) {
        const dlpc_triple apart = dlpc_plus(found[i], found[(i + 1) % count], -1);
        if (dlpc_dot(apart, apart) > widest) {
            widest = dlpc_dot(apart, apart);
            edges[0] = found[i];
            edges[1] = found[(i + 1) % count];
        }
    }
    return widest > UNSEEN;
}

static dlpc_colors pair_of(dlpc_triple first, dlpc_triple second)
{
    dlpc_colors colors = {0};
    append_color(&colors, first);
    append_color(&colors, second);
    return colors;
}

/* Moves `edge` towards `other` until it meets the clip's colours. Flat areas of the outermost
 * colour then need one channel alone. */
static dlpc_triple narrow(dlpc_swatches swatches, dlpc_triple edge, dlpc_triple other)
{
    const dlpc_colors widest = pair_of(edge, other);
    const dlpc_misfit before = dlpc_misfit_of(swatches, &widest, &NO_COLORS);
    const double allowed = before.error * (1 + NARROWING_SHARE) + TRIMMING_ERROR / 16;
    dlpc_triple step = dlpc_plus(other, edge, -1);
    for (int i = 0; i < HALVINGS; i++) {
        step = dlpc_scaled(step, 0.5);
        const dlpc_colors trial = pair_of(dlpc_plus(edge, step, 1), other);
        const dlpc_misfit misfit = dlpc_misfit_of(swatches, &trial, &NO_COLORS);
        if (misfit.error <= allowed && misfit.mirrors <= before.mirrors)
            edge = dlpc_plus(edge, step, 1);
    }
    return edge;
}

static dlpc_colors fit_two(dlpc_swatches swatches, double most_error)
{
    dlpc_triple edges[2];
    if (!find_edges(fit_plane(swatches), edges))
        return NO_COLORS;
    const dlpc_colors widest = pair_of(edges[0], edges[1]);
    if (dlpc_misfit_of(swatches, &widest, &NO_COLORS).error > most_error)
        return NO_COLORS;
    edges[0] = narrow(swatches, edges[0], edges[1]);
    edges[1] = narrow(swatches, edges[1], edges[0]);
    return dlpc_distinct_colors(pair_of(edges[0], edges[1]));
}

dlpc_colors dlpc_fit_palette(dlpc_swatches swatches, uint32_t count, double most_error)
{
    if (!swatches.count)
        return NO_COLORS;
    const dlpc_colors hues = count == 1 ? fit_one(swatches) : fit_two(swatches, most_error);
    if (!hues.count || dlpc_misfit_of(swatches, &hues, &NO_COLORS).error > most_error)
        return NO_COLORS;
    return dlpc_fit_levels(swatches, &hues, &hues, false);
}

/* One channel's levels in a swatch. */
typedef struct swatch_levels {
    float mean;
    float highest;
} swatch_levels;

static swatch_levels levels_of(const dlpc_palette_map *map, const dlpc_swatch *swatch,
                               uint32_t channel)
{
    const double mean = dlpc_palette_levels(map, swatch->mean).at[channel];
    return (swatch_levels){
        (float)mean, (float)fmax(mean, dlpc_palette_levels(map, swatch->brightest).at[channel])};
}

/* However small and brief it is, an area of solid colour was drawn, and is no noise. */
static bool spoils_solid_area(const dlpc_swatch *swatch, dlpc_triple color, double excess)
{
    return swatch->solid_mirrors >= LEAST_SOLID_MIRRORS && excess > 0 &&
           dlpc_color_difference(swatch->mean, dlpc_plus(swatch->mean, color, -excess)) > UNSEEN;
}

/* Whether cutting a channel off at `peak` would take away nothing but noise. */
static bool can_cut(dlpc_swatches swatches, const swatch_levels *levels, dlpc_triple color,
                    double peak)
{
    double flat_error = 0;
    double mean_difference = 0;
    for (size_t i = 0; i < swatches.count; i++) {
        if (levels[i].highest <= peak)
            continue;
        const dlpc_swatch *swatch = &swatches.at[i];
        const dlpc_triple cut = dlpc_plus(swatch->brightest, color, peak - levels[i].highest);
        const double difference = dlpc_color_difference(swatch->brightest, cut);
        if (swatch->flat)
            flat_error += swatch->share * code_error(swatch->brightest, cut);
        mean_difference += swatch->share * difference;
        if (flat_error > TRIMMING_ERROR || mean_difference > TRIMMING_DIFFERENCE ||
            difference > SLIGHT || spoils_solid_area(swatch, color, levels[i].mean - peak))
            return false;
    }
    return true;
}

/* The result is a level that the clip has, so that flat artwork lands exactly on the top. */
static double peak_of(dlpc_swatches swatches, const dlpc_palette_map *map, dlpc_triple color,
                      uint32_t channel)
{
    swatch_levels levels[DLPC_MAX_SWATCHES];
    double highest = 0;
    for (size_t i = 0; i < swatches.count; i++) {
        levels[i] = levels_of(map, &swatches.at[i], channel);
        highest = fmax(highest, levels[i].highest);
    }
    if (can_cut(swatches, levels, color, 0))
        return 0;
    double enough = highest;
    for (int i = 1; i <= HALVINGS; i++)
        if (can_cut(swatches, levels, color, enough - ldexp(highest, -i)))
            enough -= ldexp(highest, -i);
    double peak = highest;
    for (size_t i = 0; i < swatches.count; i++)
        if (levels[i].highest >= enough)
            peak = fmin(peak, levels[i].highest);
    return peak;
}

dlpc_colors dlpc_fit_levels(dlpc_swatches swatches, const dlpc_colors *palette,
                            const dlpc_colors *channels, bool bounded)
{
    const dlpc_palette_map map = dlpc_palette_map_of(palette, channels);
    dlpc_colors fitted = {0};
    for (uint32_t c = 0; c < channels->count; c++) {
        const dlpc_triple color = dlpc_triple_of(channels->at[c]);
        double most = bounded ? 0 : 1 / dlpc_largest(color);
        for (uint32_t i = 0; bounded && i < palette->count; i++)
            most = fmax(most, dlpc_palette_levels(&map, map.colors[i]).at[c]);
        const double peak = fmin(peak_of(swatches, &map, color, c), most);
        if (peak * dlpc_largest(color) > LEAST_LIGHT)
            append_color(&fitted, dlpc_scaled(color, peak));
    }
    return fitted;
}

static dlpc_colors without(dlpc_colors colors, uint32_t index)
{
    colors.count--;
    memmove(colors.at[index], colors.at[colors.count], sizeof colors.at[index]);
    return colors;
}

dlpc_colors dlpc_distinct_colors(dlpc_colors colors)
{
    for (uint32_t i = colors.count; i-- > 0;)
        if (dlpc_largest(dlpc_triple_of(colors.at[i])) <= 0)
            colors = without(colors, i);
    while (colors.count > 1) {
        /* Of two shades of one colour the brighter stays, since it can show both. */
        uint32_t dropped = colors.count;
        double dimmest = INFINITY;
        for (uint32_t i = 0; i < colors.count; i++) {
            const dlpc_colors others = without(colors, i);
            const dlpc_palette_map map = dlpc_palette_map_of(&others, &NO_COLORS);
            const dlpc_triple color = dlpc_triple_of(colors.at[i]);
            if (dlpc_color_difference(color, dlpc_palette_nearest(&map, color)) < UNSEEN &&
                dlpc_largest(color) < dimmest) {
                dropped = i;
                dimmest = dlpc_largest(color);
            }
        }
        if (dropped == colors.count)
            break;
        colors = without(colors, dropped);
    }
    return colors;
}

bool dlpc_separate_channels(dlpc_colors *channels, double most)
{
    static const dlpc_triple all_leds = {{1, 1, 1}};
    double largest_saving = 0;
    uint32_t changed = 0;
    dlpc_triple rest = {{0}};
    for (uint32_t pair = 0; pair < channels->count * channels->count; pair++) {
        const uint32_t index = pair / channels->count;
        const dlpc_triple outer = dlpc_triple_of(channels->at[index]);
        const dlpc_triple inner = dlpc_triple_of(channels->at[pair % channels->count]);
        double times = index == pair % channels->count ? 0 : most;
        for (int led = 0; led < 3; led++)
            times = inner.at[led] > 0 ? fmin(times, outer.at[led] / inner.at[led]) : times;
        const double saving = times * dlpc_dot(inner, all_leds);
        if (saving > largest_saving && saving > LEAST_LEVEL * dlpc_dot(outer, all_leds)) {
            largest_saving = saving;
            changed = index;
            rest = dlpc_plus(outer, inner, -times);
        }
    }
    for (int led = 0; largest_saving > 0 && led < 3; led++)
        channels->at[changed][led] =
            rest.at[led] < LEAST_LEVEL * dlpc_largest(rest) ? 0 : (float)rest.at[led];
    return largest_saving > 0;
}
