#include "preview/render/view.h"

#include "base/error.h"
#include "base/srgb.h"
#include "preview/render/zoom.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static uint8_t srgb_of_light[UINT16_MAX + 1];

/* The curve of IEC 61966-2-1. */
static void fill_srgb_table(void)
{
    for (uint32_t i = 0; i <= UINT16_MAX; i++) {
        const double light = (double)i / UINT16_MAX;
        const double code = dlpc_srgb_of_light(light);
        srgb_of_light[i] = (uint8_t)lrint(UINT8_MAX * code);
    }
}

static void map_colours(const dlpc_view *view)
{
    for (size_t x = 0; x < view->raster.width; x++) {
        float *pixel = view->light + x * 3;
        const double led[3] = {dlpc_whole_light(pixel[0]), dlpc_whole_light(pixel[1]),
                               dlpc_whole_light(pixel[2])};
        for (size_t colour = 0; colour < 3; colour++) {
            const double *mix = view->leds.to_srgb[colour];
            pixel[colour] = (float)(mix[0] * led[0] + mix[1] * led[1] + mix[2] * led[2]);
        }
    }
}

static bool add_light(dlpc_view *view, uint32_t y)
{
    if (!view->ground.map.width)
        return view->filter ? dlpc_screen_filter_row(view->filter, y, view->light)
                            : dlpc_zoom_row(view->mirrors, &view->screen, y, view->light);
    if (y == 0 && view->filter)
        dlpc_ground_light_load(&view->ground, view->filter);
    return dlpc_ground_light_row(&view->ground, y, view->light);
}

/* Ambient light falls on the ground, and not on the margins that hold its scale. */
static void apply_scale(const dlpc_view *view, uint32_t y)
{
    const dlpc_ground_map *map = &view->ground.map;
    const float clip = (float)view->scale.clip;
    const float ambient = y < map->scale_top ? (float)(view->scale.ambient * UINT16_MAX) : 0;
    for (size_t i = (size_t)map->scale_left * 3; i < (size_t)view->raster.width * 3; i++)
        view->light[i] = view->light[i] * clip + ambient;
}

static const uint8_t *view_row(dlpc_raster *raster, uint32_t y)
{
    dlpc_view *view = (dlpc_view *)raster;
    const size_t count = (size_t)raster->width * 3;
    const float *light = memset(view->light, 0, count * sizeof *light);
    uint8_t *codes = view->codes;
    const bool lit = add_light(view, y);
    if (lit && view->leds.mapped && !view->mirrors->white)
        map_colours(view);
    if (lit || view->scale.ambient > 0) {
        apply_scale(view, y);
        for (size_t i = 0; i < count; i++)
            codes[i] = srgb_of_light[dlpc_whole_light(light[i])];
    } else {
        memset(codes, 0, count);
    }
    dlpc_ground_map_draw_scale(&view->ground.map, y, codes);
    return codes;
}

dlpc_screen dlpc_screen_of(const dlpc_part *part, uint32_t zoom, uint32_t reduction)
{
    const uint32_t times = zoom ? zoom : 1;
    return (dlpc_screen){(part->picture_width * times + reduction - 1) / reduction,
                         (part->picture_height * times + reduction - 1) / reduction,
                         {part->shift[0], part->shift[1]}};
}

dlpc_status dlpc_view_open(dlpc_view *view, const dlpc_mirrors *mirrors,
                           const dlpc_view_request *request, dlpc_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_srgb_table);
    const dlpc_settings *settings = &request->info->settings;
    const dlpc_screen screen = dlpc_screen_of(&settings->part, request->zoom, request->reduction);
    *view = (dlpc_view){.raster = {DLPC_RASTER_SRGB8, screen.width, screen.height, view_row},
                        .mirrors = mirrors,
                        .screen = screen,
                        .scale = request->scale ? *request->scale : (dlpc_light_scale){1, 0}};
    if (request->ground) {
        view->ground = dlpc_ground_light_of(
            request->info, request->clip, &screen, mirrors,
            dlpc_ground_map_of(request->info, request->zoom, request->reduction));
        view->raster.width = view->ground.map.width;
        view->raster.height = view->ground.map.height;
    }
    view->light = calloc(view->raster.width, 3 * sizeof *view->light);
    view->codes = calloc(view->raster.width, 3);
    if (!view->light || !view->codes)
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_led_plan_solve(&settings->leds, &view->leds, error));
    if (request->zoom > 1)
        return DLPC_OK;
    if (request->ground)
        DLPC_TRY(dlpc_ground_light_allocate(&view->ground, error));
    return dlpc_screen_filter_create(&view->filter, mirrors, &screen, error);
}

void dlpc_view_close(dlpc_view *view)
{
    dlpc_screen_filter_destroy(&view->filter);
    dlpc_ground_light_free(&view->ground);
    free(view->light);
    free(view->codes);
    *view = (dlpc_view){0};
}
