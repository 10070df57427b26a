/* Chooses the frames among a folder's pictures: its longest series, and what belongs with that. */
#include "base/counter.h"
#include "base/error.h"
#include "base/paths.h"
#include "source/frame_order.h"
#include "source/series.h"

#include <libavutil/avstring.h>
#include <libavutil/bprint.h>
#include <libavutil/common.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS "_-. ("
#define SAFE_IN_SHELL DLPC_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ%+,-./:=@_"

enum {
    LEAST_RIVAL_FILES = 3, /* or half as many as the longest series has */
    MAX_COUNT_JUMP = 100,  /* from the last frame to a file of another name that follows it */
    MAX_NAMED = 8,         /* files or series in a message */
    MAX_LIST_BYTES = 1400, /* of those, so that the message is not cut */
};

typedef struct choice {
    const dlpc_input_request *request;
    dlpc_file_list *list; /* in the order of names */
    dlpc_series_list series;
    const dlpc_series_file *longest; /* its first file */
    bool *left_out;                  /* by place in the list */
} choice;

/* The name without its extension. What follows the dot in shot.0010 is none. */
static size_t stem_bytes(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && !av_isdigit(dot[1]) ? (size_t)(dot - name) : strlen(name);
}

static long long last_number(const char *name)
{
    const char *at = name + stem_bytes(name);
    while (at > name && !av_isdigit(at[-1]))
        at--;
    while (at > name && av_isdigit(at[-1]))
        at--;
    return av_isdigit(*at) ? strtoll(at, NULL, 10) : -1;
}

static const char *name_at(const choice *self, uint32_t place)
{
    return dlpc_last_name(self->list->paths[place]);
}

/* As in intro_1, intro_2, loop_3, loop_4: one count runs through all the names. */
static bool counts_throughout(const choice *self)
{
    for (uint32_t i = 1; i < self->list->count; i++) {
        const long long before = last_number(name_at(self, i - 1));
        if (before < 0 || last_number(name_at(self, i)) - 1 != before)
            return false;
    }
    return true;
}

/* Whether the first difference between the names is the value of a number. */
static bool differ_by_number(const char *a, const char *b)
{
    const size_t at = dlpc_shared_bytes(a, b);
    return av_isdigit(a[at]) && av_isdigit(b[at]) &&
           strtoull(a + at, NULL, 10) != strtoull(b + at, NULL, 10);
}

/* What `name` adds to the stem of `other`, or NULL. */
static const char *addition_to(const char *name, const char *other)
{
    const size_t bytes = stem_bytes(other);
    return bytes <= stem_bytes(name) && !av_strncasecmp(name, other, bytes) ? name + bytes : NULL;
}

/* An animator puts f2a between f2 and f3. */
static bool is_inbetween(const char *name, const char *before)
{
    const char *rest = addition_to(name, before);
    return rest && *rest >= 'a' && *rest <= 'z' && rest[1] == '.';
}

static bool says_copy(const char *text)
{
    const char *word = text ? av_stristr(text, "copy") : NULL;
    return word && strchr(SEPARATORS DLPC_DIGITS ")", word[strlen("copy")]);
}

/* An editor names duplicated artboards a, a copy, a copy 2 and so on. */
static bool is_run_of_copies(const choice *self)
{
    for (uint32_t i = 1; i < self->list->count; i++)
        if (!says_copy(addition_to(name_at(self, i), name_at(self, 0))))
            return false;
    return self->list->count >= LEAST_RIVAL_FILES;
}

/* The same picture in another format, or as a file manager names its copy. But a (2) is the
 * frame after a. */
static bool is_copy(const char *name, const char *before)
{
    const char *rest = addition_to(name, before);
    return rest && (rest == name + stem_bytes(name) || says_copy(rest) ||
                    (av_strstart(rest, " (", NULL) && last_number(before) >= 0));
}

/* logo.png is the frame before logo-1.png, unless its size is another. */
static bool is_unnumbered_first(const choice *self, const dlpc_series_file *file)
{
    const char *first = self->longest->name;
    const char *rest = addition_to(first, file->name);
    return rest && av_isdigit(rest[strspn(rest, SEPARATORS)]) &&
           !av_strcasecmp(first + stem_bytes(first), file->name + stem_bytes(file->name)) &&
           !dlpc_files_differ_in_size(file->path, self->longest->path, self->request->settings);
}

static bool is_rival(const choice *self, const dlpc_series_file *file)
{
    return file->length > 1 && strchr(file->shape, '/') &&
           (file->length >= LEAST_RIVAL_FILES || 2 * file->length >= self->longest->length);
}

/* Beside 001 to 005, the numbers of 64x64 and 1920x1080 count no frames: they are padded otherwise,
 * or lie far beyond the last. Each file of another name may take a step of the count. */
static bool is_outside_count(const choice *self, const dlpc_series_file *file)
{
    const dlpc_series_file *frames = self->longest;
    const char *last = frames[frames->length - 1].name;
    const size_t at = dlpc_shared_bytes(file->name, last);
    if (frames->length < 2 || at != dlpc_shared_bytes(frames->name, last))
        return false;
    const size_t digits = strspn(last + at, DLPC_DIGITS);
    if (last[at] == '0' && digits > 1 && strspn(file->name + at, DLPC_DIGITS) != digits)
        return true;
    const double end = (double)strtoull(last + at, NULL, 10);
    const double span = end - (double)strtoull(frames->name + at, NULL, 10);
    const double others = (self->series.count - frames->length) * span / (frames->length - 1);
    return (double)strtoull(file->name + at, NULL, 10) > end + others + MAX_COUNT_JUMP;
}

/* Another series belongs if it only fills numbers that the longest leaves free, as 01_intro does
 * before 02_logo and 03_logo. */
static bool belongs(const choice *self, const dlpc_series_file *first)
{
    const dlpc_series_file *frames = self->longest;
    if (first == frames)
        return true;
    if (!strcmp(first->shape, frames->shape))
        return false;
    if (first->length == 1 && first->place < frames->place && is_unnumbered_first(self, first))
        return true;
    if (!is_rival(self, first) && is_outside_count(self, first))
        return false;
    uint32_t next = 0;
    for (const dlpc_series_file *file = first; file < first + first->length; file++) {
        while (next < frames->length && frames[next].place < file->place)
            next++;
        const char *before = next ? frames[next - 1].name : NULL;
        if (before && !differ_by_number(file->name, before) &&
            (is_rival(self, first) || !is_inbetween(file->name, before)))
            return false;
        if (next < frames->length && !differ_by_number(file->name, frames[next].name))
            return false;
    }
    return true;
}

static const dlpc_series_file *find_longest(const dlpc_series_list *series)
{
    const dlpc_series_file *best = NULL;
    for (const dlpc_series_file *file = series->files; file < series->files + series->count;
         file += file->length)
        if (strchr(file->shape, '/') &&
            (!best || file->length > best->length ||
             (file->length == best->length && file->place < best->place)))
            best = file;
    return best;
}

static void print_choice(AVBPrint *text, const choice *self, const dlpc_series_file *first)
{
    char pattern[PATH_MAX];
    const size_t folder_bytes = FFMIN((size_t)(first->name - first->path), sizeof pattern - 1);
    memcpy(pattern, first->path, folder_bytes);
    if (!dlpc_series_pattern(&self->series, first, pattern + folder_bytes,
                             sizeof pattern - folder_bytes)) {
        av_bprintf(text, "the %u files like %s, moved to a folder of their own", first->length,
                   first->name);
        return;
    }
    const bool plain = !pattern[strspn(pattern, SAFE_IN_SHELL)];
    av_bprintf(text, "%s%s", plain ? "" : "'", *pattern == '-' ? "./" : "");
    for (const char *at = pattern; *at; at++)
        av_bprintf(text, *at == '\'' ? "'\\''" : "%c", *at);
    av_bprintf(text, "%s (%u files)", plain ? "" : "'", first->length);
}

static dlpc_status refuse_rivals(const choice *self, dlpc_error *error)
{
    AVBPrint text;
    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    print_choice(&text, self, self->longest);
    uint32_t count = 1;
    const dlpc_series_list *series = &self->series;
    for (const dlpc_series_file *file = series->files; file < series->files + series->count;
         file += file->length)
        if (file != self->longest && is_rival(self, file) && count++ < MAX_NAMED &&
            text.len < MAX_LIST_BYTES) {
            av_bprintf(&text, " or ");
            print_choice(&text, self, file);
        }
    dlpc_error_set(error, DLPC_BAD_INPUT,
                   "it holds %u sequences; give one of them in its place: %s", count, text.str);
    av_bprint_finalize(&text, NULL);
    return DLPC_BAD_INPUT;
}

static dlpc_status mark_strays(const choice *self, dlpc_error *error)
{
    const dlpc_series_list *series = &self->series;
    uint32_t strays = 0;
    for (const dlpc_series_file *file = series->files; file < series->files + series->count;
         file += file->length) {
        if (belongs(self, file))
            continue;
        if (is_rival(self, file))
            return refuse_rivals(self, error);
        for (uint32_t i = 0; i < file->length; i++)
            self->left_out[file[i].place] = true;
        strays += file->length;
    }
    /* Where most pictures are in no sequence, the folder is a set of slides. */
    if (2 * strays > series->count || series->count - strays < 2)
        memset(self->left_out, 0, series->count * sizeof *self->left_out);
    return DLPC_OK;
}

static void mark_copies(const choice *self)
{
    const dlpc_series_list *series = &self->series;
    for (const dlpc_series_file *file = series->files; file < series->files + series->count; file++)
        if (file->place && !self->left_out[file->place - 1] &&
            (!self->longest || self->longest->length == 1 || file->series != self->longest->series))
            self->left_out[file->place] |= is_copy(file->name, name_at(self, file->place - 1));
}

static void drop_marked(const choice *self)
{
    dlpc_file_list *list = self->list;
    char names[MAX_LIST_BYTES] = "";
    uint32_t kept = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        if (!self->left_out[i]) {
            list->paths[kept++] = list->paths[i];
            continue;
        }
        if (i - kept < MAX_NAMED)
            av_strlcatf(names, sizeof names, "%s%s", *names ? ", " : "", name_at(self, i));
        av_free(list->paths[i]);
    }
    if (kept < list->count)
        dlpc_warn(
            self->request->observer, DLPC_WARN_SKIPPED_FILES,
            "%s: skipped %s, as not part of the sequence (%u skipped in all); give each frame "
            "a number of its own, and move other pictures away",
            self->request->path, names, list->count - kept);
    list->count = kept;
}

static dlpc_status choose(choice *self, dlpc_error *error)
{
    DLPC_TRY(dlpc_series_find(&self->series, self->list, self->request->settings, error));
    if (counts_throughout(self) || is_run_of_copies(self))
        return DLPC_OK;
    self->longest = find_longest(&self->series);
    if (self->longest)
        DLPC_TRY(mark_strays(self, error));
    mark_copies(self);
    drop_marked(self);
    return DLPC_OK;
}

dlpc_status dlpc_choose_sequence(dlpc_file_list *list, const dlpc_input_request *request,
                                 dlpc_error *error)
{
    choice self = {request, list, .left_out = calloc(list->count, sizeof *self.left_out)};
    const dlpc_status status = self.left_out ? choose(&self, error) : dlpc_out_of_memory(error);
    dlpc_series_free(&self.series);
    free(self.left_out);
    return status;
}
