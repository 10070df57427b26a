/* Each vector kernel against its C twin, bit for bit, on random rows of every length. */
#include "suites.h"

#include "base/srgb.h"
#include "picture/kernels/kernels.h"
#include "picture/quantise/thresholds.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST = 150,
    ROOM = (DLPC_CELL_LAG + DLPC_CELL_ROWS) * LONGEST,
    TAPS = 24
};

/* Inputs and outputs together, so that one comparison also finds a write out of place. */
typedef struct rows {
    uint8_t bytes[5][ROOM];
    int16_t chroma[3][ROOM];
    uint16_t words[2][ROOM];
    uint32_t first[ROOM];
    float light[6][ROOM];
    float weights[TAPS * LONGEST];
    int32_t facts[ROOM];
    dlpc_cell_span span;
    float errors[DLPC_CELL_ERRORS][2 * DLPC_SPAN_BLOCKS];
    int32_t paid[2 * DLPC_SPAN_BLOCKS];
} rows;

static float random_unit(uint64_t *seed)
{
    return (float)(next_random(seed) % 65537) / 65536;
}

/* Runs of black, white and equal values take the kernels' short cuts. */
static void fill(rows *r, uint64_t *seed)
{
    memset(r->errors, 0, sizeof r->errors);
    memset(r->paid, 0, sizeof r->paid);
    for (size_t i = 0; i < ROOM; i++) {
        const size_t kind = i / 50 % 4;
        for (size_t k = 0; k < 5; k++)
            r->bytes[k][i] = kind == 1 ? 7 : (uint8_t)next_random(seed);
        for (size_t k = 0; k < 3; k++)
            r->chroma[k][i] = (int16_t)((int32_t)(next_random(seed) % 4081) - 2048);
        r->words[0][i] = (uint16_t)(next_random(seed) % 128);
        r->words[1][i] = (uint16_t)(1 << next_random(seed) % 4);
        r->first[i] = next_random(seed) % LONGEST;
        for (size_t k = 0; k < 6; k++) {
            const uint32_t choice = next_random(seed) % 8;
            r->light[k][i] = choice < 2 ? (float)choice : random_unit(seed);
            if (k > 0 && choice > 4)
                r->light[k][i] = r->light[0][i];
            if (kind == 1)
                r->light[k][i] = 0;
        }
    }
    for (size_t i = 0; i < (size_t)TAPS * LONGEST; i++)
        r->weights[i] = random_unit(seed) / 3;
}

/* Takes the last span of a strip that is `count` columns wide through all four kernels. */
static void try_random_cells(const dlpc_kernels *k, rows *r, size_t count)
{
    dlpc_trial_rules rules = {
        .costs = {.cell_bytes = 0.9F, .block_bytes = 1.3F, .ordered_share = 0.6F},
        .weight = 4 / (float)count,
        .mean_weight = 0.6F,
        .background = (float)(count % 2),
        .top = 127,
        .lagged = count % 3 ? r->words[0][0] : 0};
    memcpy(rules.links, r->weights, sizeof rules.links);
    dlpc_strip strip = {.columns = count,
                        .light = r->light[0],
                        .surround = r->light[1],
                        .levels = r->words[0] + DLPC_CELL_LAG * count,
                        .last_light = r->light[2],
                        .others = {r->light[3], r->light[count % 2]},
                        .above = r->light[4],
                        .below = r->light[5],
                        .last_levels = count % 3 ? NULL : r->words[1],
                        .lagged_levels = count % 5 ? r->words[0] : NULL};
    memcpy(strip.background, r->words[1], sizeof strip.background);
    dlpc_cell_errors errors = {.paid = r->paid};
    for (size_t i = 0; i < DLPC_CELL_ERRORS; i++) {
        errors.left[i] = r->errors[i];
        errors.seen[i].count = (uint32_t)i;
        for (size_t term = 0; term < i; term++) {
            errors.seen[i].errors[term] = r->weights + i + term;
            errors.seen[i].shares[term] = r->weights[term];
        }
    }
    for (size_t i = 0; i < DLPC_SPAN_COLUMNS / DLPC_CELL_COLUMNS; i++)
        r->span.tried[i % DLPC_PLACES][i / DLPC_PLACES] = -(r->first[i] % 4 > 0);
    const size_t first_column = (count - 1) / DLPC_SPAN_COLUMNS * DLPC_SPAN_COLUMNS;
    k->classify_strip(r->facts, &strip);
    memset(r->facts + count, 0,
           DLPC_SPAN_BLOCKS * sizeof *r->facts); /* a last vector's spare lanes */
    k->load_span(&r->span, &strip, first_column, &rules);
    k->try_cells(&r->span, first_column / DLPC_BLOCK_SIDE, count / 2 % DLPC_PLACES, &errors,
                 &rules);
    k->store_span(&r->span, &strip, first_column);
}

/* The first 64 codes are alike, or all but one of them. */
static void look_up_codes(const dlpc_kernels *k, rows *r, size_t count)
{
    static dlpc_gamma_table table;
    static float light[256]; /* all four bytes of it depend on the code */
    if (light[UINT8_MAX] == 0) {
        for (size_t code = 0; code <= UINT8_MAX; code++)
            light[code] = (float)code / UINT8_MAX;
        dlpc_gamma_table_fill(&table, light);
    }
    memset(r->bytes[0], 7, DLPC_RUN);
    r->bytes[0][LONGEST - count] = 9;
    k->look_up(r->light[5], r->bytes[0], &table, count);
    for (size_t i = 0; i < count; i++)
        if (r->light[5][i] != light[r->bytes[0][i]])
            ck_abort_msg("code %zu of %zu has the wrong light", i, count);
}

static void run_kernel(const dlpc_kernels *k, int which, rows *r, size_t count)
{
    static const dlpc_yuv_matrix bt709 = {16, 9539, 14686, -1747, -4366, 17305};
    uint8_t *const rgb[3] = {r->bytes[1], r->bytes[2], r->bytes[3]};
    const float *const four[4] = {r->light[1], r->light[2], r->light[3], r->light[4]};
    const size_t lanes = count / DLPC_LANES * DLPC_LANES;
    const dlpc_dither_row dither = {.light = r->light[0],
                                    .surround = r->light[1],
                                    .thresholds = r->weights,
                                    .last_levels = r->words[0] + LONGEST,
                                    .levels = r->words[0],
                                    .steps = r->words[1],
                                    .top = count % 4 ? 127
                                                     : 7, /* with 7, many mirrors are dark greys */
                                    .fine_from = 0.5F,
                                    .others = {count % 5 ? r->light[2] : NULL, r->light[3]},
                                    .coarseness = (float)(count % 20 * (count % 3 ? 1 : 200)),
                                    .hysteresis = (float)(count % 50)};
    if (which == 0)
        k->blend_chroma(r->chroma[0], r->bytes[0], r->bytes[1], count);
    else if (which == 1)
        k->widen_chroma(r->chroma[0], r->chroma[1] + 1, count % 2, count);
    else if (which == 2)
        k->yuv_to_rgb(rgb, r->bytes[0], r->chroma[0], r->chroma[1], &bt709, count);
    else if (which == 3)
        try_random_cells(k, r, count);
    else if (which == 4)
        k->mix_rows(r->light[0], four, r->weights, count % 5, lanes);
    else if (which == 5)
        k->mix_columns(r->light[0], r->light[1], r->first, r->weights, 8 + count % 3 * 8, lanes);
    else if (which == 6)
        k->surround(r->light[5], r->light[0], four, count);
    else if (which == 7)
        k->sharpen(r->light[5], r->light[0], four, count);
    else if (which == 8)
        k->dither(&dither, count);
    else if (which == 9)
        k->to_srgb(r->light[5], r->light[0], count);
    else if (which == 10)
        r->light[5][0] = k->squared_error(r->light[0], r->words[0], lanes);
    else if (which == 11)
        look_up_codes(k, r, count);
    else if (which == 12)
        k->mix_lines((float *const[]){r->light[0], r->light[5]}, four,
                     r->light[0] + LONGEST + count, count % 5, lanes);
    else
        k->slice(memset(r->bytes[0], 0, ROOM), 20, (const uint16_t *)r->chroma[0], count % 16 + 1,
                 count);
}

static void compare_with_twins(const dlpc_kernels *kernels)
{
    static rows plain;
    static rows fast;
    uint64_t seed = 1;
    for (size_t count = 1; count <= LONGEST; count++)
        for (int which = 0; which < 14; which++) {
            fill(&plain, &seed);
            fast = plain;
            run_kernel(&dlpc_kernels_c, which, &plain, count);
            run_kernel(kernels, which, &fast, count);
            ck_assert_msg(memcmp((const uint8_t *)&plain, (const uint8_t *)&fast, sizeof plain) ==
                              0,
                          "kernel %d differs at length %zu", which, count);
        }
}

START_TEST(avx2_kernels_equal_their_twins)
{
    compare_with_twins(dlpc_kernels_avx2());
}
END_TEST

START_TEST(avx512_kernels_equal_their_twins)
{
    compare_with_twins(dlpc_kernels_avx512());
}
END_TEST

/* A flat grey strip, in which one mirror of each array that it is compared with differs. */
START_TEST(classifying_finds_each_fact_in_its_own_column)
{
    enum {
        COLUMNS = 54,
        ARRAYS = 7,
        FIRST = DLPC_PATTERN_ROWS + 1
    };
    static const int32_t told[ARRAYS] = {0,
                                         DLPC_UNLIKE_SURROUND | DLPC_SHARP,
                                         DLPC_UNLIKE_LAST,
                                         DLPC_TINTED,
                                         DLPC_TINTED,
                                         DLPC_UNLIKE_ABOVE,
                                         DLPC_UNLIKE_BELOW};
    float light[ARRAYS][DLPC_CELL_ROWS * COLUMNS];
    uint16_t levels[DLPC_CELL_ROWS * COLUMNS];
    dlpc_strip strip = {COLUMNS,  light[0], light[1], levels, light[2], {light[3], light[4]},
                        light[5], light[6], NULL,     NULL,   {{0}}};
    for (size_t row = 0; row < DLPC_CELL_ROWS; row++)
        for (size_t column = 0; column < COLUMNS; column++) {
            const size_t at = row * COLUMNS + column;
            levels[at] = strip.background[row][column % DLPC_SPAN_BLOCKS] =
                (uint16_t)(row + column % DLPC_PATTERN_COLUMNS);
            for (size_t i = 0; i < ARRAYS; i++)
                light[i][at] = i && column == FIRST + i && row == i % DLPC_CELL_ROWS ? 0.6F : 0.5F;
        }
    levels[COLUMNS - 1]++;
    for (int simd = 0; simd < 2; simd++) {
        int32_t facts[DLPC_SPAN_COLUMNS];
        dlpc_kernels_get(simd)->classify_strip(facts, &strip);
        for (size_t column = 0; column < COLUMNS; column++)
            ck_assert_int_eq(
                facts[column],
                (column >= FIRST && column < FIRST + ARRAYS ? told[column - FIRST] : 0) |
                    (column < DLPC_PATTERN_ROWS ? DLPC_UNLIKE_LEFT : 0) |
                    (column + DLPC_PATTERN_ROWS >= COLUMNS ? DLPC_UNLIKE_RIGHT : 0) |
                    (column == COLUMNS - 1 ? DLPC_UNLIKE_BACKGROUND : 0));
    }
}
END_TEST

START_TEST(slicing_puts_the_leftmost_mirror_in_the_top_bit)
{
    const uint16_t levels[10] = {2, 1, 0, 0, 0, 0, 0, 3, 1, 2};
    const uint8_t expected[4] = {0x81, 0x40, 0x41, 0x80};
    uint8_t planes[4];
    dlpc_kernels_c.slice(planes, 2, levels, 2, 10);
    ck_assert_mem_eq(planes, expected, sizeof expected);
    ck_assert_ptr_eq(dlpc_kernels_get(false), &dlpc_kernels_c);
}
END_TEST

START_TEST(the_srgb_kernel_follows_the_standard_curve)
{
    for (int step = 0; step <= 1000; step++) {
        const float light = (float)(step * step) / 1e6F;
        float code = 0;
        dlpc_kernels_c.to_srgb(&code, &light, 1);
        ck_assert_double_eq_tol(code, dlpc_srgb_of_light(light), 1e-5);
    }
}
END_TEST

Suite *kernels_suite(void)
{
    const TTest *const tests[] = {classifying_finds_each_fact_in_its_own_column,
                                  slicing_puts_the_leftmost_mirror_in_the_top_bit,
                                  the_srgb_kernel_follows_the_standard_curve,
                                  dlpc_kernels_avx2() ? avx2_kernels_equal_their_twins : NULL,
                                  dlpc_kernels_avx512() ? avx512_kernels_equal_their_twins : NULL,
                                  NULL};
    if (!dlpc_kernels_avx2())
        puts("NOT RUN: the AVX2 kernels, since this processor lacks their instructions");
    if (!dlpc_kernels_avx512())
        puts("NOT RUN: the AVX-512 kernels, since this processor lacks their instructions");
    return suite_of("kernels", tests);
}
