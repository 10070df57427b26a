#include "picture/resample/filter.h"

#include "base/bytes.h"
#include "base/geometry.h"
#include "picture/kernels/kernels.h"

#include <math.h>
#include <stdlib.h>

static double radius_of(dlpc_filter filter)
{
    if (dlpc_filter_sigma(filter) > 0)
        return DLPC_GAUSSIAN_REACH * dlpc_filter_sigma(filter);
    return filter == DLPC_FILTER_AREA ? 0.5 : 1;
}

/* The filter's integral from 0 to x. */
static double area(dlpc_filter filter, double x)
{
    const double r = fmin(fabs(x), radius_of(filter));
    if (dlpc_filter_sigma(filter) > 0)
        return copysign(erf(r / (dlpc_filter_sigma(filter) * DLPC_SQRT2)) / 2, x);
    if (filter == DLPC_FILTER_SMOOTH)
        return copysign(r + r * r * r * (r / 2 - 1), x);
    return copysign(filter == DLPC_FILTER_TENT ? r - r * r / 2 : r, x);
}

static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static void weigh(dlpc_taps *taps, uint32_t index, dlpc_filter filter, const dlpc_axis *axis,
                  const dlpc_line *line)
{
    const double centre = line->start + index * line->spacing;
    /* The packed picture ends at the array's edge without fading there. The score's filters count
     * what is beyond the edge as black. */
    const double low = -centre;
    const double high = line->extent - centre;
    const bool packed = filter == DLPC_FILTER_SMOOTH || filter == DLPC_FILTER_AREA;
    const double whole = packed ? fmax(area(filter, high) - area(filter, low), 1e-9) : 1;

    const double pixel = (centre - axis->origin) / axis->step;
    const double reach = radius_of(filter) / fabs(axis->step);
    const uint32_t first = (uint32_t)clamp(floor(pixel - reach), 0, axis->count - 1);
    const uint32_t end = (uint32_t)clamp(ceil(pixel + reach), first, axis->count);
    float *weights = taps->weights + (size_t)index * taps->taps;
    double sum = 0;
    for (uint32_t i = first; i < end; i++) {
        const double edge = axis->origin + i * axis->step - centre;
        const double weight = (area(filter, clamp(edge + axis->step, low, high)) -
                               area(filter, clamp(edge, low, high))) /
                              copysign(whole, axis->step);
        weights[i - first] = (float)weight;
        sum += weight;
    }
    taps->first[index] = first;
    taps->used[index] = end - first;
    taps->coverage[index] = (float)sum;
}

bool dlpc_taps_build(dlpc_taps *taps, dlpc_filter filter, const dlpc_axis *axis,
                     const dlpc_line *line)
{
    const double span = ceil(2 * radius_of(filter) / fabs(axis->step) + 1e-6) + 1;
    const size_t count = dlpc_round_up(line->count, DLPC_LANES);
    taps->taps = (uint32_t)dlpc_round_up((uint64_t)fmin(span, axis->count), DLPC_LANES);
    taps->first = calloc(count, sizeof *taps->first);
    taps->used = calloc(count, sizeof *taps->used);
    taps->weights = calloc(count * taps->taps, sizeof *taps->weights);
    taps->coverage = calloc(count, sizeof *taps->coverage);
    if (!taps->first || !taps->used || !taps->weights || !taps->coverage)
        return false;
    for (uint32_t i = 0; i < line->count; i++)
        weigh(taps, i, filter, axis, line);
    return true;
}

void dlpc_taps_free(dlpc_taps *taps)
{
    free(taps->first);
    free(taps->used);
    free(taps->weights);
    free(taps->coverage);
    *taps = (dlpc_taps){0};
}
