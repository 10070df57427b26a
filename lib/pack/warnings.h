/* Warnings about a job that can be given before any source is read. */
#ifndef DLPC_PACK_WARNINGS_H
#define DLPC_PACK_WARNINGS_H

#include "dlpc/error.h"
#include "dlpc/job.h"

/* `job` is the checked copy of `asked`. Only `asked` tells which metadata this run sets. */
void dlpc_warn_of_job(const dlpc_job *job, const dlpc_job *asked, dlpc_observer *observer);

#endif
