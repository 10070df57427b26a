#include "codec/video/codes.h"

#include "picture/kernels/kernels.h"
#include "player/video/dither.h"

#include <math.h>

#define GAMMA 2.2

enum {
    FLOAT_MANTISSA_BITS = 23,
    FLOAT_EXPONENT_OF_1 = 127,
    DROPPED_BITS = FLOAT_MANTISSA_BITS - DLPC_CODE_MANTISSA_BITS,
    FIRST_ENTRY = (FLOAT_EXPONENT_OF_1 - DLPC_CODE_OCTAVES) << DLPC_CODE_MANTISSA_BITS,
    LAST_ENTRY = sizeof(dlpc_code_table) - 1,
};

void dlpc_code_table_fill(dlpc_code_table *table)
{
    for (uint32_t i = 0; i <= LAST_ENTRY; i++) {
        const uint32_t bits = (FIRST_ENTRY + i) << DROPPED_BITS | 1U << (DROPPED_BITS - 1);
        float light = 0;
        memcpy(&light, &bits, sizeof light);
        table->at[i] = (uint8_t)lround(UINT8_MAX * pow(light, 1 / GAMMA));
    }
}

static void convert_row(uint8_t *restrict codes, const dlpc_code_table *table, const float *light,
                        uint32_t count)
{
    if (dlpc_is_black(light, count)) {
        memset(codes, 0, count);
        return;
    }
    int32_t bits[DLPC_MAX_COLUMNS];
    int16_t entries[DLPC_MAX_COLUMNS];
    memcpy(bits, light, count * sizeof *light);
    for (uint32_t i = 0; i < count; i++)
        entries[i] =
            (int16_t)dlpc_video_clamp((bits[i] >> DROPPED_BITS) - FIRST_ENTRY, 0, LAST_ENTRY);
    for (uint32_t i = 0; i < count; i++)
        codes[i] = table->at[entries[i]];
}

void dlpc_codes_of_light(const dlpc_video_picture *picture, const dlpc_code_table *table,
                         const dlpc_light *light, uint32_t position)
{
    const dlpc_array *array = &light->array;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        const float *values = dlpc_light_channel(light, position, channel % light->channels);
        for (uint32_t row = 0; row < picture->rows; row++) {
            uint8_t *codes = dlpc_video_row(picture, channel, row);
            convert_row(codes, table,
                        values + (size_t)dlpc_video_least(row, array->rows - 1) * array->columns,
                        array->columns);
            memset(codes + array->columns, codes[array->columns - 1],
                   picture->columns - array->columns);
        }
    }
}

void dlpc_light_of_codes(const dlpc_light *light, const dlpc_video_picture *picture)
{
    float lights[UINT8_MAX + 1];
    for (uint32_t code = 0; code <= UINT8_MAX; code++)
        lights[code] = (float)dlpc_video_light[code] / DLPC_VIDEO_WHITE;
    float *values = light->values;
    for (uint32_t channel = 0; channel < light->channels; channel++)
        for (uint32_t row = 0; row < light->array.rows; row++) {
            const uint8_t *codes = dlpc_video_row(picture, channel, row);
            for (uint32_t column = 0; column < light->array.columns; column++)
                *values++ = lights[codes[column]];
        }
}

void dlpc_dither_codes(uint16_t *levels, uint8_t *planes, const dlpc_video_picture *picture,
                       const dlpc_clip_plan *clip)
{
    const dlpc_array array = clip->settings->part.array;
    const dlpc_kernels *kernels = dlpc_kernels_get(clip->settings->simd);
    for (uint32_t channel = 0; channel < dlpc_clip_channels(clip); channel++) {
        const uint32_t bits = dlpc_clip_bits(clip)[channel];
        memset(planes, 0, bits * dlpc_plane_bytes(&array));
        for (uint32_t row = 0; row < array.rows; row++, levels += array.columns) {
            const uint8_t *codes = dlpc_video_row(picture, channel, row);
            uint16_t thresholds[DLPC_VIDEO_DITHER_COLUMNS];
            dlpc_video_thresholds(thresholds, picture->grid, row);
            for (uint32_t column = 0; column < array.columns; column++)
                levels[column] = (uint16_t)dlpc_video_level(
                    codes[column], bits, thresholds[column % DLPC_VIDEO_DITHER_COLUMNS]);
            kernels->slice(planes + row * dlpc_row_bytes(&array), dlpc_plane_bytes(&array), levels,
                           bits, array.columns);
        }
        planes += bits * dlpc_plane_bytes(&array);
    }
}

void dlpc_codes_of_plane(const dlpc_video_picture *picture, const dlpc_array *array,
                         const uint8_t *plane)
{
    for (uint32_t row = 0; row < picture->rows; row++) {
        const uint8_t *bits =
            plane + dlpc_video_least(row, array->rows - 1) * dlpc_row_bytes(array);
        for (uint32_t column = 0; column < picture->columns; column++) {
            const uint32_t x = dlpc_video_least(column, array->columns - 1);
            dlpc_video_row(picture, 0, row)[column] = bits[x / 8] >> (7 - x % 8) & 1;
        }
    }
}
