#include "dlpc/strict.h"

#include "dlpc/warning.h"

#include <stdbool.h>
#include <stdio.h>

/* An observer is never called from two threads at once, so these two need no lock. */
static void count_warning(dlpc_observer *observer, const char *message)
{
    dlpc_strict *self = (dlpc_strict *)observer;
    size_t text_bytes = 0;
    const dlpc_warning warning = dlpc_warning_of(message, &text_bytes);
    const bool accepted = warning < DLPC_WARNING_COUNT && self->accepted >> warning & 1;
    if (!accepted && self->warnings++ == 0)
        snprintf(self->first, sizeof self->first, "%s", message);
    if (self->callers && self->callers->warn)
        self->callers->warn(self->callers, message);
}

static void pass_progress(dlpc_observer *observer, const char *task, uint64_t done, uint64_t total)
{
    dlpc_observer *callers = ((dlpc_strict *)observer)->callers;
    if (callers && callers->progress)
        callers->progress(callers, task, done, total);
}

dlpc_strict dlpc_strict_over(dlpc_observer *callers)
{
    return (dlpc_strict){.observer = {count_warning, pass_progress}, .callers = callers};
}

/* The caller may not be showing warnings, so the error repeats the first. */
dlpc_status dlpc_strict_check(const dlpc_strict *strict, const char *name, const char *outcome,
                              dlpc_error *error)
{
    if (!strict->warnings)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "%s %s, because of --strict and %s: %s\n--accept with a warning's name lets "
                     "it pass, once it has been reviewed",
                     name, outcome,
                     strict->warnings > 1 ? "several warnings; the first" : "a warning",
                     strict->first);
}
