#include "base/error.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

void dlpc_warn(dlpc_observer *observer, const char *format, ...)
{
    if (!observer || !observer->warn)
        return;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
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
