/* Finds where a measure that rises with quality crosses a goal, in few trials, each a whole pass
 * over the source. Qualities are whole hundredths, as an image records them. */
#ifndef DLPC_PIPELINE_SEARCH_H
#define DLPC_PIPELINE_SEARCH_H

#include <stdbool.h>
#include <stdint.h>

/* `excess` is a trial's measure minus the goal. */
typedef struct dlpc_trial {
    double quality;
    double excess;
} dlpc_trial;

typedef struct dlpc_search {
    dlpc_trial over;
    dlpc_trial under; /* its quality is negative until there is one */
    double slope;     /* a guess of the measure's rise for one point of quality */
    int32_t streak;   /* trials in a row on one side: positive over, negative under */
} dlpc_search;

/* Starts from a trial that is over the goal. */
dlpc_search dlpc_search_begin(dlpc_trial over, double slope);

/* False when no untried quality lies between the two sides, or below the lowest trial. */
bool dlpc_search_next(const dlpc_search *search, double *quality);
void dlpc_search_record(dlpc_search *search, dlpc_trial trial);

#endif
