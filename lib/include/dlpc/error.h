/* How the library reports: one error type going up, and an observer for everything else.
 * The library never prints and never exits. */
#ifndef DLPC_ERROR_H
#define DLPC_ERROR_H

#include <stdint.h>

/* The values are the program's exit codes. */
typedef enum dlpc_status {
    DLPC_OK = 0,
    DLPC_BAD_INPUT = 1, /* also a damaged image, and too little memory */
    DLPC_BAD_USAGE = 2,
    DLPC_NO_FIT = 3, /* the flash or the timing */
    DLPC_CANNOT_WRITE = 4,
} dlpc_status;

typedef struct dlpc_error {
    dlpc_status status;
    char message[2048]; /* the file, the cause and the fix */
} dlpc_error;

/* Embed this as the first member of your own state. Either function may be NULL, and so may any
 * pointer to an observer. Calls may come from any thread, but never two at once. */
typedef struct dlpc_observer {
    void (*warn)(struct dlpc_observer *self, const char *message);
    /* `total` is an estimate, and 0 when unknown. */
    void (*progress)(struct dlpc_observer *self, const char *task, uint64_t done, uint64_t total);
} dlpc_observer;

/* For the message of a signal handler that then ends the process: the name of the source that was
 * read last, if it is still open, or else NULL. */
const char *dlpc_source_in_use(void);

#if defined(__GNUC__)
#define DLPC_PRINTF(string, first) __attribute__((format(printf, string, first)))
#else
#define DLPC_PRINTF(string, first)
#endif

void dlpc_error_set(dlpc_error *error, dlpc_status status, const char *format, ...)
    DLPC_PRINTF(3, 4);

/* Fills `error` and yields `code`, for `return dlpc_fail(...)`. A macro, so that static analysis
 * sees the value; `code` is evaluated twice. */
#define dlpc_fail(error, code, ...) (dlpc_error_set((error), (code), __VA_ARGS__), (code))

#endif
