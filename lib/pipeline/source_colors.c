#include "pipeline/source_colors.h"

#include "base/error.h"
#include "picture/resample/linear.h"
#include "pipeline/palette_channels.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* Rows that are read of the first picture, which may be the only one, and of each later one. */
    FIRST_ROWS = 256,
    LATER_ROWS = 4,
    ROW_PRIME = 7919, /* moves the rows from picture to picture */
    COLUMN_STRIDE = 3,
    NOISE_CODES = 2,
    /* The fringes of video coding are brighter than their shape, and this many times rarer. */
    RARER = 10,
};

/* Four codes, as dlpc_color_difference() counts. */
#define SAME_HUE (4 * 4 / (255.0 * 255.0))
/* A source's colour may have as little as this part of the light that was found. */
#define LEAST_LIGHT 0.98

struct dlpc_source_colors {
    const dlpc_clip_plan *clip;
    dlpc_linear linear;
    dlpc_histogram *histogram;
    dlpc_swatches swatches; /* once the histogram is finished */
    float row[3 * DLPC_MAX_COLUMNS + DLPC_LANES];
};

dlpc_status dlpc_source_colors_create(dlpc_source_colors **colors, const dlpc_clip_plan *clip,
                                      dlpc_error *error)
{
    dlpc_source_colors *self = *colors = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->clip = clip;
    dlpc_linear_init(&self->linear, clip->settings);
    return dlpc_histogram_create(&self->histogram, error);
}

void dlpc_source_colors_destroy(dlpc_source_colors **colors)
{
    if (*colors) {
        dlpc_linear_free(&(*colors)->linear);
        dlpc_histogram_destroy(&(*colors)->histogram);
    }
    free(*colors);
    *colors = NULL;
}

static void add_row(dlpc_source_colors *self, const dlpc_work *work, uint32_t row)
{
    static const dlpc_colors rgb = {0};
    const dlpc_light light = {{.columns = DLPC_MAX_COLUMNS, .rows = 1}, 3, 1, self->row};
    for (uint32_t first = 0; first < work->frame->width; first += DLPC_MAX_COLUMNS) {
        const uint32_t count = (uint32_t)fmin(work->frame->width - first, DLPC_MAX_COLUMNS);
        if (!dlpc_linear_lit(&self->linear, row, first, count).end)
            continue;
        dlpc_linear_row(&self->linear, row, first, count, self->row, DLPC_MAX_COLUMNS);
        for (size_t c = 0; c < 3; c++)
            memset(self->row + c * DLPC_MAX_COLUMNS + count, 0,
                   (DLPC_MAX_COLUMNS - count) * sizeof *self->row);
        dlpc_histogram_add(self->histogram, &light, &rgb, 1, COLUMN_STRIDE);
    }
}

void dlpc_source_colors_add(dlpc_source_colors *colors, const dlpc_work *work)
{
    const dlpc_frame *frame = work->frame;
    if (!frame->planes[0] || !dlpc_linear_begin(&colors->linear, frame))
        return;
    const uint32_t step = frame->height / (work->index ? LATER_ROWS : FIRST_ROWS) + 1;
    for (uint32_t row = work->index % step * ROW_PRIME % step; row < frame->height; row += step)
        add_row(colors, work, row);
}

static dlpc_triple codes_of(const dlpc_source_colors *self, dlpc_triple light)
{
    for (int c = 0; c < 3; c++)
        light.at[c] = 255 * pow(fmin(light.at[c], 1), 1 / self->clip->settings->picture.gamma);
    return light;
}

/* Whether `levels` are this colour as the LEDs show it, or a darker shade of that. */
static bool could_give(const dlpc_source_colors *self, const dlpc_swatch *swatch,
                       dlpc_triple levels)
{
    const dlpc_triple shown = dlpc_levels_of(self->clip, swatch->mean);
    if (dlpc_largest(shown) <= LEAST_LIGHT * dlpc_largest(levels))
        return false;
    const dlpc_triple shade = dlpc_scaled(shown, dlpc_largest(levels) / dlpc_largest(shown));
    return dlpc_color_difference(levels, shade) <= SAME_HUE;
}

/* The brightest of the common colours that could have given the levels; or else their own codes. */
void dlpc_source_colors_name(dlpc_source_colors *colors, dlpc_triple levels, uint8_t codes[3])
{
    if (!colors->swatches.at)
        colors->swatches = dlpc_histogram_finish(colors->histogram);
    dlpc_find_codes(colors->clip, levels, codes);

    const dlpc_swatch *end = colors->swatches.at + colors->swatches.count;
    double commonest = 0;
    for (const dlpc_swatch *swatch = colors->swatches.at; swatch < end; swatch++)
        if (swatch->share > commonest && could_give(colors, swatch, levels))
            commonest = swatch->share;
    const dlpc_swatch *best = NULL;
    for (const dlpc_swatch *swatch = colors->swatches.at; swatch < end; swatch++)
        if (swatch->share * RARER > commonest && could_give(colors, swatch, levels) &&
            (!best || dlpc_largest(swatch->mean) > dlpc_largest(best->mean)))
            best = swatch;
    if (!best)
        return;
    /* Smooth edges lower a swatch's mean a little, and noise raises its brightest a lot. */
    const dlpc_triple mean = codes_of(colors, best->mean);
    const dlpc_triple brightest = codes_of(colors, best->brightest);
    const dlpc_triple gap = dlpc_plus(brightest, mean, -1);
    const dlpc_triple chosen = dlpc_dot(gap, gap) <= NOISE_CODES * NOISE_CODES ? brightest : mean;
    for (int c = 0; c < 3; c++)
        codes[c] = chosen.at[c] <= NOISE_CODES ? 0 : (uint8_t)lround(chosen.at[c]);
}
