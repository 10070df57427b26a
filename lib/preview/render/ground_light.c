#include "preview/render/ground_light.h"

#include "base/error.h"
#include "preview/render/light_scale.h"
#include "preview/render/zoom.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_SAMPLES = 8 /* along each side of a pixel; more would make a grazing beam slow to draw */
};

static size_t stride_of(const dlpc_ground_light *light)
{
    return ((size_t)light->screen.width + 2) * 3;
}

dlpc_ground_light dlpc_ground_light_of(const dlpc_image_info *info, uint32_t clip,
                                       const dlpc_screen *screen, const dlpc_mirrors *mirrors,
                                       dlpc_ground_map map)
{
    const dlpc_beam beam = dlpc_beam_of(&info->settings);
    return (dlpc_ground_light){.map = map,
                               .beam = beam,
                               .white_depth_m =
                                   dlpc_beam_depth_m(&beam, dlpc_white_distance_m(info, clip)),
                               .screen = *screen,
                               .mirrors = mirrors};
}

dlpc_status dlpc_ground_light_allocate(dlpc_ground_light *light, dlpc_error *error)
{
    light->projected =
        calloc(stride_of(light) * (light->screen.height + 2), sizeof *light->projected);
    return light->projected ? DLPC_OK : dlpc_out_of_memory(error);
}

void dlpc_ground_light_free(dlpc_ground_light *light)
{
    free(light->projected);
    light->projected = NULL;
}

void dlpc_ground_light_load(dlpc_ground_light *light, dlpc_screen_filter *filter)
{
    const size_t stride = stride_of(light);
    for (uint32_t y = 0; y < light->screen.height; y++) {
        float *row = memset(light->projected + (y + 1) * stride, 0, stride * sizeof *row);
        dlpc_screen_filter_row(filter, y, row + 3);
    }
}

/* The place in `projected` that lights a place on the ground. Pixel centres are whole numbers. */
static dlpc_point source_of(const dlpc_ground_light *light, double x_m, double y_m)
{
    const dlpc_point array = dlpc_beam_to_array(&light->beam, (dlpc_point){x_m, y_m});
    return (dlpc_point){array.x / light->beam.array_size.x * light->screen.width + 0.5,
                        array.y / light->beam.array_size.y * light->screen.height + 0.5};
}

/* Interpolates between the four nearest pixels. */
static void add_sample(const dlpc_ground_light *light, double x, double y, float weight,
                       float *pixel)
{
    if (!(x > 0 && y > 0 && x < light->screen.width + 1 && y < light->screen.height + 1))
        return;
    const size_t column = (size_t)x;
    const size_t row = (size_t)y;
    const float right = (float)(x - (double)column);
    const float down = (float)(y - (double)row);
    const float *above = light->projected + row * stride_of(light) + column * 3;
    const float *below = above + stride_of(light);
    for (size_t colour = 0; colour < 3; colour++) {
        const float top = above[colour] + right * (above[colour + 3] - above[colour]);
        const float bottom = below[colour] + right * (below[colour + 3] - below[colour]);
        pixel[colour] += weight * (top + down * (bottom - top));
    }
}

/* A line across the beam is all at one depth, so evenly spaced samples along it are also evenly
 * spaced in the projected picture. */
static void add_line(const dlpc_ground_light *light, double y_m, uint32_t samples, float weight,
                     float *pixels)
{
    const dlpc_ground_map *map = &light->map;
    const double step_m = map->pixel_m / samples;
    const dlpc_point first = source_of(light, map->corner.x + step_m / 2, y_m);
    const dlpc_point second = source_of(light, map->corner.x + step_m * 3 / 2, y_m);
    for (uint32_t x = map->scale_left; x < map->width; x++)
        for (uint32_t i = x * samples; i < (x + 1) * samples; i++)
            add_sample(light, first.x + i * (second.x - first.x),
                       first.y + i * (second.y - first.y), weight, pixels + (size_t)x * 3);
}

/* The same from single mirrors.  */
static void add_line_of_mirrors(const dlpc_ground_light *light, double y_m, uint32_t samples,
                                float weight, float *pixels)
{
    const dlpc_ground_map *map = &light->map;
    const double step_m = map->pixel_m / samples;
    const double pixels_per_pitch = fmax(dlpc_beam_mirror_size(&light->beam, y_m).x / step_m, 1);
    const dlpc_point first =
        dlpc_beam_to_array(&light->beam, (dlpc_point){map->corner.x + step_m / 2, y_m});
    const dlpc_point second =
        dlpc_beam_to_array(&light->beam, (dlpc_point){map->corner.x + step_m * 3 / 2, y_m});
    for (uint32_t x = map->scale_left; x < map->width; x++)
        for (uint32_t i = x * samples; i < (x + 1) * samples; i++)
            dlpc_zoom_add_point(light->mirrors, &light->screen, first.x + i * (second.x - first.x),
                                first.y + i * (second.y - first.y), pixels_per_pitch, weight,
                                pixels + (size_t)x * 3);
}

/* A pixel of the map takes one sample for each projected pixel that it spans. Single mirrors get at
 * least two samples each way. */
static uint32_t samples_for(const dlpc_ground_light *light, double mirror_m)
{
    const double spacing_m =
        light->projected ? mirror_m * light->beam.array_size.x / light->screen.width : mirror_m / 2;
    return (uint32_t)fmin(ceil(light->map.pixel_m / spacing_m), MAX_SAMPLES);
}

bool dlpc_ground_light_row(const dlpc_ground_light *light, uint32_t y, float *pixels)
{
    const dlpc_ground_map *map = &light->map;
    const double near_m = map->corner.y - (y + 1) * map->pixel_m;
    if (y >= map->scale_top || dlpc_beam_depth_m(&light->beam, near_m) <= 0)
        return false;
    const dlpc_point mirror = dlpc_beam_mirror_size(&light->beam, near_m);
    const uint32_t across = samples_for(light, mirror.x);
    const uint32_t along = samples_for(light, mirror.y);
    for (uint32_t line = 0; line < along; line++) {
        const double y_m = near_m + (line + 0.5) / along * map->pixel_m;
        /* A mirror's patch of ground grows with the cube of its depth. */
        const double ratio = light->white_depth_m / dlpc_beam_depth_m(&light->beam, y_m);
        const float weight = (float)(ratio * ratio * ratio / (across * along));
        if (light->projected)
            add_line(light, y_m, across, weight, pixels);
        else
            add_line_of_mirrors(light, y_m, across, weight, pixels);
    }
    return true;
}
