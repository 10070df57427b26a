/* The kernels that are written once, and compiled for each processor. Define KERNEL before, and
 * MOVE as dlpc_video_move() or its twin. Sums run in eight lanes, so that a compiler need not
 * change their order to use vectors. */
#include "codec/video/kernels.h"

/* The sRGB curve's slope over the gamma's, near a code `m`, is about (BRIGHT + DARK / m) / m. It
 * stops rising at TOE, where the curve turns straight. */
#define BRIGHT 0.49F
#define DARK 2.2F
#define TOE 17.0F
/* Added to the sum of two codes, so that errors near black count for something. */
#define GLARE 2

enum {
    OWN_SHARES = 6, /* of ten, in the light around a mirror; its four neighbours have one each */
};

typedef float dlpc_lanes __attribute__((vector_size(DLPC_VIDEO_SIDE * sizeof(float))));
typedef float dlpc_loose_lanes
    __attribute__((vector_size(sizeof(dlpc_lanes)), aligned(sizeof(float)), may_alias));
#define LANES_AT(floats) (*(const dlpc_loose_lanes *)(floats))

/* The player's cosines, by mirror and then by frequency. */
static const float dlpc_waves_at[DLPC_VIDEO_SIDE][DLPC_VIDEO_SIDE] = {
    {181, 251, 237, 213, 181, 142, 98, 50},     {181, 213, 98, -50, -181, -251, -237, -142},
    {181, 142, -98, -251, -181, 50, 237, 213},  {181, 50, -237, -142, 181, 213, -98, -251},
    {181, -50, -237, 142, 181, -213, -98, 251}, {181, -142, -98, 251, -181, -50, 237, -213},
    {181, -213, 98, 50, -181, 251, -237, 142},  {181, -251, 237, -213, 181, -142, 98, -50},
};

KERNEL void predict(dlpc_video_codes *codes, const dlpc_video_block *block,
                    const dlpc_video_picture *picture, const dlpc_video_picture *before,
                    dlpc_video_spot spot)
{
    if (!before || dlpc_video_same_vector(block->vector, dlpc_video_outside.vector)) {
        dlpc_video_predict(codes, block, picture, before, spot);
        return;
    }
    dlpc_video_taps taps;
    dlpc_video_find_taps(&taps, before->grid, spot, block->vector);
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
        MOVE(codes->at[channel], before, channel, &taps);
}

KERNEL void correct(dlpc_video_codes *codes, const dlpc_video_shape *shape,
                    const dlpc_video_block *block, const dlpc_video_levels *levels,
                    uint32_t picture_step)
{
    dlpc_video_correct(codes, shape, block, levels, picture_step);
}

KERNEL void move(uint8_t *out, const dlpc_video_picture *from, dlpc_video_spot spot,
                 const int8_t *vector)
{
    dlpc_video_taps taps;
    dlpc_video_find_taps(&taps, from->grid, spot, vector);
    MOVE(out, from, 0, &taps);
}

/* Within 0.2%. Unlike sqrtf() it sets no errno, so loops with it become vector code. */
static inline float inverse_root(float value)
{
    union {
        float real;
        uint32_t bits;
    } guess = {value};
    guess.bits = 0x5F375A86 - guess.bits / 2;
    return guess.real * (1.5F - 0.5F * value * guess.real * guess.real);
}

static inline void add_squares(int32_t *restrict sums, const uint8_t *codes, size_t stride,
                               const uint8_t x[2][4], uint32_t tap)
{
    uint8_t beside[DLPC_VIDEO_MIRRORS];
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++)
        __builtin_memcpy(beside + y * DLPC_VIDEO_SIDE, codes + y * stride + x[y & 1][tap],
                         DLPC_VIDEO_SIDE);
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++)
        sums[i] += (uint16_t)(beside[i] * beside[i]);
}

KERNEL void weigh(dlpc_block_aim *restrict aim, const dlpc_video_picture *source,
                  dlpc_video_spot spot)
{
    /* By grid, the columns in the patch of each of the four neighbours, and their rows. */
    static const uint8_t columns[3][2][4] = {
        {{1, 1, 0, 2}, {1, 1, 0, 2}}, {{0, 0, 1, 1}, {1, 1, 2, 2}}, {{1, 1, 2, 2}, {0, 0, 1, 1}}};
    static const uint8_t rows[2][4] = {{0, 2, 1, 1}, {0, 2, 0, 2}};
    const dlpc_video_taps corner = {.column = (int32_t)spot.column - 1,
                                    .row = (int32_t)spot.row - 1};
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++)
        aim->slopes[i] = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        uint8_t spare[DLPC_VIDEO_PATCH_ROWS * DLPC_VIDEO_PATCH_COLUMNS];
        size_t stride = 0;
        const uint8_t *patch = dlpc_video_patch(source, channel, &corner, spare, &stride);
        const uint8_t *own = aim->codes.at[channel];
        int32_t sums[DLPC_VIDEO_MIRRORS];
        for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++)
            sums[i] = OWN_SHARES * (uint16_t)(own[i] * own[i]);
        for (uint32_t tap = 0; tap < 4; tap++)
            add_squares(sums, patch + rows[source->grid != DLPC_OPEN_ORTHOGONAL][tap] * stride,
                        stride, columns[source->grid], tap);
        for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++) {
            const int32_t toe = (int32_t)(10 * TOE * TOE);
            const float inverse = inverse_root(0.1F * (float)(sums[i] > toe ? sums[i] : toe));
            const float weight = (BRIGHT + DARK * inverse) * inverse;
            const float slope = weight * (float)(2 * own[i] + GLARE);
            aim->weights.at[channel][i] = weight;
            aim->slopes[i] += slope * slope * (1.0F / DLPC_VIDEO_CHANNELS);
        }
    }
}

KERNEL float visible_error(const dlpc_video_codes *codes, const dlpc_block_aim *aim,
                           const dlpc_eye *eye)
{
    static const uint8_t offsets[DLPC_EYE_OFFSETS] = DLPC_EYE_OFFSET_LIST;
    float errors[DLPC_VIDEO_CHANNELS][DLPC_VIDEO_MIRRORS + DLPC_EYE_REACH];
    uint8_t beyond = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        const uint8_t *shown = codes->at[channel];
        const uint8_t *wanted = aim->codes.at[channel];
        for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++) {
            const uint8_t high = shown[i] > wanted[i] ? shown[i] : wanted[i];
            const uint8_t low = shown[i] > wanted[i] ? wanted[i] : shown[i];
            beyond |= (uint8_t)(high - low) > aim->leeway[i];
            errors[channel][i] =
                (float)((int16_t)(shown[i] - wanted[i]) * (int16_t)(shown[i] + wanted[i] + GLARE)) *
                aim->weights.at[channel][i];
        }
        for (uint32_t i = 0; i < DLPC_EYE_REACH; i++)
            errors[channel][DLPC_VIDEO_MIRRORS + i] = 0;
    }
    if (beyond)
        return -1;
    dlpc_lanes close = {0};
    float distant = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        dlpc_lanes sums = {0};
        for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i += DLPC_VIDEO_SIDE) {
            const float *error = errors[channel] + i;
            dlpc_lanes blurred = LANES_AT(error) * eye->own;
            for (uint32_t pair = 0; pair < DLPC_EYE_OFFSETS; pair++)
                blurred += LANES_AT(eye->pairs[pair] + i) * LANES_AT(error + offsets[pair]);
            close += blurred * LANES_AT(error);
            sums += LANES_AT(error);
        }
        const float left = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        const float right = (sums[4] + sums[5]) + (sums[6] + sums[7]);
        distant += left * left + right * right;
    }
    const float total = ((close[0] + close[1]) + (close[2] + close[3])) +
                        ((close[4] + close[5]) + (close[6] + close[7])) + eye->sums * distant;
    return total > 0 ? total : 0;
}

KERNEL void subtract(dlpc_block_values *restrict residual, const dlpc_video_codes *to,
                     const dlpc_video_codes *from)
{
    const float unit = 1 << DLPC_VIDEO_FRACTION;
    for (uint32_t i = 0; i < DLPC_VIDEO_MIRRORS; i++) {
        const int16_t red = (int16_t)(to->at[0][i] - from->at[0][i]);
        const int16_t green = (int16_t)(to->at[1][i] - from->at[1][i]);
        const int16_t blue = (int16_t)(to->at[2][i] - from->at[2][i]);
        residual->at[0][i] = (float)(int16_t)(red + green + blue) * (unit / 3);
        residual->at[1][i] = (float)(int16_t)(red - blue) * (unit / 2);
        residual->at[2][i] = (float)(int16_t)(red + blue - 2 * green) * (unit / 6);
    }
}

KERNEL void forward_dct(float *restrict frequencies, const float *values)
{
    const float unit = 1 << DLPC_VIDEO_COSINE_BITS;
    dlpc_lanes across[DLPC_VIDEO_SIDE];
    for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++) {
        across[y] = (dlpc_lanes){0};
        for (uint32_t x = 0; x < DLPC_VIDEO_SIDE; x++)
            across[y] += LANES_AT(dlpc_waves_at[x]) * values[y * DLPC_VIDEO_SIDE + x];
    }
    for (uint32_t v = 0; v < DLPC_VIDEO_SIDE; v++) {
        dlpc_lanes sum = {0};
        for (uint32_t y = 0; y < DLPC_VIDEO_SIDE; y++)
            sum += across[y] * dlpc_waves_at[y][v];
        sum *= 1 / (unit * unit);
        __builtin_memcpy(frequencies + v * DLPC_VIDEO_SIDE, &sum, sizeof sum);
    }
}

#define KERNEL_LIST                                                         \
    {                                                                       \
        predict, correct, move, weigh, visible_error, subtract, forward_dct \
    }
