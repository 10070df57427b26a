#include "source/series.h"

#include "base/counter.h"
#include "base/error.h"
#include "base/paths.h"
#include "base/text.h"
#include "source/frame_order.h"

#include <libavutil/avstring.h>
#include <libavutil/common.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_COUNTER_DIGITS = 3 /* a padded number of two digits may be a month or an hour */
};

/* Files of one shape, in the order of their names. */
typedef struct shape_group {
    dlpc_series_file *files;
    uint32_t count;
    size_t head_bytes; /* before the first number that varies */
    size_t tail_bytes; /* after the last number that varies */
} shape_group;

typedef enum frame_counter {
    ALL_NUMBERS, /* they count together, as in a time of day or in shot2_001 */
    FIRST_NUMBER,
    LAST_NUMBER,
} frame_counter;

/* A number takes its sign and its fraction with it. No name holds a slash. */
static char *shape_of(const char *name)
{
    char *shape = av_strdup(name);
    char *out = shape;
    for (const char *at = name; shape && *at; at++) {
        const bool in_number = out > shape && out[-1] == '/';
        if ((*at == '-' && av_isdigit(at[strspn(at, "-")])) ||
            (in_number && (*at == '.' || *at == ',') && av_isdigit(at[1])))
            continue;
        if (!av_isdigit(*at))
            *out++ = dlpc_lower(*at);
        else if (!in_number || at[-1] == '-')
            *out++ = '/';
    }
    if (shape)
        *out = '\0';
    return shape;
}

static int compare_series(const dlpc_series_file *a, const dlpc_series_file *b)
{
    const int order = strcmp(a->shape, b->shape);
    return order || !a->variant ? order : strcmp(a->variant, b->variant);
}

static int compare_files(const void *left, const void *right)
{
    const dlpc_series_file *a = left;
    const dlpc_series_file *b = right;
    const int order = compare_series(a, b);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

static int compare_paths(const void *left, const void *right)
{
    return dlpc_compare_by_number(*(char *const *)left, *(char *const *)right);
}

static size_t shared_tail_bytes(const char *a, const char *b)
{
    const char *a_end = a + strlen(a);
    const char *a_at = a_end;
    for (const char *b_at = b + strlen(b);
         a_at > a && b_at > b && dlpc_lower(a_at[-1]) == dlpc_lower(b_at[-1]); b_at--)
        a_at--;
    return (size_t)(a_end - a_at) - strspn(a_at, DLPC_DIGITS);
}

static shape_group group_at(dlpc_series_file *files, uint32_t most)
{
    shape_group group = {files, 1, strlen(files->name), strlen(files->name)};
    for (; group.count < most && !strcmp(files->shape, files[group.count].shape); group.count++) {
        const char *name = files[group.count].name;
        group.head_bytes = FFMIN(group.head_bytes, dlpc_shared_bytes(files->name, name));
        group.tail_bytes = FFMIN(group.tail_bytes, shared_tail_bytes(files->name, name));
    }
    return group;
}

static const char *number_of(const shape_group *group, uint32_t index, frame_counter which)
{
    const char *name = group->files[index].name;
    if (which == FIRST_NUMBER)
        return name + group->head_bytes;
    const char *at = name + strlen(name) - group->tail_bytes;
    while (at > name && av_isdigit(at[-1]))
        at--;
    return at;
}

typedef struct number_label {
    char word[16]; /* the letters before a number; empty if there are none */
} number_label;

static number_label label_of(const shape_group *group, frame_counter which)
{
    const char *name = group->files->name;
    const char *end = number_of(group, 0, which);
    end -= end > name && strchr("_-. ", end[-1]);
    const char *start = end;
    while (start > name && av_tolower(start[-1]) >= 'a' && av_tolower(start[-1]) <= 'z')
        start--;
    number_label label;
    snprintf(label.word, sizeof label.word, "%.*s", (int)(end - start), start);
    return label;
}

static bool is_alternative(const shape_group *group, frame_counter which)
{
    const number_label label = label_of(group, which);
    return dlpc_is_one_of(label.word, "v,ver,version,take,cam,camera,pass,layer");
}

/* render1_001 and render2_001 may be two exports of one clip, but shots follow one another. */
static bool may_be_alternative(const shape_group *group)
{
    const number_label label = label_of(group, FIRST_NUMBER);
    const char *counter = number_of(group, 0, LAST_NUMBER);
    return *label.word &&
           !dlpc_is_one_of(label.word, "s,sc,scene,sh,shot,seq,sequence,part,chapter") &&
           *counter == '0' && strspn(counter, DLPC_DIGITS) >= LEAST_COUNTER_DIGITS &&
           strtoll(number_of(group, 1, LAST_NUMBER), NULL, 10) - 1 == strtoll(counter, NULL, 10);
}

static bool is_other_size(const shape_group *group, uint32_t index, const dlpc_settings *settings)
{
    return dlpc_files_differ_in_size(group->files->path, group->files[index].path, settings);
}

static uint32_t count_first_numbers(const shape_group *group)
{
    uint32_t values = 1;
    for (uint32_t i = 1; i < group->count; i++)
        values += strtoll(number_of(group, i, FIRST_NUMBER), NULL, 10) !=
                  strtoll(number_of(group, i - 1, FIRST_NUMBER), NULL, 10);
    return values;
}

/* As in f001_1, f001_2, f002_1 and so on: each of `frames` numbers has a few files. */
static bool has_passes(const shape_group *group, uint32_t frames)
{
    for (uint32_t i = 0; i < group->count; i++) {
        const char *number = number_of(group, i, FIRST_NUMBER);
        if (strchr(".,", number[strspn(number, DLPC_DIGITS)])) /* a decimal fraction */
            return false;
    }
    const char *first = number_of(group, 0, FIRST_NUMBER);
    const size_t digits = strspn(first, DLPC_DIGITS);
    const size_t pass_digits = strspn(number_of(group, 0, LAST_NUMBER), DLPC_DIGITS);
    const bool padded = *first == '0' && digits >= LEAST_COUNTER_DIGITS && pass_digits < digits;
    return group->count / frames < frames &&
           (padded || (pass_digits == 1 && group->count % frames == 0));
}

/* For names in which several numbers vary. */
static frame_counter choose_counter(const shape_group *group, const dlpc_settings *settings)
{
    const uint32_t first_numbers = count_first_numbers(group);
    if (first_numbers == group->count)
        return ALL_NUMBERS;
    if (is_alternative(group, FIRST_NUMBER))
        return LAST_NUMBER;
    if (has_passes(group, first_numbers) || is_alternative(group, LAST_NUMBER) ||
        is_other_size(group, 1, settings))
        return FIRST_NUMBER;
    return may_be_alternative(group) || is_other_size(group, group->count - 1, settings)
               ? LAST_NUMBER
               : ALL_NUMBERS;
}

/* Whether the names begin to differ after a decimal point, where 04 and 4 are not one number. */
static bool varies_in_fraction(const shape_group *group)
{
    const char *name = group->files->name;
    const size_t at = group->head_bytes;
    return at > 1 && strchr(".,", name[at - 1]) && av_isdigit(name[at - 2]);
}

/* The digits that f001 has beside f1, or SIZE_MAX if no number occurs twice. */
static size_t clashing_width(const shape_group *group)
{
    if (varies_in_fraction(group))
        return SIZE_MAX;
    size_t width = 0;
    bool repeats = false;
    for (uint32_t i = 0; i < group->count; i++) {
        const char *number = number_of(group, i, FIRST_NUMBER);
        width = *number == '0' ? FFMAX(width, strspn(number, DLPC_DIGITS)) : width;
        repeats |= i && strtoll(number, NULL, 10) ==
                            strtoll(number_of(group, i - 1, FIRST_NUMBER), NULL, 10);
    }
    return repeats ? width : SIZE_MAX;
}

static dlpc_status split_group(const shape_group *group, const dlpc_settings *settings,
                               dlpc_error *error)
{
    bool several = false;
    for (uint32_t i = 0; i < group->count; i++) {
        const char *first = number_of(group, i, FIRST_NUMBER);
        several |= number_of(group, i, LAST_NUMBER) > first + (*first == '-');
    }
    const frame_counter counter = several ? choose_counter(group, settings) : FIRST_NUMBER;
    const size_t width = several ? 0 : clashing_width(group);
    for (uint32_t i = 0; i < group->count && counter != ALL_NUMBERS && width != SIZE_MAX; i++) {
        dlpc_series_file *file = &group->files[i];
        const char *number = number_of(group, i, counter);
        const size_t digits = strspn(number, DLPC_DIGITS);
        file->variant = av_asprintf("%.*s/%d/%s", (int)(number - file->name), file->name,
                                    digits >= width, number + digits);
        if (!file->variant)
            return dlpc_out_of_memory(error);
    }
    qsort(group->files, group->count, sizeof *group->files, compare_files);
    return DLPC_OK;
}

static void measure_series(const dlpc_series_list *series)
{
    dlpc_series_file *files = series->files;
    for (uint32_t i = 0; i < series->count; i++) {
        files[i].series = i && !compare_series(&files[i - 1], &files[i]) ? files[i - 1].series : i;
        files[files[i].series].length++;
    }
    for (uint32_t i = 0; i < series->count; i++)
        files[i].length = files[files[i].series].length;
}

dlpc_status dlpc_series_find(dlpc_series_list *series, dlpc_file_list *list,
                             const dlpc_settings *settings, dlpc_error *error)
{
    qsort((void *)list->paths, list->count, sizeof *list->paths, compare_paths);
    dlpc_series_file *files = series->files = calloc(list->count, sizeof *files);
    if (!files)
        return dlpc_out_of_memory(error);
    series->count = list->count;
    for (uint32_t i = 0; i < list->count; i++) {
        const char *name = dlpc_last_name(list->paths[i]);
        files[i] = (dlpc_series_file){list->paths[i], name, shape_of(name), .place = i};
        if (!files[i].shape)
            return dlpc_out_of_memory(error);
    }
    qsort(files, list->count, sizeof *files, compare_files);
    for (uint32_t i = 0; i < list->count;) {
        const shape_group group = group_at(files + i, list->count - i);
        if (group.count > 1 && strchr(files[i].shape, '/'))
            DLPC_TRY(split_group(&group, settings, error));
        i += group.count;
    }
    measure_series(series);
    return DLPC_OK;
}

void dlpc_series_free(dlpc_series_list *series)
{
    for (uint32_t i = 0; i < series->count; i++) {
        av_free(series->files[i].shape);
        av_free(series->files[i].variant);
    }
    free(series->files);
    *series = (dlpc_series_list){0};
}

static bool fits_only(const dlpc_series_list *series, uint32_t wanted, const char *pattern)
{
    for (const dlpc_series_file *file = series->files; file < series->files + series->count; file++)
        if (dlpc_fits_counter(pattern, file->name, true) != (file->series == wanted))
            return false;
    return true;
}

/* Each number in the first and the last name is tried as the counter. */
bool dlpc_series_pattern(const dlpc_series_list *series, const dlpc_series_file *first,
                         char *pattern, size_t bytes)
{
    const char *const names[] = {first->name, first[first->length - 1].name};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        for (const char *at = strpbrk(names[i], DLPC_DIGITS); at; at = strpbrk(at, DLPC_DIGITS)) {
            const int before = (int)(at - names[i]);
            const size_t digits = strspn(at, DLPC_DIGITS);
            at += digits;
            snprintf(pattern, bytes, "%.*s%%d%s", before, names[i], at);
            if (digits == 1 && fits_only(series, first->series, pattern))
                return true;
            snprintf(pattern, bytes, "%.*s%%0%zud%s", before, names[i], digits, at);
            if (fits_only(series, first->series, pattern))
                return true;
        }
    return false;
}
