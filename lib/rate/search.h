/* Finds where a measure that rises with quality crosses a goal, in few trials, each a pass over
 * a clip. Qualities are whole hundredths, as an image records them. */
#ifndef DLPC_RATE_SEARCH_H
#define DLPC_RATE_SEARCH_H

#include "dlpc/error.h"

#include <stdbool.h>

/* `excess` is a trial's measure minus the goal. */
typedef struct dlpc_trial {
    double quality;
    double excess;
} dlpc_trial;

typedef struct dlpc_search {
    dlpc_trial over;
    dlpc_trial under;    /* its quality is negative until there is one */
    dlpc_trial replaced; /* the trial that the last one took the place of */
    double slope;        /* a guess of the measure's rise for one point of quality */
    int32_t streak;      /* trials in a row on one side: positive over, negative under */
} dlpc_search;

/* Starts from a trial that is over the goal. */
dlpc_search dlpc_search_begin(dlpc_trial over, double slope);

/* False when the two sides are within `near` of each other, or no untried quality lies between them
 * or below the lowest trial. */
bool dlpc_search_next(const dlpc_search *search, double near, double *quality);
void dlpc_search_record(dlpc_search *search, dlpc_trial trial);

/* Whether a quality lies between the two sides. */
static inline bool dlpc_search_is_open(const dlpc_search *search, double quality)
{
    return quality > search->under.quality && quality < search->over.quality;
}

enum {
    /* An estimate is a trial on some of a clip's pictures. It pays from this many pictures up: with
     * fewer, it rests on too few to be near. */
    DLPC_ESTIMATED_PICTURES = 40,
    DLPC_MAX_ESTIMATES = 16,
};

/* Estimates guide a search to the qualities that are worth a whole trial. Embed this as the first
 * member of your state, and make the first estimate yourself. */
typedef struct dlpc_guide {
    /* Adds one to `estimates`. */
    dlpc_status (*estimate)(struct dlpc_guide *self, double quality, dlpc_error *error);
    double slope;        /* as in a search */
    double tolerance;    /* an excess within this of 0 is a hit */
    double near_quality; /* as dlpc_search_next() takes it */
    double near_excess;  /* once there are two sides, one within this of the goal is near enough */

    dlpc_trial estimates[DLPC_MAX_ESTIMATES]; /* the first has the highest quality */
    uint32_t count;
    double bias; /* the last whole trial's excess, minus its estimate's */
} dlpc_guide;

/* Makes estimates until more would not help. It gives the search that they make as trials, once
 * corrected by the bias, and the last quality that this search pointed to. */
dlpc_status dlpc_guide_follow(dlpc_guide *guide, dlpc_search *search, double *next,
                              dlpc_error *error);

/* Takes the bias from a whole trial, if there is an estimate at its quality. */
void dlpc_guide_correct(dlpc_guide *guide, dlpc_trial whole);

#endif
