/* Words for a clip's look. The bounds were set by looking at previews of text, gradients and
 * footage at one pixel to a mirror; none has been judged on a projector. */
#include "picture/grain.h"

/* In codes, as dlpc_grain counts them. The default settings leave up to 1.3 in a dark gradient. */
#define TEXTURED_ERROR 1.35
#define GRAINY_ERROR 2.3
#define DOTTED_ERROR 4.5
#define TEXTURED_SHIMMER 0.9
#define PLAIN_SHIMMER 1.8

/* The form that errors take. */
typedef struct texture {
    const char *words[DLPC_GRADES];
    /* For a clip whose frames were not judged: the least quality of each grade. */
    double from_quality[DLPC_GRADES];
} texture;

#define NEVER 101

static const texture dither = {{"smooth, with no dither to be seen",
                                "smooth from a distance, with a faint texture from close by",
                                "grainy from close by, with dots or streaks in its shades",
                                "grainy, with dots or streaks that shimmer from frame to frame",
                                "like a halftone print, with dots in place of shades"},
                               {65, 40, 10, NEVER, 0}};

static const texture bands = {{"clean, with no bands to be seen",
                               "clean, with faint bands in dark gradients",
                               "banded, with plain steps in gradients and shifted colours",
                               "banded, with steps that crawl from frame to frame",
                               "like a poster, with only a few flat colours"},
                              {NEVER, 65, 20, NEVER, 0}};

/* The stock target's quantiser holds runs of mirrors constant down each column. */
static const texture runs = {{"smooth, with no streaks to be seen",
                              "smooth from a distance, with faint vertical streaks from close by",
                              "streaky, with vertical lines that are plain to see",
                              "streaky, with vertical lines that shimmer from frame to frame",
                              "striped, with vertical lines in place of shades"},
                             {75, 55, 0, NEVER, 0}};

/* The video profile's. Its faults lie mostly at edges, where the grain is not measured. */
static const texture blocks = {{"clean, with no blocks to be seen",
                                "clean from a distance, a little soft or uneven from close by",
                                "blocky or grainy from close by, with rough thin lines",
                                "blocky, with patches that flicker from frame to frame",
                                "like a mosaic, with blocks or dots in place of shades"},
                               {65, 50, 20, NEVER, 0}};

static const texture *texture_of(const dlpc_settings *settings)
{
    if (settings->profile == DLPC_PROFILE_VIDEO)
        return &blocks;
    if (settings->target == DLPC_TARGET_STOCK)
        return &runs;
    return settings->dither == DLPC_DITHER_NONE ? &bands : &dither;
}

static dlpc_grade grade_of_grain(dlpc_grain grain)
{
    if (grain.error >= DOTTED_ERROR)
        return DLPC_GRADE_DOTTED;
    if (grain.shimmer >= PLAIN_SHIMMER)
        return DLPC_GRADE_SHIMMERING;
    if (grain.error >= GRAINY_ERROR)
        return DLPC_GRADE_GRAINY;
    return grain.error >= TEXTURED_ERROR || grain.shimmer >= TEXTURED_SHIMMER ? DLPC_GRADE_TEXTURED
                                                                              : DLPC_GRADE_SMOOTH;
}

static dlpc_grade grade_of_quality(const dlpc_settings *settings, double quality)
{
    dlpc_grade grade = DLPC_GRADE_SMOOTH;
    while (grade < DLPC_GRADE_DOTTED && quality < texture_of(settings)->from_quality[grade])
        grade++;
    return grade;
}

dlpc_grade dlpc_grade_of(const dlpc_settings *settings, double quality, dlpc_grain grain)
{
    const dlpc_grade least =
        texture_of(settings) == &blocks ? grade_of_quality(settings, quality) : DLPC_GRADE_SMOOTH;
    return grade_of_grain(grain) > least ? grade_of_grain(grain) : least;
}

dlpc_look dlpc_look_of_grade(const dlpc_settings *settings, dlpc_grade grade)
{
    return (dlpc_look){texture_of(settings)->words[grade], grade > DLPC_GRADE_TEXTURED};
}

dlpc_look dlpc_look_of(const dlpc_settings *settings, double quality)
{
    return dlpc_look_of_grade(settings, grade_of_quality(settings, quality));
}
