/* What pack and build share: running a job, and printing its result. */
#ifndef CMD_PACKING_H
#define CMD_PACKING_H

#include "command.h"

enum {
    PACKING_SCOPES = DLPC_SCOPE_JOB | DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP | DLPC_SCOPE_IMAGE |
                     DLPC_SCOPE_RUN | DLPC_SCOPE_PART
};

/* clang-format off */
#define PACKING_OPTIONS \
    {"dump-png", "DIR", "After packing, write previews into this folder"}, \
    {"manifest", "FILE", "Write JSON with the versions, the settings and each file's SHA-256"}, \
    {"depfile", "FILE", "Write the image's inputs as a rule for make or ninja"}, \
    {"header", "FILE", "Write a C header of clip numbers"}, \
    JSON_OPTION
/* clang-format on */

dlpc_status run_job(const invocation *call, dlpc_job *job, dlpc_error *error);

#endif
