/* Counts a run's warnings on their way to the caller, for the `strict` setting. */
#ifndef DLPC_PACK_STRICT_H
#define DLPC_PACK_STRICT_H

#include "dlpc/error.h"
#include "dlpc/job.h"

typedef struct dlpc_strict {
    dlpc_observer observer; /* give this to everything that may warn */
    dlpc_observer *callers;
    uint32_t warnings;
    char first[1024];
} dlpc_strict;

/* `callers` may be NULL. */
dlpc_strict dlpc_strict_over(dlpc_observer *callers);

/* Fails with DLPC_BAD_INPUT if the job is strict and anything has warned. */
dlpc_status dlpc_strict_check(const dlpc_strict *strict, const dlpc_job *job, dlpc_error *error);

#endif
