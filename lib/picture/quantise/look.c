#include "dlpc/look.h"

/* A table's last row starts at quality 0. The bounds were set by looking at previews of text,
 * gradients and footage at one pixel to a mirror; none has been judged on a projector. */
typedef struct grade {
    double from_quality;
    dlpc_look look;
} grade;

/* Ordered dither, with levels chosen by their cost. Artwork of flat colours holds up better than
 * gradients do, down to the plain halftone below quality 10. */
static const grade by_cost[] = {
    {65, {"smooth, with no dither to be seen", false}},
    {40, {"smooth from a distance, with a faint texture from close by", false}},
    {25, {"clean in flat colours, but grainy from close by in gradients and footage", true}},
    {10,
     {"clean in flat colours, but rough at edges, with streaks and halftone dots in gradients and "
      "footage",
      true}},
    {0, {"like a halftone print, with dots in place of shades", true}},
};

static const grade dithered[] = {
    {65, {"smooth, with no dither to be seen", false}},
    {40, {"smooth from a distance, with a faint texture from close by", false}},
    {20, {"grainy from close by, where the dither is plain to see", true}},
    {0, {"like a halftone print, with dots in place of shades", true}},
};

static const grade undithered[] = {
    {65, {"clean, with faint bands in dark gradients", false}},
    {20, {"banded, with plain steps in gradients and shifted colours", true}},
    {0, {"like a poster, with only a few flat colours", true}},
};

/* The stock target's quantiser holds runs of mirrors constant down each column. */
static const grade in_runs[] = {
    {75, {"smooth, with no streaks to be seen", false}},
    {55, {"smooth from a distance, with faint vertical streaks from close by", false}},
    {0, {"streaky, with vertical lines that are plain to see", true}},
};

dlpc_look dlpc_look_of(const dlpc_settings *settings, double quality)
{
    const grade *row = settings->dither == DLPC_DITHER_NONE ? undithered : dithered;
    if (settings->dither == DLPC_DITHER_ORDERED)
        row = by_cost;
    if (settings->target == DLPC_TARGET_STOCK)
        row = in_runs;
    while (row->from_quality > 0 && quality < row->from_quality)
        row++;
    return row->look;
}
