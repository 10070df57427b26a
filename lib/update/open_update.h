/* Plans the update of an image in the open format. */
#ifndef DLPC_UPDATE_OPEN_UPDATE_H
#define DLPC_UPDATE_OPEN_UPDATE_H

#include "update/run.h"

/* Owns the bytes that the changes point to. */
typedef struct dlpc_open_update dlpc_open_update;

/* Fills run->changes, and the result's `power_safe` and `clip`. Free after success or failure. */
dlpc_status dlpc_open_update_plan(dlpc_open_update **update, dlpc_update_run *run,
                                  dlpc_error *error);
void dlpc_open_update_free(dlpc_open_update **update);

#endif
