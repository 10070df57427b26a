#include "preview/render/ground_map.h"

#include "preview/render/ground_figures.h"
#include "preview/render/lettering.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The scale is laid out in dots, each one or more pixels wide. */
enum {
    TICK_DOTS = 3,
    GAP_DOTS = 3,
    PIXELS_PER_DOT_STEP = 480,    /* a dot is one pixel wider for each such length of the map */
    LEAST_SCALED_PIXELS = 160,    /* a smaller map has no scale */
    LEAST_TICK_SPACING_DOTS = 44, /* wide enough for a label such as "-0.25 m" */
    SCALE_GREY = 120,
};

/* Both are fractions of the longer side of the area that the clips cover. */
static const double border = 0.04;
static const double least_side = 0.3; /* a thin picture then still gets a tick or two */

typedef struct label {
    char text[32];
} label;

static dlpc_area joined(dlpc_area a, dlpc_area b)
{
    const double left_m = fmin(a.left_m, b.left_m);
    const double near_m = fmin(a.near_m, b.near_m);
    return (dlpc_area){left_m, near_m, fmax(a.left_m + a.width_m, b.left_m + b.width_m) - left_m,
                       fmax(a.near_m + a.length_m, b.near_m + b.length_m) - near_m};
}

/* A clip whose place was not recorded may light anything that the beam reaches. */
static dlpc_area covered_by_clips(const dlpc_image_info *info)
{
    const dlpc_beam beam = dlpc_beam_of(&info->settings);
    dlpc_area all = dlpc_beam_bounds(&beam);
    for (uint32_t i = 0; i < info->clip_count; i++) {
        dlpc_rectangle frame;
        if (!dlpc_clip_frame(info, i, &frame))
            return dlpc_beam_bounds(&beam);
        const dlpc_area own = dlpc_rectangle_bounds(&frame);
        all = i ? joined(all, own) : own;
    }
    return all;
}

static dlpc_area with_border(dlpc_area area)
{
    const double longer_m = fmax(area.width_m, area.length_m);
    const double width_m = fmax(area.width_m, least_side * longer_m) + 2 * border * longer_m;
    const double length_m = fmax(area.length_m, least_side * longer_m) + 2 * border * longer_m;
    return (dlpc_area){area.left_m - (width_m - area.width_m) / 2,
                       area.near_m - (length_m - area.length_m) / 2, width_m, length_m};
}

/* Rounds up to 2, 5 or 10 times a power of ten. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    return power * (least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/* The 0.01 keeps an error in log10() from adding a decimal. Adding zero turns -0.0 into 0.0. */
static label label_of(const dlpc_ground_map *map, double metres)
{
    label made;
    const int decimals = (int)fmax(ceil(-log10(map->tick_m) - 0.01), 0);
    snprintf(made.text, sizeof made.text, "%.*f m", decimals, metres + 0.0);
    return made;
}

/* The pixels to add at an edge, so that the label of the last tick before it is whole. */
static uint32_t overhang(const dlpc_ground_map *map, double edge_m, bool across)
{
    /* A tick that lies less than a pixel beyond the edge may still be drawn. */
    const double tick_m = floor((edge_m + map->pixel_m) / map->tick_m) * map->tick_m;
    const uint32_t dots = across ? dlpc_text_columns(label_of(map, tick_m).text) : DLPC_TEXT_ROWS;
    const double reach = (dots / 2.0 + GAP_DOTS) * map->dot;
    return (uint32_t)fmax(ceil(reach - (edge_m - tick_m) / map->pixel_m), 0);
}

static void add_scale(dlpc_ground_map *map, dlpc_area shown)
{
    const uint32_t longer = map->width > map->height ? map->width : map->height;
    if (longer < LEAST_SCALED_PIXELS)
        return;
    map->dot = 1 + longer / PIXELS_PER_DOT_STEP;
    map->tick_m = round_step(LEAST_TICK_SPACING_DOTS * map->dot * map->pixel_m);
    const uint32_t above = overhang(map, map->corner.y, false);
    map->width += overhang(map, map->corner.x + map->width * map->pixel_m, true);
    map->height = map->scale_top += above;
    map->corner.y += above * map->pixel_m;
    const uint32_t near = dlpc_text_columns(label_of(map, shown.near_m).text);
    const uint32_t far = dlpc_text_columns(label_of(map, map->corner.y).text);
    const uint32_t beside_text = 1 + TICK_DOTS + 2 * GAP_DOTS;
    map->scale_left = ((near > far ? near : far) + beside_text) * map->dot;
    map->width += map->scale_left;
    map->height += (DLPC_TEXT_ROWS + beside_text) * map->dot;
    map->corner.x -= map->scale_left * map->pixel_m;
}

dlpc_ground_map dlpc_ground_map_of(const dlpc_image_info *info, uint32_t zoom, uint32_t reduction)
{
    const dlpc_part *part = &info->settings.part;
    const dlpc_area area = covered_by_clips(info);
    const dlpc_area shown = with_border(area);
    /* The clips get as many pixels as a preview has, but no side is longer than a preview's. */
    const double by_area =
        sqrt(area.width_m * area.length_m / part->picture_width / part->picture_height);
    const double by_side =
        fmax(area.width_m, area.length_m) / fmax(part->picture_width, part->picture_height);
    dlpc_ground_map map = {.pixel_m = fmax(by_area, by_side) * reduction / (zoom ? zoom : 1),
                           .corner = {shown.left_m, shown.near_m + shown.length_m}};
    map.width = (uint32_t)ceil(shown.width_m / map.pixel_m);
    map.height = map.scale_top = (uint32_t)ceil(shown.length_m / map.pixel_m);
    add_scale(&map, shown);
    return map;
}

static void ink(uint8_t *codes, uint32_t x, uint32_t pixels)
{
    memset(codes + (size_t)x * 3, SCALE_GREY, (size_t)pixels * 3);
}

/* The map has room for every label, and this check keeps rounding from writing past a row. */
static void draw_label(const dlpc_ground_map *map, const char *text, double left, double top,
                       uint32_t y, uint8_t *codes)
{
    const uint32_t columns = dlpc_text_columns(text);
    const double row = floor((y - top) / map->dot);
    if (row < 0 || row >= DLPC_TEXT_ROWS || top < 0 || left < 0 ||
        left + columns * map->dot > map->width)
        return;
    for (uint32_t column = 0; column < columns; column++)
        if (dlpc_text_dot(text, column, (uint32_t)row))
            ink(codes, (uint32_t)left + column * map->dot, map->dot);
}

/* Distance from the spot below the lens, up the left edge. */
static void draw_left_scale(const dlpc_ground_map *map, uint32_t y, uint8_t *codes)
{
    const uint32_t dot = map->dot;
    const uint32_t tick_left = map->scale_left - (1 + TICK_DOTS) * dot;
    if (y < map->scale_top + dot)
        ink(codes, map->scale_left - dot, dot);
    const double tick_m = round((map->corner.y - y * map->pixel_m) / map->tick_m) * map->tick_m;
    const double top = round((map->corner.y - tick_m) / map->pixel_m - dot / 2.0);
    if (top < 0 || top > map->scale_top)
        return;
    if (y >= top && y < top + dot)
        ink(codes, tick_left, TICK_DOTS * dot);
    const label name = label_of(map, tick_m);
    draw_label(map, name.text, (double)tick_left - (GAP_DOTS + dlpc_text_columns(name.text)) * dot,
               top - (DLPC_TEXT_ROWS - 1) * dot / 2.0, y, codes);
}

/* Distance to the right of the beam, along the bottom edge. */
static void draw_bottom_scale(const dlpc_ground_map *map, uint32_t y, uint8_t *codes)
{
    const uint32_t dot = map->dot;
    const uint32_t ticks_end = map->scale_top + (1 + TICK_DOTS) * dot;
    if (y < map->scale_top + dot)
        ink(codes, map->scale_left, map->width - map->scale_left);
    const double first = ceil((map->corner.x + map->scale_left * map->pixel_m) / map->tick_m);
    for (uint32_t i = 0;; i++) {
        const double tick_m = (first + i) * map->tick_m;
        const double left = round((tick_m - map->corner.x) / map->pixel_m - dot / 2.0);
        if (left + dot > map->width)
            return;
        if (y < ticks_end)
            ink(codes, (uint32_t)left, dot);
        const label name = label_of(map, tick_m);
        draw_label(map, name.text, left - floor(dlpc_text_columns(name.text) / 2.0) * dot,
                   ticks_end + GAP_DOTS * dot, y, codes);
    }
}

void dlpc_ground_map_draw_scale(const dlpc_ground_map *map, uint32_t y, uint8_t *codes)
{
    if (!map->dot)
        return;
    draw_left_scale(map, y, codes);
    if (y >= map->scale_top)
        draw_bottom_scale(map, y, codes);
}
