/* How a clip will look, in words for a designer. */
#ifndef DLPC_LOOK_H
#define DLPC_LOOK_H

#include "dlpc/settings.h"

typedef struct dlpc_look {
    /* A phrase that completes "It will look ...", with no full stop. It is never freed. */
    const char *words;
    /* Dither, bands or streaks will be plain to see from close by. */
    bool coarse;
} dlpc_look;

/* A guess from the quality alone; the settings give the target and the dither. Packing judges the
 * frames themselves, and gives the `look` of dlpc_clip_result and dlpc_clip_info. */
dlpc_look dlpc_look_of(const dlpc_settings *settings, double quality);

#endif
