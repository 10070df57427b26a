/* The quantiser goes by the costs that it is told, and skipping black rows changes no level. */
#include "suites.h"

#include "dlpc/config.h"
#include "picture/quantise/quantise.h"

#include <math.h>
#include <string.h>

enum {
    COLUMNS = 40,
    ROWS = 200,
    VALUES = 3 * ROWS * COLUMNS,
    FRAMES = 3,
};

static const dlpc_level_costs some_costs = {.cell_bytes = 1, .block_bytes = 1, .ordered_share = 1};

/* Lit rows with gaps of up to 11 rows between them. */
static void draw_bars(float *values, float black, uint64_t seed)
{
    for (size_t i = 0; i < VALUES; i++)
        values[i] = black;
    for (size_t row = next_random(&seed) % 5; row < VALUES / COLUMNS;
         row += 1 + next_random(&seed) % 12)
        for (size_t i = 0; i < COLUMNS; i++)
            values[row * COLUMNS + i] = (float)(next_random(&seed) % 1001) / 1000;
}

static void quantise_bars(const dlpc_settings *settings, float black,
                          uint16_t levels[FRAMES][VALUES])
{
    static float values[VALUES];
    const dlpc_light light = {settings->part.array, 3, 1, values};
    dlpc_quantiser *quantiser = NULL;
    dlpc_error error;
    const dlpc_clip_plan clip = {.settings = settings};
    ck_assert_int_eq(dlpc_quantiser_create(&quantiser, &clip, &some_costs, 1, &error), DLPC_OK);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        draw_bars(values, black, 1 + frame % 2);
        for (uint32_t step = 0; step < DLPC_QUANTISER_STEPS; step++)
            dlpc_quantise(quantiser, (dlpc_quantiser_step){step, frame, settings->quality}, &light,
                          NULL);
        memcpy(levels[frame], dlpc_quantiser_levels(quantiser, frame), sizeof levels[frame]);
    }
    dlpc_quantiser_destroy(&quantiser);
}

/* Minus zero is as black as zero in arithmetic, but has other bytes, so its rows are not skipped.
 */
START_TEST(skipping_black_rows_changes_no_level)
{
    static const char *const parts[] = {"DLP2021", "DLP2010"};
    static uint16_t skipped[FRAMES][VALUES];
    static uint16_t worked_out[FRAMES][VALUES];
    for (size_t i = 0; i < 8; i++) {
        dlpc_settings settings;
        dlpc_error error;
        ck_assert_int_eq(dlpc_settings_for_part(&settings, parts[i % 2], &error), DLPC_OK);
        settings.part.array.columns = COLUMNS;
        settings.part.array.rows = ROWS;
        settings.quality = i & 2 ? 40 : DLPC_DEFAULT_QUALITY;
        settings.dither = i & 4 ? DLPC_DITHER_DIFFUSION : DLPC_DITHER_ORDERED;
        quantise_bars(&settings, 0, skipped);
        quantise_bars(&settings, -0.0F, worked_out);
        ck_assert_mem_eq(skipped, worked_out, sizeof skipped);
    }
}
END_TEST

/* Of a smooth wave's red levels, in steps of its 7 bits. */
static double squared_error(float cell_bytes)
{
    static float values[VALUES];
    dlpc_settings settings;
    dlpc_error error;
    ck_assert_int_eq(dlpc_settings_for_part(&settings, "DLP2021", &error), DLPC_OK);
    settings.part.array.columns = COLUMNS;
    settings.part.array.rows = ROWS;
    settings.quality = 40;
    for (size_t i = 0; i < VALUES; i++)
        values[i] = 0.4F + 0.2F * sinf((float)(i % COLUMNS) / 9) * sinf((float)i / (13 * COLUMNS));
    const dlpc_light light = {settings.part.array, 3, 1, values};
    const dlpc_clip_plan clip = {.settings = &settings};
    const dlpc_level_costs costs = {.cell_bytes = cell_bytes, .ordered_share = 1};
    dlpc_quantiser *quantiser = NULL;
    ck_assert_int_eq(dlpc_quantiser_create(&quantiser, &clip, &costs, 1, &error), DLPC_OK);
    for (uint32_t step = 0; step < DLPC_QUANTISER_STEPS; step++)
        dlpc_quantise(quantiser, (dlpc_quantiser_step){step, 0, settings.quality}, &light, NULL);
    double sum = 0;
    for (size_t i = 0; i < VALUES / 3; i++)
        sum += pow(dlpc_quantiser_levels(quantiser, 0)[i] - 127.0 * values[i], 2);
    dlpc_quantiser_destroy(&quantiser);
    return sum;
}

START_TEST(dearer_bytes_are_saved_with_larger_errors)
{
    ck_assert_double_gt(squared_error(30), squared_error(1));
}
END_TEST

Suite *quantise_suite(void)
{
    const TTest *const tests[] = {skipping_black_rows_changes_no_level,
                                  dearer_bytes_are_saved_with_larger_errors, NULL};
    return suite_of("quantise", tests);
}
