#include "source/frame_order.h"

#include "base/counter.h"
#include "base/error.h"
#include "base/paths.h"
#include "base/text.h"

#include <libavutil/avstring.h>
#include <libavutil/common.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define NO_SIGN SIZE_MAX
/* Times that were rounded to a few places have steps that differ by up to this factor. */
#define EVEN_STEP_RATIO 2.001

typedef struct frame_name {
    char *path;
    double value; /* of its number, where the text alone would give the wrong order; else 0 */
} frame_name;

/* What the numbers look like, taken as decimal fractions. */
typedef struct fractions {
    bool places_vary;
    bool trailing_zero; /* as in 1.10 */
    bool leading_zero;  /* as in 1.04 */
    bool below_one;
    bool several_wholes;
} fractions;

static bool is_negative(const char *text)
{
    return text[0] == '-' && av_isdigit(text[1]);
}

static bool is_fraction(const char *text)
{
    return (text[0] == '.' || text[0] == ',') && av_isdigit(text[1]);
}

size_t dlpc_shared_bytes(const char *a, const char *b)
{
    size_t at = 0;
    while (a[at] && dlpc_lower(a[at]) == dlpc_lower(b[at]))
        at++;
    while (at && av_isdigit(a[at - 1]))
        at--;
    return at;
}

static size_t shared_by_all(char *const *paths, uint32_t count)
{
    size_t at = strlen(paths[0]);
    for (uint32_t i = 1; i < count; i++)
        at = FFMIN(at, dlpc_shared_bytes(paths[0], paths[i]));
    return at;
}

/* The offset at which a hyphen is a minus sign, if the names begin to differ `at`. The hyphen is a
 * sign in f_-1, and in f-001 beside f0000. It is only a separator in logo-1 beside logo-2. */
static size_t find_sign(char *const *paths, uint32_t count, size_t at)
{
    const char *first = paths[0];
    /* A hyphen that all the names have is a sign only if another separator comes before it. */
    if (at && first[at - 1] == '-' && (at == 1 || strchr("/._-", first[at - 2])))
        return at - 1;
    for (uint32_t i = 0; i < count; i++)
        if (av_isdigit(paths[i][at]))
            return at;
    return NO_SIGN;
}

static int compare_names(const void *left, const void *right)
{
    const frame_name *a = left;
    const frame_name *b = right;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return dlpc_compare_by_number(a->path, b->path);
}

/* strtod() would go by the locale. */
static double read_decimal(const char *text)
{
    const bool negative = is_negative(text);
    double value = 0;
    for (text += negative; av_isdigit(*text); text++)
        value = value * 10 + (*text - '0');
    double unit = is_fraction(text) ? 1 : 0;
    while (unit > 0 && av_isdigit(*++text)) {
        unit /= 10;
        value += (*text - '0') * unit;
    }
    return negative ? -value : value;
}

static fractions describe_fractions(const frame_name *names, uint32_t count, size_t at)
{
    fractions found = {0};
    size_t last_places = 0;
    for (uint32_t i = 0; i < count; i++) {
        const char *point = names[i].path + at + is_negative(names[i].path + at);
        point += strspn(point, DLPC_DIGITS);
        const size_t places = is_fraction(point) ? strspn(point + 1, DLPC_DIGITS) : 0;
        found.places_vary |= i && places != last_places;
        found.trailing_zero |= places > 1 && point[places] == '0';
        found.leading_zero |= places > 1 && point[1] == '0';
        found.below_one |= places && fabs(names[i].value) < 1;
        found.several_wholes |= places && trunc(names[i].value) != trunc(names[0].value);
        last_places = places;
    }
    return found;
}

static bool has_even_steps(const frame_name *names, uint32_t count)
{
    double least = HUGE_VAL;
    double most = 0;
    for (uint32_t i = 1; i < count; i++) {
        least = fmin(least, names[i].value - names[i - 1].value);
        most = fmax(most, names[i].value - names[i - 1].value);
    }
    return least > 0 && most <= EVEN_STEP_RATIO * least;
}

/* t_0.2 beside t_0.04 is a time, but scene1.9 beside scene1.10 is a counter. */
static bool sort_as_decimals(frame_name *names, uint32_t count, size_t at)
{
    const char *first = names[0].path;
    /* The names may share the whole part and the point, which in t_0.png begins the extension. */
    if (at > 1 && strchr(".,", first[at - 1]) && av_isdigit(first[at - 2]))
        for (at--; at && av_isdigit(first[at - 1]);)
            at--;
    if (at > 1 && first[at - 1] == '-' && strchr("/._-", first[at - 2]))
        at--;
    for (uint32_t i = 0; i < count; i++)
        names[i].value = read_decimal(names[i].path + at);
    qsort(names, count, sizeof *names, compare_names);
    const fractions found = describe_fractions(names, count, at);
    if (!found.places_vary)
        return (found.below_one || found.several_wholes) && has_even_steps(names, count);
    return !found.trailing_zero &&
           (found.leading_zero || found.below_one || has_even_steps(names, count));
}

/* How many numbers lie between two paths that differ in one number only. */
static uint64_t frames_between(const char *a, const char *b, size_t sign_at)
{
    const bool negative = sign_at != NO_SIGN && is_negative(a + sign_at);
    const size_t at = negative ? sign_at : dlpc_shared_bytes(a, b);
    if (!negative && (!av_isdigit(a[at]) || !av_isdigit(b[at])))
        return 0;
    char *rest_a = NULL;
    char *rest_b = NULL;
    const int64_t first = strtoll(a + at, &rest_a, 10);
    const int64_t second = strtoll(b + at, &rest_b, 10);
    return second > first && !strcmp(rest_a, rest_b) ? (uint64_t)second - (uint64_t)first - 1 : 0;
}

/* The same for the times before and at index `i`, by the mean step. */
static uint64_t steps_between(const frame_name *names, uint32_t count, uint32_t i)
{
    const double mean = (names[count - 1].value - names[0].value) / (count - 1);
    return (uint64_t)fmin(fmax(round((names[i].value - names[i - 1].value) / mean) - 1, 0), count);
}

dlpc_status dlpc_sort_frames(char **paths, uint32_t count, dlpc_frame_gaps *gaps, dlpc_error *error)
{
    frame_name *names = calloc(count, sizeof *names);
    if (!names)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < count; i++)
        names[i].path = paths[i];
    const size_t at = shared_by_all(paths, count);
    const size_t sign_at = find_sign(paths, count, at);
    const bool decimal = sign_at != NO_SIGN && sort_as_decimals(names, count, at);
    for (uint32_t i = 0; i < count && !decimal; i++) {
        const bool negative = sign_at != NO_SIGN && is_negative(names[i].path + sign_at);
        names[i].value = negative ? (double)strtoll(names[i].path + sign_at, NULL, 10) : 0;
    }
    qsort(names, count, sizeof *names, compare_names);
    *gaps = (dlpc_frame_gaps){0};
    for (uint32_t i = 0; i < count; i++) {
        paths[i] = names[i].path;
        const uint64_t gap = !i        ? 0
                             : decimal ? steps_between(names, count, i)
                                       : frames_between(paths[i - 1], paths[i], sign_at);
        gaps->first = gap && !gaps->missing ? i : gaps->first;
        gaps->missing += gap;
    }
    free(names);
    return DLPC_OK;
}
