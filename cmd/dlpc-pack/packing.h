/* What pack and build share: running a job, and printing its result. */
#ifndef CMD_PACKING_H
#define CMD_PACKING_H

#include "command.h"

enum {
    PACKING_SCOPES = DLPC_SCOPE_JOB | DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP | DLPC_SCOPE_IMAGE |
                     DLPC_SCOPE_RUN | DLPC_SCOPE_PART
};

extern const command_option packing_options[];

dlpc_status run_job(const invocation *call, dlpc_job *job, dlpc_error *error);

#endif
