#include "picture/palette/histogram.h"

#include "base/error.h"
#include "base/geometry.h"
#include "picture/kernels/steps.h"

#include <math.h>
#include <stdlib.h>

/* Bins are even in the square root of light, and so about 8 sRGB codes wide. */
enum {
    STEPS = 32,
    BINS = STEPS * STEPS * STEPS,
};

_Static_assert((int)BINS <= (int)DLPC_MAX_SWATCHES, "every bin can become a swatch");

/* A bin with this share of the lit mirrors is more than the edges of a shape would fill. */
#define FLAT_SHARE 0.05
/* A mirror is in a solid area if the light SOLID_REACH columns away, on all four sides, is within
 * about a code of its own. The fringes of video coding are narrower than that. */
#define SOLID_REACH 2
#define SOLID_TOLERANCE 0.01F

struct dlpc_histogram {
    uint32_t pictures;
    double mirrors; /* in all frames */
    size_t count;
    uint16_t place_of[BINS]; /* each bin's place in the arrays below, plus 1; 0 while it is empty */
    dlpc_swatch swatches[BINS]; /* `mean` and `share` are sums until the end */
    struct {
        uint32_t picture;
        uint32_t mirrors;
        uint32_t solid_mirrors;
    } latest[BINS];
};

dlpc_status dlpc_histogram_create(dlpc_histogram **histogram, dlpc_error *error)
{
    *histogram = calloc(1, sizeof **histogram);
    return *histogram ? DLPC_OK : dlpc_out_of_memory(error);
}

void dlpc_histogram_destroy(dlpc_histogram **histogram)
{
    free(*histogram);
    *histogram = NULL;
}

static double sum_of(dlpc_triple light)
{
    return light.at[0] + light.at[1] + light.at[2];
}

static bool is_solid(const dlpc_light *light, const float *values, size_t at)
{
    const size_t count = dlpc_mirror_count(&light->array);
    const size_t rows = dlpc_is_diamond(&light->array) ? 2 * SOLID_REACH : SOLID_REACH;
    const size_t down = rows * light->array.columns;
    if (at < down + SOLID_REACH || at + down + SOLID_REACH >= count)
        return false;
    const size_t around[] = {at - SOLID_REACH, at + SOLID_REACH, at - down, at + down};
    for (uint32_t c = 0; c < light->channels; c++, values += count)
        for (size_t i = 0; i < sizeof around / sizeof *around; i++)
            if (fabsf(values[around[i]] - values[at]) >
                SOLID_TOLERANCE * (values[at] + DLPC_TOE_LIGHT))
                return false;
    return true;
}

static void count_mirrors(dlpc_histogram *self, dlpc_triple light, bool solid, uint32_t mirrors,
                          uint32_t frames)
{
    size_t bin = 0;
    for (int led = 0; led < 3; led++) {
        const size_t step = (size_t)(sqrtf((float)light.at[led]) * STEPS);
        bin = bin * STEPS + (step < STEPS ? step : STEPS - 1);
    }
    if (!self->place_of[bin])
        self->place_of[bin] = (uint16_t)++self->count;
    const size_t place = self->place_of[bin] - 1U;
    dlpc_swatch *swatch = &self->swatches[place];
    swatch->mean = dlpc_plus(swatch->mean, light, (double)mirrors * frames);
    swatch->share += (double)mirrors * frames;
    if (sum_of(light) > sum_of(swatch->brightest))
        swatch->brightest = light;
    if (self->latest[place].picture != self->pictures)
        self->latest[place].mirrors = self->latest[place].solid_mirrors = 0;
    self->latest[place].picture = self->pictures;
    self->latest[place].mirrors += mirrors;
    if (self->latest[place].mirrors > swatch->mirrors)
        swatch->mirrors = self->latest[place].mirrors;
    self->latest[place].solid_mirrors += solid ? mirrors : 0;
    if (self->latest[place].solid_mirrors > swatch->solid_mirrors)
        swatch->solid_mirrors = self->latest[place].solid_mirrors;
}

void dlpc_histogram_add(dlpc_histogram *histogram, const dlpc_light *light,
                        const dlpc_colors *channels, uint32_t frames, uint32_t stride)
{
    static const dlpc_colors leds = {3, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    const dlpc_colors *colors = channels->count ? channels : &leds;
    const size_t count = dlpc_mirror_count(&light->array);
    histogram->pictures++;
    histogram->mirrors += (double)count * frames * light->positions;
    for (uint32_t position = 0; position < light->positions; position++) {
        const float *values = dlpc_light_channel(light, position, 0);
        /* Each picture starts at another mirror, so that a still background is seen whole. */
        for (size_t i = histogram->pictures % stride; i < count; i += stride) {
            float levels[3] = {0};
            for (uint32_t c = 0; c < light->channels; c++)
                levels[c] = values[c * count + i];
            if (levels[0] + levels[1] + levels[2] == 0)
                continue;
            dlpc_triple sum = {{0}};
            for (uint32_t c = 0; c < 3; c++)
                sum = dlpc_plus(sum, dlpc_triple_of(colors->at[c]), levels[c]);
            count_mirrors(histogram, sum, is_solid(light, values, i), stride, frames);
        }
    }
}

dlpc_swatches dlpc_histogram_finish(dlpc_histogram *histogram)
{
    double lit = 0;
    for (size_t i = 0; i < histogram->count; i++)
        lit += histogram->swatches[i].share;
    for (size_t i = 0; i < histogram->count; i++) {
        dlpc_swatch *swatch = &histogram->swatches[i];
        swatch->mean = dlpc_scaled(swatch->mean, 1 / swatch->share);
        swatch->flat = swatch->share > FLAT_SHARE * lit;
        swatch->share /= histogram->mirrors;
    }
    return (dlpc_swatches){histogram->swatches, histogram->count};
}
