#include "console.h"

#include "print/print.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    BAR_COLUMNS = 24,
    FIGURES_COLUMNS = 26, /* beside the bar */
    REDRAW_MS = 100,
};

/* Messages, one after another, each with its terminator. */
typedef struct message_list {
    char *text;
    size_t bytes;
    bool incomplete; /* memory ran out */
} message_list;

static bool bar_shown;
static bool is_quiet;
static bool is_verbose;
static message_list warnings;
static message_list notes;

static void keep(message_list *list, const char *message)
{
    const size_t bytes = strlen(message) + 1;
    char *text = realloc(list->text, list->bytes + bytes);
    list->incomplete |= !text;
    if (!text)
        return;
    memcpy(text + list->bytes, message, bytes);
    list->text = text;
    list->bytes += bytes;
}

void console_clear(void)
{
    if (bar_shown)
        fputs("\r\033[K", stderr);
    bar_shown = false;
}

static void print_message(const char *kind, const char *message)
{
    console_clear();
    fprintf(stderr, "dlpc-pack: %s", kind);
    for (const char *line = message; line;) {
        const char *end = strchr(line, '\n');
        print_text_cut(stderr, line, end ? (size_t)(end - line) : SIZE_MAX);
        fputc('\n', stderr);
        line = end ? end + 1 : NULL;
    }
}

static void warn(dlpc_observer *self, const char *message)
{
    (void)self;
    keep(&warnings, message);
    if (!is_quiet)
        print_message("warning: ", message);
}

/* A new task is drawn at once. */
static bool is_time_to_draw(const char *task)
{
    static char drawn_task[64]; /* its start */
    static int64_t drawn_ms;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const int64_t now_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    if (bar_shown && strncmp(task, drawn_task, sizeof drawn_task - 1) == 0 &&
        now_ms - drawn_ms < REDRAW_MS)
        return false;
    drawn_ms = now_ms;
    snprintf(drawn_task, sizeof drawn_task, "%s", task);
    return true;
}

static void progress(dlpc_observer *self, const char *task, uint64_t done, uint64_t total)
{
    (void)self;
    const bool complete = total && done >= total;
    if (complete)
        console_clear();
    if (complete || !is_time_to_draw(task))
        return;
    /* A line that wraps could not be drawn over. */
    struct winsize window = {0};
    const int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    const int bar = columns >= 70 ? BAR_COLUMNS : 0;
    fputc('\r', stderr);
    print_text_cut(stderr, task,
                   (size_t)(columns > FIGURES_COLUMNS ? columns - bar - FIGURES_COLUMNS : 0));
    if (total && bar) {
        const int filled = (int)(bar * (double)done / (double)total);
        fprintf(stderr, " [%.*s%*s]", filled, "########################", bar - filled, "");
    }
    if (total)
        fprintf(stderr, " %3d%%\033[K", (int)(100 * (double)done / (double)total));
    else
        fprintf(stderr, " %llu\033[K", (unsigned long long)done);
    bar_shown = true;
}

dlpc_observer *console_observer(bool quiet, bool verbose)
{
    static dlpc_observer observer;
    const char *terminal = getenv("TERM");
    const bool draws = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    is_quiet = quiet;
    is_verbose = verbose;
    observer.warn = warn;
    observer.progress = quiet || !draws ? NULL : progress;
    return &observer;
}

bool console_is_verbose(void)
{
    return is_verbose;
}

void console_note(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    keep(&notes, message);
}

void console_print_notes(void)
{
    for (size_t at = 0; at < notes.bytes; at += strlen(notes.text + at) + 1) {
        fputs(at ? "Note: " : "\nNote: ", stdout);
        print_text(stdout, notes.text + at);
        putchar('\n');
    }
    console_drop_notes();
}

void console_drop_notes(void)
{
    notes.bytes = 0;
}

static json_t *warning_json(const char *message)
{
    size_t bytes = 0;
    const char *name = dlpc_warning_name(dlpc_warning_of(message, &bytes));
    char *text = strndup(message, bytes);
    json_t *object =
        text ? json_pack("{ss so}", "name", name, "message", dlpc_json_text(text)) : NULL;
    free(text);
    return object;
}

static json_t *list_json(const message_list *list, json_t *(*item)(const char *message))
{
    json_t *array = list->incomplete ? NULL : json_array();
    for (size_t at = 0; at < list->bytes; at += strlen(list->text + at) + 1)
        array = dlpc_json_appended(array, item(list->text + at));
    return array;
}

json_t *console_messages_json(void)
{
    return json_pack("{so so}", "warnings", list_json(&warnings, warning_json), "notes",
                     list_json(&notes, dlpc_json_text));
}

bool is_standard_output(const char *path)
{
    struct stat named;
    struct stat output;
    /* A file and the summary may both go to /dev/null. */
    return strcmp(path, "/dev/null") != 0 && stat(path, &named) == 0 &&
           fstat(STDOUT_FILENO, &output) == 0 && named.st_dev == output.st_dev &&
           named.st_ino == output.st_ino;
}

void console_error(const char *message)
{
    print_message("", message);
    for (size_t at = 0; at < notes.bytes; at += strlen(notes.text + at) + 1)
        print_message("note: ", notes.text + at);
}
