#include "picture/palette/palette.h"

#include "picture/kernels/steps.h"

#include <math.h>

/* The share of a mirror's brightest LED that masks the others. With none, the nearest colour to a
 * pure red would be black; with much more, a faint LED's errors would be ignored. */
#define MASKING 0.2
/* Colours whose mixtures span less than this, against their own sizes, count as dependent. */
#define LEAST_SPAN 1e-9

static dlpc_unmixer unmixer_of(const dlpc_colors *colors)
{
    dlpc_unmixer result = {{{{0}}}};
    if (!colors->count)
        return result;
    dlpc_triple axes[3] = {dlpc_triple_of(colors->at[0]), dlpc_triple_of(colors->at[1]),
                           dlpc_triple_of(colors->at[2])};
    if (colors->count == 1) {
        result.rows[0] = dlpc_scaled(axes[0], 1 / dlpc_dot(axes[0], axes[0]));
        return result;
    }
    if (colors->count == 2)
        axes[2] = dlpc_cross(axes[0], axes[1]);
    const double volume = dlpc_dot(axes[0], dlpc_cross(axes[1], axes[2]));
    for (uint32_t i = 0; volume != 0 && i < colors->count; i++)
        result.rows[i] = dlpc_scaled(dlpc_cross(axes[(i + 1) % 3], axes[(i + 2) % 3]), 1 / volume);
    return result;
}

static dlpc_triple unmix(const dlpc_unmixer *unmixer, dlpc_triple light)
{
    return (dlpc_triple){{dlpc_dot(unmixer->rows[0], light), dlpc_dot(unmixer->rows[1], light),
                          dlpc_dot(unmixer->rows[2], light)}};
}

dlpc_palette_map dlpc_palette_map_of(const dlpc_colors *palette, const dlpc_colors *channels)
{
    dlpc_palette_map map = {.count = palette->count,
                            .of_colors = unmixer_of(palette),
                            .of_channels = unmixer_of(channels)};
    for (uint32_t i = 0; i < palette->count; i++)
        map.colors[i] = dlpc_triple_of(palette->at[i]);
    return map;
}

/* The eye's response is about the square root of light, so a squared error in light counts
 * inversely with the light. */
static inline dlpc_triple weights_at(dlpc_triple light)
{
    const double masking = MASKING * dlpc_largest(light) + DLPC_TOE_LIGHT;
    return (dlpc_triple){{0.25 / (light.at[0] + masking), 0.25 / (light.at[1] + masking),
                          0.25 / (light.at[2] + masking)}};
}

static inline dlpc_triple weighted(dlpc_triple a, dlpc_triple weights)
{
    return (dlpc_triple){
        {a.at[0] * weights.at[0], a.at[1] * weights.at[1], a.at[2] * weights.at[2]}};
}

double dlpc_color_difference(dlpc_triple light, dlpc_triple shown)
{
    const dlpc_triple miss = dlpc_plus(shown, light, -1);
    return dlpc_dot(weighted(miss, weights_at(light)), miss);
}

static inline dlpc_triple nearest_of_one(dlpc_triple a, dlpc_triple light, dlpc_triple weights)
{
    const dlpc_triple wa = weighted(a, weights);
    return dlpc_scaled(a, dlpc_dot(wa, light) / dlpc_dot(wa, a));
}

/* Weighted least squares, with no negative amount. */
static inline dlpc_triple nearest_of_two(dlpc_triple a, dlpc_triple b, dlpc_triple light,
                                         dlpc_triple weights)
{
    const dlpc_triple wa = weighted(a, weights);
    const dlpc_triple wb = weighted(b, weights);
    const double aa = dlpc_dot(wa, a);
    const double ab = dlpc_dot(wa, b);
    const double bb = dlpc_dot(wb, b);
    const double of_a = bb * dlpc_dot(wa, light) - ab * dlpc_dot(wb, light);
    const double of_b = aa * dlpc_dot(wb, light) - ab * dlpc_dot(wa, light);
    const double span = aa * bb - ab * ab;
    if (of_b <= 0 || span <= LEAST_SPAN * aa * bb)
        return nearest_of_one(a, light, weights);
    if (of_a <= 0)
        return nearest_of_one(b, light, weights);
    return dlpc_scaled(dlpc_plus(dlpc_scaled(a, of_a), b, of_b), 1 / span);
}

static dlpc_triple nearest_of_three(const dlpc_palette_map *map, dlpc_triple light)
{
    const dlpc_triple amounts = unmix(&map->of_colors, light);
    if (amounts.at[0] >= 0 && amounts.at[1] >= 0 && amounts.at[2] >= 0)
        return light;
    dlpc_triple best = light;
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        const dlpc_triple edge =
            nearest_of_two(map->colors[i], map->colors[(i + 1) % 3], light, weights_at(light));
        const double difference = dlpc_color_difference(light, edge);
        if (difference < least) {
            least = difference;
            best = edge;
        }
    }
    return best;
}

dlpc_triple dlpc_palette_nearest(const dlpc_palette_map *map, dlpc_triple light)
{
    switch (map->count) {
    case 0:
        return light;
    case 1:
        return nearest_of_one(map->colors[0], light, weights_at(light));
    case 2:
        return nearest_of_two(map->colors[0], map->colors[1], light, weights_at(light));
    default:
        return nearest_of_three(map, light);
    }
}

dlpc_triple dlpc_palette_levels(const dlpc_palette_map *map, dlpc_triple light)
{
    return unmix(&map->of_channels, dlpc_palette_nearest(map, light));
}

/* A mirror's output is written after its input is read, and never lies further on. */
static void apply_to_position(const dlpc_palette_map *map, dlpc_light *light, uint32_t position,
                              uint32_t channels)
{
    const size_t count = dlpc_mirror_count(&light->array);
    const float *in = dlpc_light_channel(light, position, 0);
    float *out = light->values + (size_t)position * channels * count;
    const bool mono = light->channels == 1;
    float last[3] = {0};
    float levels[3] = {0};
    for (size_t i = 0; i < count; i++) {
        const float now[3] = {in[i], mono ? 0 : in[count + i], mono ? 0 : in[2 * count + i]};
        /* Artwork is mostly flat, so most mirrors repeat the one before. */
        if (now[0] != last[0] || now[1] != last[1] || now[2] != last[2]) {
            const dlpc_triple exact = dlpc_palette_levels(map, dlpc_triple_of(now));
            for (int c = 0; c < 3; c++) {
                levels[c] = dlpc_bounded((float)exact.at[c]);
                last[c] = now[c];
            }
        }
        for (uint32_t channel = 0; channel < channels; channel++)
            out[channel * count + i] = levels[channel];
    }
}

void dlpc_palette_apply(const dlpc_light_plan *plan, dlpc_light *light)
{
    const dlpc_palette_map map = dlpc_palette_map_of(&plan->palette, &plan->channels);
    for (uint32_t position = 0; position < light->positions; position++)
        apply_to_position(&map, light, position, plan->channels.count);
    light->channels = plan->channels.count;
}
