#include "source/frame_order.h"

#include "base/error.h"
#include "base/paths.h"

#include <libavutil/avstring.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct frame_name {
    char *path;

    int64_t negative; /* the frame's number if that is below 0, and otherwise 0 */
} frame_name;

static bool is_negative(const char *text)
{
    return text[0] == '-' && av_isdigit(text[1]);
}

/* The length of two paths' common prefix, without the digits at the prefix's end. */
static size_t shared_bytes(const char *a, const char *b)
{
    size_t at = 0;
    while (a[at] && a[at] == b[at])
        at++;
    while (at && av_isdigit(a[at - 1]))
        at--;
    return at;
}

size_t dlpc_find_sign(char *const *paths, uint32_t count)
{
    const char *first = paths[0];
    size_t at = strlen(first);
    for (uint32_t i = 1; i < count; i++) {
        const size_t shared = shared_bytes(first, paths[i]);
        at = shared < at ? shared : at;
    }
    /* A hyphen that all the names have is a sign only if another separator comes before it. */
    if (at && first[at - 1] == '-' && (at == 1 || strchr("/._-", first[at - 2])))
        return at - 1;
    for (uint32_t i = 0; i < count; i++)
        if (av_isdigit(paths[i][at]))
            return at;
    return DLPC_NO_SIGN;
}

static int compare_names(const void *left, const void *right)
{
    const frame_name *a = left;
    const frame_name *b = right;
    if (a->negative != b->negative)
        return a->negative < b->negative ? -1 : 1;
    return dlpc_compare_by_number(a->path, b->path);
}

static frame_name describe(char *path, size_t sign_at)
{
    const bool negative = sign_at != DLPC_NO_SIGN && is_negative(path + sign_at);
    return (frame_name){path, negative ? strtoll(path + sign_at, NULL, 10) : 0};
}

dlpc_status dlpc_sort_frames(char **paths, uint32_t count, size_t sign_at, dlpc_error *error)
{
    frame_name *names = calloc(count, sizeof *names);
    if (!names)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < count; i++)
        names[i] = describe(paths[i], sign_at);
    qsort(names, count, sizeof *names, compare_names);
    for (uint32_t i = 0; i < count; i++)
        paths[i] = names[i].path;
    free(names);
    return DLPC_OK;
}

uint64_t dlpc_frames_between(const char *a, const char *b, size_t sign_at)
{
    const bool negative = sign_at != DLPC_NO_SIGN && is_negative(a + sign_at);
    const size_t at = negative ? sign_at : shared_bytes(a, b);
    if (!negative && (!av_isdigit(a[at]) || !av_isdigit(b[at])))
        return 0;
    char *rest_a = NULL;
    char *rest_b = NULL;
    const int64_t first = strtoll(a + at, &rest_a, 10);
    const int64_t second = strtoll(b + at, &rest_b, 10);
    return second > first && !strcmp(rest_a, rest_b) ? (uint64_t)second - (uint64_t)first - 1 : 0;
}
