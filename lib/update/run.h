/* One run of dlpc_update(), as its parts see it. */
#ifndef DLPC_UPDATE_RUN_H
#define DLPC_UPDATE_RUN_H

#include "update/changes.h"

typedef struct dlpc_update_run {
    const dlpc_image *image;
    const dlpc_update_request *request;
    const dlpc_job_clip *clip; /* or NULL */
    dlpc_observer *observer;
    dlpc_update_result *result;
    dlpc_changes changes;
} dlpc_update_run;

#endif
