/* Fits colours to a clip's histogram. */
#ifndef DLPC_PICTURE_PALETTE_FIT_H
#define DLPC_PICTURE_PALETTE_FIT_H

#include "picture/palette/histogram.h"

/* What keeping to some colours would cost a clip. */
typedef struct dlpc_misfit {
    double error;      /* mean squared, in sRGB codes from 0 to 1, as the scores count it */
    double mirrors;    /* that plainly change colour, at most, in one picture */
    dlpc_triple worst; /* the source colour that adds most to those */
} dlpc_misfit;

/* With channels, light beyond their highest levels counts as lost too. */
dlpc_misfit dlpc_misfit_of(dlpc_swatches swatches, const dlpc_colors *palette,
                           const dlpc_colors *channels);

/* The one or two colours whose mixtures come nearest to the clip's, each as bright as the clip
 * shows it. The count is 0 when none leave `most_error` or less. */
dlpc_colors dlpc_fit_palette(dlpc_swatches swatches, uint32_t count, double most_error);

/* Scales each channel to the highest level that the clip needs of it, and drops those that it does
 * not need. With `bounded`, no level is needed beyond those of the palette's own colours. */
dlpc_colors dlpc_fit_levels(dlpc_swatches swatches, const dlpc_colors *palette,
                            const dlpc_colors *channels, bool bounded);

/* Drops black, and each colour that is a mixture of the others. */
dlpc_colors dlpc_distinct_colors(dlpc_colors colors);

/* Where one channel contains another, takes up to `most` times the smaller out of the larger, so
 * that their common light is made once. False when there is no such pair. */
bool dlpc_separate_channels(dlpc_colors *channels, double most);

#endif
