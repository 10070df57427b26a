#include "source/picture_rate.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* A GIF gives 30 frames a second as 30, 30 and 40 ms. */
#define USUAL_SPREAD 0.4
/* Times in whole milliseconds can leave the rate of a brief clip this far from a standard one. */
#define RATE_TOLERANCE 0.005
#define NTSC_FACTOR (1000.0 / 1001)

void dlpc_picture_times_add(dlpc_picture_times *times, double seconds)
{
    if (seconds > 0 && times->count < DLPC_TIMED_PICTURES)
        times->seconds[times->count++] = seconds;
}

static int compare_times(const void *one, const void *other)
{
    const double a = *(const double *)one;
    const double b = *(const double *)other;
    return (a > b) - (a < b);
}

double dlpc_picture_rate(const dlpc_picture_times *times)
{
    dlpc_picture_times sorted = *times;
    qsort(sorted.seconds, sorted.count, sizeof *sorted.seconds, compare_times);
    const double median = sorted.seconds[sorted.count / 2];
    double sum = 0;
    uint32_t usual = 0;
    for (uint32_t i = 0; i < sorted.count; i++)
        if (fabs(sorted.seconds[i] - median) <= USUAL_SPREAD * median) {
            sum += sorted.seconds[i];
            usual++;
        }
    if (usual < 2 || usual * 4 < sorted.count * 3)
        return 0;
    const double rate = usual / sum;
    const double whole = round(rate);
    /* Only a millisecond's difference over all the pictures tells 29.97 from 30. */
    const bool ntsc =
        fabs(sum - usual / whole) > 0.001 && fabs(rate - whole * NTSC_FACTOR) < fabs(rate - whole);
    const double standard = ntsc ? whole * NTSC_FACTOR : whole;
    return fabs(rate - standard) <= RATE_TOLERANCE * rate ? standard : rate;
}
