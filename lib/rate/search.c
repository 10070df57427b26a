#include "rate/search.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

/* Until a trial is under the goal, a step goes at most to this share of the quality, less these
 * points. Size may level off or even rise at the very bottom, so 0 is tried last. */
#define DEEPEST_SHARE 0.3
#define DEEPEST_POINTS 2.0

enum {
    /* After this many misses on one side the line through the trials is not to be trusted. */
    MOST_MISSES = 3
};

dlpc_search dlpc_search_begin(dlpc_trial over, double slope)
{
    return (dlpc_search){.over = over, .under = {-0.01, 0}, .slope = slope};
}

/* Where the line through two trials meets the goal. */
static double crossing(dlpc_trial a, dlpc_trial b)
{
    return a.quality - (a.quality - b.quality) * a.excess / (a.excess - b.excess);
}

static double guess_below(const dlpc_search *search)
{
    const dlpc_trial over = search->over;
    double guess = over.quality - over.excess / search->slope;
    if (search->streak >= MOST_MISSES || (search->streak && search->replaced.excess <= over.excess))
        guess = over.quality - fmax(over.quality - guess, 1) * exp2(search->streak);
    else if (search->streak)
        guess = crossing(over, search->replaced);
    return fmax(guess, over.quality * DEEPEST_SHARE - DEEPEST_POINTS);
}

/* The last trial and the nearer of the two others follow a curve better than the two sides do. */
static double guess_between(const dlpc_search *search)
{
    const dlpc_trial last = search->streak > 0 ? search->over : search->under;
    const dlpc_trial other = search->streak > 0 ? search->under : search->over;
    const dlpc_trial replaced = search->replaced;
    const double middle = (last.quality + other.quality) / 2;
    if (abs(search->streak) >= MOST_MISSES || (search->streak && replaced.excess == last.excess))
        return middle;
    if (!search->streak || replaced.quality < 0 ||
        fabs(replaced.quality - last.quality) > fabs(other.quality - last.quality))
        return crossing(last, other);
    const double guess = crossing(last, replaced);
    return guess > search->under.quality && guess < search->over.quality ? guess : middle;
}

bool dlpc_search_next(const dlpc_search *search, double near, double *quality)
{
    const bool bracketed = search->under.quality >= 0;
    const double low = round(search->under.quality * 100) + 1;
    const double high = round(search->over.quality * 100) - 1;
    const double guess = bracketed ? guess_between(search) : guess_below(search);
    *quality = fmin(fmax(round(guess * 100), low), high) / 100;
    return low <= high && !(bracketed && search->over.quality - search->under.quality <= near);
}

void dlpc_search_record(dlpc_search *search, dlpc_trial trial)
{
    const int32_t side = trial.excess >= 0 ? 1 : -1;
    dlpc_trial *own = side > 0 ? &search->over : &search->under;
    search->replaced = *own;
    *own = trial;
    search->streak = search->streak * side > 0 ? search->streak + side : side;
}

static dlpc_trial corrected(const dlpc_guide *guide, uint32_t index)
{
    const double excess = guide->estimates[index].excess + guide->bias;
    return (dlpc_trial){guide->estimates[index].quality,
                        fabs(excess) <= guide->tolerance ? 0 : excess};
}

static dlpc_search search_of(const dlpc_guide *guide)
{
    dlpc_search search = dlpc_search_begin(corrected(guide, 0), guide->slope);
    for (uint32_t i = 1; i < guide->count; i++)
        if (dlpc_search_is_open(&search, guide->estimates[i].quality))
            dlpc_search_record(&search, corrected(guide, i));
    return search;
}

static bool is_near(const dlpc_guide *guide, const dlpc_search *search)
{
    return search->under.quality >= 0 &&
           fmin(search->over.excess, -search->under.excess) < guide->near_excess;
}

dlpc_status dlpc_guide_follow(dlpc_guide *guide, dlpc_search *search, double *next,
                              dlpc_error *error)
{
    *search = search_of(guide);
    *next = search->over.quality;
    while (search->over.excess > 0 && dlpc_search_next(search, guide->near_quality, next) &&
           !is_near(guide, search) && guide->count < DLPC_MAX_ESTIMATES) {
        DLPC_TRY(guide->estimate(guide, *next, error));
        *search = search_of(guide);
    }
    return DLPC_OK;
}

void dlpc_guide_correct(dlpc_guide *guide, dlpc_trial whole)
{
    for (uint32_t i = 0; i < guide->count; i++)
        if (guide->estimates[i].quality == whole.quality)
            guide->bias = whole.excess - guide->estimates[i].excess;
}
