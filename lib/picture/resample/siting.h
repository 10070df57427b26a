/* Where a picture lies on the ground, and what to ask for when it does not fit in the beam. */
#ifndef DLPC_PICTURE_RESAMPLE_SITING_H
#define DLPC_PICTURE_RESAMPLE_SITING_H

#include "base/ground.h"
#include "dlpc/error.h"

/* Finds the picture's frame. The error names a width, a place or both that would fit. */
dlpc_status dlpc_site(const dlpc_beam *beam, dlpc_siting siting, dlpc_rectangle *frame,
                      dlpc_error *error);

#endif
