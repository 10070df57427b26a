/* The least time that a part allows between two switches of its mirrors. */
#ifndef DLPC_TARGETS_OPEN_TIMING_SWITCHING_H
#define DLPC_TARGETS_OPEN_TIMING_SWITCHING_H

#include "dlpc/image.h"

/* Warns of the first clip with a shorter slot. Releases up to 1.1.0 could pack such clips. */
void dlpc_openfmt_warn_of_switching(const dlpc_image *image, dlpc_observer *observer);

#endif
