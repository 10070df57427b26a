#include "preview/render/duty_picture.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

static void fill_mirrors(const dlpc_mirrors *mirrors, const dlpc_duty_map *map)
{
    for (uint32_t row = 0; row < mirrors->array.rows; row++) {
        uint16_t *light = dlpc_mirrors_row(mirrors, 0, row);
        for (uint32_t column = 0; column < mirrors->array.columns; column++, light += 3)
            *light = dlpc_whole_light(dlpc_duty_map_at(map, column, row) * (UINT16_MAX / 100.0));
    }
}

static dlpc_status fill_steps(dlpc_screen_filter *filter, const dlpc_screen *screen,
                              dlpc_buffer *steps, dlpc_error *error)
{
    steps->bytes = 0;
    uint8_t *step = dlpc_buffer_extend(steps, (size_t)screen->width * screen->height);
    const size_t row_bytes = screen->width * sizeof(float) * 3;
    float *row = step ? malloc(row_bytes) : NULL;
    if (!row)
        return dlpc_out_of_memory(error);
    for (uint32_t y = 0; y < screen->height; y++) {
        dlpc_screen_filter_row(filter, y, memset(row, 0, row_bytes));
        for (size_t x = 0; x < screen->width; x++)
            *step++ =
                (uint8_t)dlpc_whole_light(row[x * 3] * ((double)DLPC_DUTY_STEPS / UINT16_MAX));
    }
    free(row);
    return DLPC_OK;
}

dlpc_status dlpc_duty_draw(const dlpc_duty_map *map, const dlpc_array *array,
                           const dlpc_screen *screen, dlpc_buffer *steps, dlpc_error *error)
{
    dlpc_mirrors mirrors;
    DLPC_TRY(dlpc_mirrors_init(&mirrors, array, NULL, error));
    fill_mirrors(&mirrors, map);
    dlpc_screen_filter *filter = NULL;
    dlpc_status status = dlpc_screen_filter_create(&filter, &mirrors, screen, error);
    if (status == DLPC_OK)
        status = fill_steps(filter, screen, steps, error);
    dlpc_screen_filter_destroy(&filter);
    dlpc_mirrors_free(&mirrors);
    return status;
}

void dlpc_duty_colour(uint32_t step, uint8_t rgb[3])
{
    static const uint8_t stops[][3] = {
        {18, 42, 104}, {66, 148, 208}, {240, 240, 232}, {240, 140, 60}, {150, 16, 32}};
    const uint32_t spans = sizeof stops / sizeof *stops - 1;
    const uint32_t span = DLPC_DUTY_STEPS / spans;
    const uint32_t stop = step < DLPC_DUTY_STEPS ? step / span : spans - 1;
    const uint32_t past = step - stop * span;
    for (size_t i = 0; i < 3; i++)
        rgb[i] = (uint8_t)((stops[stop][i] * (span - past) + stops[stop + 1][i] * past) / span);
}
