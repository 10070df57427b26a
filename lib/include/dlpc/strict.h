/* Counts a run's warnings on their way to the caller, for the `strict` setting. Packing and
 * updating do this themselves. */
#ifndef DLPC_STRICT_H
#define DLPC_STRICT_H

#include "dlpc/error.h"

typedef struct dlpc_strict {
    dlpc_observer observer; /* give this to everything that may warn */
    dlpc_observer *callers;
    uint32_t warnings;
    char first[1024];
    uint64_t accepted; /* as in dlpc_settings: these are passed on, but not counted */
} dlpc_strict;

/* `callers` may be NULL. */
dlpc_strict dlpc_strict_over(dlpc_observer *callers);

/* Fails with DLPC_BAD_INPUT if anything has warned. The error begins "<name> <outcome>". */
dlpc_status dlpc_strict_check(const dlpc_strict *strict, const char *name, const char *outcome,
                              dlpc_error *error);

#endif
