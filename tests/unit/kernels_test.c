/* Each vector kernel against its C twin, bit for bit, on random rows of every length. */
#include "suites.h"

#include "picture/kernels.h"
#include "picture/thresholds.h"

#include <stdio.h>
#include <string.h>

enum {
    LONGEST = 150,
    ROOM = 2 * LONGEST + 64,
    TAPS = 16
};

/* Inputs and outputs together, so that one comparison also finds a write out of place. */
typedef struct rows {
    uint8_t bytes[5][ROOM];
    int16_t chroma[3][ROOM];
    uint16_t words[2][ROOM];
    uint32_t first[ROOM];
    float light[6][ROOM];
    float weights[TAPS * ROOM];
} rows;

static float random_unit(uint64_t *seed)
{
    return (float)(next_random(seed) % 65537) / 65536;
}

/* Runs of black, white and equal values take the kernels' short cuts. */
static void fill(rows *r, uint64_t *seed)
{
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
    for (size_t i = 0; i < (size_t)TAPS * ROOM; i++)
        r->weights[i] = random_unit(seed) / 3;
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

                                    .levels = r->words[0],
                                    .steps = r->words[1],
                                    .top = 127,
                                    .coarseness = (float)(count % 20 * (count % 3 ? 1 : 200)),
                                    .patience = (float)(count % 50)};
    if (which == 0)
        k->blend_chroma(r->chroma[0], r->bytes[0], r->bytes[1], count);
    else if (which == 1)
        k->widen_chroma(r->chroma[0], r->chroma[1] + 1, count % 2, count);
    else if (which == 2)
        k->yuv_to_rgb(rgb, r->bytes[0], r->chroma[0], r->chroma[1], &bt709, count);
    else if (which == 3)
        k->look_up(r->light[0], r->bytes[0], r->weights, count);
    else if (which == 4)
        k->mix_rows(r->light[0], four, r->weights, count % 5, lanes);
    else if (which == 5)
        k->mix_columns(r->light[0], r->light[1], r->first, r->weights, count % 2 ? 8 : TAPS, lanes);
    else if (which == 6)
        k->surround(r->light[5], r->light[0], four, count);
    else if (which == 7)
        k->sharpen(r->light[5], r->light[0], four, count);
    else if (which == 8)
        k->dither(&dither, count);
    else
        k->slice(r->bytes[0], 20, (const uint16_t *)r->chroma[0], count % 16 + 1, count);
}

START_TEST(vector_kernels_equal_their_twins)
{
    static rows plain;
    static rows fast;
    uint64_t seed = 1;
    for (size_t count = 1; count <= LONGEST; count++)
        for (int which = 0; which < 10; which++) {
            fill(&plain, &seed);
            fast = plain;
            run_kernel(&dlpc_kernels_c, which, &plain, count);
            run_kernel(dlpc_kernels_avx2(), which, &fast, count);
            ck_assert_msg(memcmp((const uint8_t *)&plain, (const uint8_t *)&fast, sizeof plain) ==
                              0,
                          "kernel %d differs at length %zu", which, count);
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

Suite *kernels_suite(void)
{
    const TTest *const tests[] = {slicing_puts_the_leftmost_mirror_in_the_top_bit,
                                  dlpc_kernels_avx2() ? vector_kernels_equal_their_twins : NULL,
                                  NULL};
    if (!dlpc_kernels_avx2())
        puts("NOT RUN: the vector kernels, since this processor has no AVX2");
    return suite_of("kernels", tests);
}
