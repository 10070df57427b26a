/* The video encoder's vector kernels against their C twins, bit for bit, on random blocks. */
#include "suites.h"

#include "codec/video/kernels.h"

#include <stdio.h>
#include <string.h>

enum {
    SIDE = 3 * DLPC_VIDEO_SIDE,
    ROUNDS = 2000,
};

typedef struct results {
    dlpc_video_codes codes;
    uint8_t moved[DLPC_VIDEO_MIRRORS];
    dlpc_block_aim aim;
    float error;
    dlpc_block_values residual;
    float frequencies[DLPC_VIDEO_MIRRORS];
} results;

static void fill(uint8_t *bytes, size_t count, uint64_t *seed)
{
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)next_random(seed);
}

/* One block through every kernel. */
static void run(const dlpc_video_kernels *kernels, uint64_t seed, results *out)
{
    uint8_t codes[DLPC_VIDEO_CHANNELS * SIDE * SIDE];
    fill(codes, sizeof codes, &seed);
    const dlpc_video_picture picture = {codes, SIDE, SIDE, (uint8_t)(next_random(&seed) % 3)};
    const uint32_t index = next_random(&seed) % 9;
    const dlpc_video_spot spot = {index % 3 * DLPC_VIDEO_SIDE, index / 3 * DLPC_VIDEO_SIDE};
    dlpc_video_shape shape;
    dlpc_video_shape_init(&shape, picture.grid);
    dlpc_video_block block = {0};
    block.prediction = (uint8_t)(next_random(&seed) % 4);
    block.residual = (uint8_t)(next_random(&seed) % 4);
    block.masked = next_random(&seed) % 2;
    for (uint32_t axis = 0; block.prediction == DLPC_VIDEO_MOTION && axis < 2; axis++)
        block.vector[axis] = (int8_t)((int32_t)(next_random(&seed) % 61) - 30);
    fill(block.colour, sizeof block.colour, &seed);
    fill(block.mask, block.masked * sizeof block.mask, &seed);
    dlpc_video_levels levels = {0};
    dlpc_eye eye = {.own = 1, .sums = 0.03F};
    for (uint32_t place = 0; place < DLPC_VIDEO_MIRRORS; place++) {
        levels.at[place % 3][place] = (int16_t)((int32_t)(next_random(&seed) % 9) - 4);
        eye.pairs[place % DLPC_EYE_OFFSETS][place] = 0.1F;
    }
    memset(out, 0, sizeof *out);
    memset(out->aim.leeway, UINT8_MAX, sizeof out->aim.leeway);
    kernels->predict(&out->aim.codes, &dlpc_video_outside, NULL, &picture, spot);
    kernels->predict(&out->codes, &block, &picture, &picture, spot);
    kernels->correct(&out->codes, &shape, &block, &levels, next_random(&seed) % 40);
    kernels->move(out->moved, &picture, spot, block.vector);
    kernels->weigh(&out->aim, &picture, spot);
    out->error = kernels->visible_error(&out->codes, &out->aim, &eye);
    kernels->subtract(&out->residual, &out->aim.codes, &out->codes);
    kernels->forward_dct(out->frequencies, out->residual.at[0]);
}

START_TEST(vector_kernels_equal_their_twins)
{
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        results both[2];
        for (int simd = 0; simd < 2; simd++)
            run(dlpc_video_kernels_get(simd), seed, &both[simd]);
        ck_assert(memcmp((const uint8_t *)&both[0], (const uint8_t *)&both[1], sizeof *both) == 0);
    }
}
END_TEST

/* The DCT is orthonormal, so a flat block has 8 times its value in the first frequency alone. */
START_TEST(a_flat_block_has_one_frequency)
{
    float values[DLPC_VIDEO_MIRRORS];
    float frequencies[DLPC_VIDEO_MIRRORS];
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++)
        values[i] = 10;
    dlpc_video_kernels_get(true)->forward_dct(frequencies, values);
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++)
        ck_assert_float_eq_tol(frequencies[i], i ? 0 : 80, 0.05F);
}
END_TEST

Suite *video_kernels_suite(void)
{
    const bool has_twins = dlpc_video_kernels_get(true) != dlpc_video_kernels_get(false);
    const TTest *const tests[] = {a_flat_block_has_one_frequency,
                                  has_twins ? vector_kernels_equal_their_twins : NULL, NULL};
    if (!has_twins)
        puts("NOT RUN: the video profile's AVX2 kernels, since this processor lacks AVX2");
    return suite_of("video_kernels", tests);
}
