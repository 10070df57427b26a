/* Resampling converts only the part of a row that may be lit, so that part must be right. */
#include "suites.h"

#include "picture/resample/linear.h"

#include <string.h>

enum {
    WIDTH = 401,
    HEIGHT = 5,
    ROUNDS = 600,
};

static uint8_t codes[3][HEIGHT][WIDTH];

/* Black, but for a few samples in any plane. */
static dlpc_frame sparse_frame(uint64_t *seed)
{
    const bool yuv = next_random(seed) % 4 != 0;
    const bool half = yuv && next_random(seed) % 4 != 0;
    memset(codes[0], yuv ? 16 : 0, sizeof codes[0]);
    memset(codes[1], yuv ? 128 : 0, sizeof codes[1]);
    memset(codes[2], yuv ? 128 : 0, sizeof codes[2]);
    for (uint32_t dots = next_random(seed) % 6; dots > 0; dots--) {
        const uint32_t plane = next_random(seed) % 3;
        const uint32_t row = next_random(seed) % HEIGHT;
        /* Beside a multiple of 16, where the search for light takes its steps. */
        const uint32_t near = next_random(seed) % WIDTH / 16 * 16;
        codes[plane][row][(near + WIDTH - 1 + next_random(seed) % 3) % WIDTH] = 240;
    }
    return (dlpc_frame){.pixels = yuv ? DLPC_PIXELS_YUV8 : DLPC_PIXELS_RGB8,
                        .width = WIDTH,
                        .height = HEIGHT,
                        .planes = {codes[0][0], codes[1][0], codes[2][0]},
                        .stride_bytes = {WIDTH, WIDTH, WIDTH},
                        .yuv = {0.2126, 0.0722, false, half, half, next_random(seed) % 2}};
}

START_TEST(the_lit_part_of_a_row_holds_all_of_its_light)
{
    const dlpc_settings settings = {.picture.gamma = 2.2, .simd = true};
    dlpc_linear linear;
    dlpc_linear_init(&linear, &settings);
    uint64_t seed = 1;
    uint32_t converted = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const dlpc_frame frame = sparse_frame(&seed);
        ck_assert(dlpc_linear_begin(&linear, &frame));
        const uint32_t first = round % 2 ? next_random(&seed) % 70 : 0;
        const uint32_t count = WIDTH - first - next_random(&seed) % 70;
        for (uint32_t row = 0; row < HEIGHT; row++) {
            float whole[3][WIDTH];
            float part[3][WIDTH] = {{0}};
            dlpc_linear_row(&linear, row, 0, WIDTH, whole[0], WIDTH);
            const dlpc_row_span lit = dlpc_linear_lit(&linear, row, first, count);
            ck_assert_uint_le(lit.end, count);
            if (lit.end)
                dlpc_linear_row(&linear, row, first + lit.first, lit.end - lit.first,
                                part[0] + lit.first, WIDTH);
            for (size_t colour = 0; colour < 3; colour++)
                ck_assert_mem_eq(part[colour], whole[colour] + first, count * sizeof(float));
            converted += lit.end - lit.first;
        }
    }
    ck_assert_uint_lt(converted, ROUNDS * HEIGHT * WIDTH / 2);
    dlpc_linear_free(&linear);
}
END_TEST

Suite *linear_suite(void)
{
    const TTest *const tests[] = {the_lit_part_of_a_row_holds_all_of_its_light, NULL};
    return suite_of("linear", tests);
}
