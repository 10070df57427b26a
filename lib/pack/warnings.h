/* Warnings about a job as a whole. */
#ifndef DLPC_PACK_WARNINGS_H
#define DLPC_PACK_WARNINGS_H

#include "dlpc/error.h"
#include "dlpc/job.h"

void dlpc_warn_of_job(const dlpc_job *job, dlpc_observer *observer);

#endif
