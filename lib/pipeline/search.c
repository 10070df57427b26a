#include "pipeline/search.h"

#include <math.h>
#include <stdlib.h>

dlpc_search dlpc_search_begin(dlpc_trial over, double slope)
{
    return (dlpc_search){over, {-0.01, 0}, slope, 0};
}

bool dlpc_search_next(const dlpc_search *search, double *quality)
{
    const double low = round(search->under.quality * 100) + 1;
    const double high = round(search->over.quality * 100) - 1;
    const double span = search->over.quality - search->under.quality;
    double guess = search->under.quality + span / 2;
    /* Each miss on the first side doubles the stride. It stops short of 0 at first, since size may
     * level off or even rise at the very bottom. */
    const double stride = fmax(search->over.excess / search->slope, 1) * exp2(search->streak);
    if (search->under.quality < 0)
        guess = fmax(search->over.quality - stride, search->over.quality * 0.4 - 2);
    else if (abs(search->streak) < 2) /* interpolation, unless it keeps missing on one side */
        guess = search->over.quality -
                span * search->over.excess / (search->over.excess - search->under.excess);
    *quality = fmin(fmax(round(guess * 100), low), high) / 100;
    return low <= high;
}

void dlpc_search_record(dlpc_search *search, dlpc_trial trial)
{
    if (trial.excess >= 0) {
        search->over = trial;
        search->streak = search->streak > 0 ? search->streak + 1 : 1;
    } else {
        search->under = trial;
        search->streak = search->streak < 0 ? search->streak - 1 : -1;
    }
}
