/* Shorthand for reporting, inside the library. */
#ifndef DLPC_BASE_ERROR_H
#define DLPC_BASE_ERROR_H

#include "dlpc/error.h"
#include "dlpc/warning.h"

/* Returns from the calling function unless `call` gives DLPC_OK. */
#define DLPC_TRY(call)                     \
    do {                                   \
        const dlpc_status tried_ = (call); \
        if (tried_ != DLPC_OK)             \
            return tried_;                 \
    } while (0)

static inline dlpc_status dlpc_out_of_memory(dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "out of memory; free some, or use fewer --threads or a smaller source");
}

/* Puts "<context>: " before the message. */
void dlpc_error_prefix(dlpc_error *error, const char *format, ...) DLPC_PRINTF(2, 3);

void dlpc_progress(dlpc_observer *observer, const char *task, uint64_t done, uint64_t total);

#endif
