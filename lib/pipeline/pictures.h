/* A source's pictures, with each run of identical ones as one. Animations hold still for much of
 * their length, and comparing a frame costs far less than resampling it. */
#ifndef DLPC_PIPELINE_PICTURES_H
#define DLPC_PIPELINE_PICTURES_H

#include "source/source.h"

/* Set `source`, and leave the rest 0. */
typedef struct dlpc_pictures {
    dlpc_source *source;
    bool started;
    dlpc_frame *ahead;
    uint32_t ahead_repeats;
} dlpc_pictures;

/* As dlpc_source_next(). */
dlpc_status dlpc_pictures_next(dlpc_pictures *pictures, dlpc_frame **frame, uint32_t *repeats,
                               dlpc_error *error);

/* Closes the source too. */
void dlpc_pictures_close(dlpc_pictures *pictures);

#endif
