#include "suites.h"

#include "picture/palette/fit.h"

#include <math.h>

enum {
    GRID = 40, /* steps in each amount, for the search by brute force */
    SHADES = 8,
};

static const dlpc_colors NO_COLORS = {0};

static double random_share(uint64_t *seed)
{
    return (next_random(seed) % 1001) / 1000.0;
}

static dlpc_triple random_light(uint64_t *seed)
{
    dlpc_triple light;
    for (int led = 0; led < 3; led++)
        light.at[led] = random_share(seed);
    return light;
}

/* Each has a different brightest LED, so that none is a mixture of the others. */
static dlpc_colors random_colors(uint64_t *seed, uint32_t count)
{
    dlpc_colors colors = {.count = count};
    const uint32_t first = next_random(seed) % 3;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t led = 0; led < 3; led++)
            colors.at[i][led] =
                led == (first + i) % 3 ? 1 : (float)(0.05 + 0.4 * random_share(seed));
    return colors;
}

static dlpc_triple mixture(const dlpc_colors *colors, dlpc_triple amounts)
{
    dlpc_triple sum = {{0}};
    for (uint32_t i = 0; i < colors->count; i++)
        sum = dlpc_plus(sum, dlpc_triple_of(colors->at[i]), amounts.at[i]);
    return sum;
}

static double least_difference_on_grid(const dlpc_colors *colors, dlpc_triple light)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < (uint32_t)pow(GRID, colors->count); i++) {
        const uint32_t steps[3] = {i % GRID, i / GRID % GRID, i / GRID / GRID};
        const dlpc_triple amounts =
            dlpc_scaled((dlpc_triple){{steps[0], steps[1], steps[2]}}, 2.0 / GRID);
        least = fmin(least, dlpc_color_difference(light, mixture(colors, amounts)));
    }
    return least;
}

START_TEST(no_mixture_is_nearer_than_the_one_chosen)
{
    uint64_t seed = 1;
    for (uint32_t trial = 0; trial < 150; trial++) {
        const dlpc_colors colors = random_colors(&seed, 1 + trial % 3);
        const dlpc_palette_map map = dlpc_palette_map_of(&colors, &colors);
        const dlpc_triple light = random_light(&seed);
        const dlpc_triple levels = dlpc_palette_levels(&map, light);
        ck_assert(levels.at[0] > -1e-9 && levels.at[1] > -1e-9 && levels.at[2] > -1e-9);
        ck_assert_double_le(dlpc_color_difference(light, mixture(&colors, levels)),
                            least_difference_on_grid(&colors, light) + 1e-9);
    }
}
END_TEST

START_TEST(the_colours_of_a_drawing_are_found_again)
{
    uint64_t seed = 2;
    for (uint32_t trial = 0; trial < 60; trial++) {
        const dlpc_colors drawn = random_colors(&seed, 1 + trial % 2);
        dlpc_swatch shades[2 * SHADES];
        const dlpc_swatches swatches = {shades, (size_t)drawn.count * SHADES};
        for (uint32_t i = 0; i < swatches.count; i++) {
            const dlpc_triple shade =
                dlpc_scaled(dlpc_triple_of(drawn.at[i / SHADES]), (i % SHADES + 1.0) / SHADES);
            shades[i] = (dlpc_swatch){shade, shade, 0.05, 1000, true, 1000};
        }
        const dlpc_colors found = dlpc_fit_palette(swatches, drawn.count, 1e-5);
        ck_assert_uint_eq(found.count, drawn.count);
        for (uint32_t i = 0; i < drawn.count; i++) {
            double least = INFINITY;
            for (uint32_t j = 0; j < found.count; j++)
                least = fmin(least, dlpc_color_difference(dlpc_triple_of(drawn.at[i]),
                                                          dlpc_triple_of(found.at[j])));
            ck_assert_double_lt(255 * sqrt(least), 1);
        }
        if (drawn.count == 2)
            ck_assert_uint_eq(dlpc_fit_palette(swatches, 1, 1e-5).count, 0);
    }
}
END_TEST

START_TEST(separate_channels_still_make_every_colour)
{
    const dlpc_colors amber_and_white = {2, {{1, 0.5F, 0}, {1, 1, 1}}};
    dlpc_colors channels = amber_and_white;
    ck_assert(dlpc_separate_channels(&channels, 1));
    for (int led = 0; led < 3; led++)
        ck_assert_float_eq_tol(channels.at[0][led] + channels.at[1][led], 1, 1e-6F);
    const dlpc_palette_map map = dlpc_palette_map_of(&amber_and_white, &channels);
    const dlpc_triple levels = dlpc_palette_levels(&map, (dlpc_triple){{1, 1, 1}});
    ck_assert(fabs(levels.at[0] - 1) < 1e-6 && fabs(levels.at[1] - 1) < 1e-6);
    ck_assert(!dlpc_separate_channels(&channels, 1));
}
END_TEST

START_TEST(black_shades_and_mixtures_add_nothing_to_a_palette)
{
    const dlpc_colors shades =
        dlpc_distinct_colors((dlpc_colors){3, {{0.2F, 0.1F, 0}, {0}, {1, 0.5F, 0}}});
    ck_assert(shades.count == 1 && shades.at[0][0] == 1);
    const dlpc_colors lights =
        dlpc_distinct_colors((dlpc_colors){3, {{1, 0, 0}, {1, 0.5F, 0}, {0, 1, 0}}});
    ck_assert_uint_eq(lights.count, 2);
    const dlpc_triple amber = {{1, 0.5, 0}};
    const dlpc_swatch swatch = {amber, amber, 1, 1000, true, 1000};
    ck_assert_double_lt(dlpc_misfit_of((dlpc_swatches){&swatch, 1}, &lights, &NO_COLORS).error,
                        1e-9);
}
END_TEST

Suite *palette_suite(void)
{
    const TTest *const tests[] = {no_mixture_is_nearer_than_the_one_chosen,
                                  the_colours_of_a_drawing_are_found_again,
                                  separate_channels_still_make_every_colour,
                                  black_shades_and_mixtures_add_nothing_to_a_palette, NULL};
    return suite_of("palette", tests);
}
