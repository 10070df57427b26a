/* duty.png: the heat map, with its range and a scale below it. */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/folder.h"
#include "preview/dump/picture.h"
#include "preview/render/duty_picture.h"
#include "preview/render/lettering.h"
#include "preview/render/view.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The legend is laid out in dots, each a few pixels wide. */
enum {
    MARGIN = 16,
    LEAST_WIDTH = 240,
    TITLE_TOP = 6,
    BAR_TOP = 18,
    BAR_BOTTOM = 26,
    LABEL_TOP = 31,
    LEGEND_HEIGHT = 44,
};

static const uint8_t ink[3] = {235, 235, 235};

typedef struct sheet {
    uint32_t width;
    uint32_t dot; /* in pixels */
    uint32_t legend_top;
    uint8_t *pixels;
} sheet;

/* `x` and `width` are in pixels, `top` and `height` in dots of the legend. */
static void fill(const sheet *page, uint32_t x, uint32_t width, uint32_t top, uint32_t height,
                 const uint8_t rgb[3])
{
    for (size_t y = top * page->dot; y < (top + height) * page->dot; y++)
        for (size_t at = x; at < x + width; at++)
            memcpy(page->pixels + ((page->legend_top + y) * page->width + at) * 3, rgb, 3);
}

static void draw_text(const sheet *page, uint32_t centre_x, uint32_t top, const char *text)
{
    const uint32_t columns = dlpc_text_columns(text);
    const uint32_t left = centre_x - columns * page->dot / 2;
    for (uint32_t column = 0; column < columns; column++)
        for (uint32_t row = 0; row < DLPC_TEXT_ROWS; row++)
            if (dlpc_text_dot(text, column, row))
                fill(page, left + column * page->dot, page->dot, top + row, 1, ink);
}

static void draw_legend(const sheet *page, dlpc_duty_range range)
{
    char text[64];
    const unsigned least = (unsigned)lrint(range.min * 10);
    const unsigned most = (unsigned)lrint(range.max * 10);
    snprintf(text, sizeof text, "LANDED DUTY %u.%u%% TO %u.%u%% ON", least / 10, least % 10,
             most / 10, most % 10);
    draw_text(page, page->width / 2, TITLE_TOP, text);
    const uint32_t left = MARGIN * page->dot;
    const uint32_t length = page->width - 2 * left;
    for (uint32_t x = 0; x <= length; x++) {
        uint8_t rgb[3];
        dlpc_duty_colour((x * DLPC_DUTY_STEPS + length / 2) / length, rgb);
        fill(page, left + x, 1, BAR_TOP, BAR_BOTTOM - BAR_TOP, rgb);
    }
    for (uint32_t percent = 0; percent <= 100; percent += 25) {
        const uint32_t x = left + length * percent / 100;
        fill(page, x - page->dot / 2, page->dot, BAR_BOTTOM, 3, ink);
        snprintf(text, sizeof text, "%u%%", percent);
        draw_text(page, x, LABEL_TOP, text);
    }
}

static dlpc_status encode_sheet(const dlpc_screen *screen, const uint8_t *steps,
                                dlpc_duty_range range, dlpc_buffer *png, dlpc_error *error)
{
    sheet page = {.width = screen->width > LEAST_WIDTH ? screen->width : LEAST_WIDTH,
                  .dot = 1 + screen->width / (2 * LEAST_WIDTH),
                  .legend_top = screen->height};
    const uint32_t height = screen->height + LEGEND_HEIGHT * page.dot;
    dlpc_buffer pixels = {0};
    page.pixels = dlpc_buffer_extend(&pixels, (size_t)page.width * height * 3);
    if (!page.pixels)
        return dlpc_out_of_memory(error);
    for (size_t y = 0; y < screen->height; y++)
        for (size_t x = 0; x < screen->width; x++)
            dlpc_duty_colour(*steps++, page.pixels + (y * page.width + x) * 3);
    draw_legend(&page, range);
    dlpc_stored_raster stored = dlpc_raster_of(DLPC_RASTER_SRGB8, page.width, height, page.pixels);
    const dlpc_status status = dlpc_raster_to_png(&stored.raster, false, png, error);
    dlpc_buffer_free(&pixels);
    return status;
}

static dlpc_status save_sheet(const dlpc_dump_task *task, const dlpc_buffer *png, dlpc_error *error)
{
    if (task->one_picture)
        return dlpc_save_picture(task->outputs, task->request->output, png, error);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/duty.png", task->request->output);
    return dlpc_save_file(task->outputs, path, png, error);
}

static dlpc_status save_map(const dlpc_dump_task *task, const dlpc_duty_map *map,
                            const dlpc_part *part, dlpc_error *error)
{
    const dlpc_screen screen = dlpc_screen_of(part, 1, 1);
    dlpc_buffer steps = {0};
    dlpc_buffer png = {0};
    dlpc_status status = dlpc_duty_draw(map, &part->array, &screen, &steps, error);
    if (status == DLPC_OK)
        status = encode_sheet(&screen, steps.data, dlpc_duty_map_range(map), &png, error);
    if (status == DLPC_OK)
        status = save_sheet(task, &png, error);
    dlpc_buffer_free(&steps);
    dlpc_buffer_free(&png);
    return status;
}

dlpc_status dlpc_dump_duty(const dlpc_dump_task *task, dlpc_error *error)
{
    dlpc_image *image = task->image;
    const dlpc_dump_request *request = task->request;
    const dlpc_part *part = &dlpc_image_describe(image)->settings.part;
    dlpc_duty_map *map = NULL;
    dlpc_status status = dlpc_duty_map_create(&map, &part->array,
                                              dlpc_sequence_of_clip(image, request->clip), error);
    dlpc_runs runs = dlpc_runs_of(image, task->shots.list);
    dlpc_run run = {0};
    while (status == DLPC_OK && dlpc_runs_remain(&runs)) {
        status = dlpc_runs_take(&runs, &run, error);
        if (status == DLPC_OK)
            dlpc_duty_map_add(map, run.planes.data, run.frames);
        dlpc_progress(task->observer, "Reading", runs.next - request->first_frame, request->frames);
    }
    dlpc_buffer_free(&run.planes);
    if (status == DLPC_OK)
        status = save_map(task, map, part, error);
    dlpc_duty_map_destroy(&map);
    return status;
}
