/* What every command that takes --preset has to say about it. */
#ifndef CMD_PRESETS_H
#define CMD_PRESETS_H

#include "command.h"

/* Only the last --preset counts. This notes each earlier one, and `replaced`, which is a project's
 * own or NULL, unless the last is that file or includes it. */
void note_dropped_presets(const invocation *call, const char *replaced,
                          const dlpc_path_list *includes);

/* For a command that makes no job: gives those notes, and refuses an output that would replace a
 * file that the preset includes. */
dlpc_status check_presets(const invocation *call, dlpc_error *error);

#endif
