#include "base/error.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    WARNING_NAME_BYTES = 32
};

static pthread_mutex_t observer_lock = PTHREAD_MUTEX_INITIALIZER;

void dlpc_error_set(dlpc_error *error, dlpc_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void dlpc_error_prefix(dlpc_error *error, const char *format, ...)
{
    const dlpc_error cause = *error;
    char context[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    dlpc_error_set(error, cause.status, "%s: %s", context, cause.message);
}

void dlpc_warn(dlpc_observer *observer, dlpc_warning warning, const char *format, ...)
{
    if (!observer || !observer->warn)
        return;
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char message[sizeof text + WARNING_NAME_BYTES];
    snprintf(message, sizeof message, "%s [%s]", text, dlpc_warning_name(warning));
    pthread_mutex_lock(&observer_lock);
    observer->warn(observer, message);
    pthread_mutex_unlock(&observer_lock);
}

void dlpc_progress(dlpc_observer *observer, const char *task, uint64_t done, uint64_t total)
{
    if (!observer || !observer->progress)
        return;
    pthread_mutex_lock(&observer_lock);
    observer->progress(observer, task, done, total);
    pthread_mutex_unlock(&observer_lock);
}
