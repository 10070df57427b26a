/* The lowest layers of settings: defaults, a built-in part, and the user's preset file. */
#ifndef DLPC_CONFIG_PRESET_H
#define DLPC_CONFIG_PRESET_H

#include "config/document.h"
#include "config/layer.h"

/* The text that a draft's origins point into. Start from {0}, and free it after the draft's use. */
typedef struct dlpc_presets {
    dlpc_ini built_in;
    dlpc_document file;
} dlpc_presets;

/* `path` is the preset file, or NULL. The part comes from the options, else from a preset that
 * they name, else from `project`, which may be NULL, else from the project's preset. */
dlpc_status dlpc_draft_start(dlpc_draft *draft, dlpc_presets *presets, const char *path,
                             const dlpc_layer *options, const dlpc_layer *project,
                             const char *project_path, dlpc_error *error);
void dlpc_presets_free(dlpc_presets *presets);

/* Images and presets from release 1.0.0 give only the upper thermal limit, and those from 1.1.0 no
 * least switch time. If they name a built-in part, this takes the missing limits from it. */
void dlpc_complete_thermal_limits(dlpc_settings *settings);

/* Whether a section's heading is one of those that only group keys for the reader. */
bool dlpc_is_plain_heading(const char *heading);

#endif
