/* Settings while they are being gathered: layers of keys from files and options, and where each
 * value came from. */
#ifndef DLPC_CONFIG_LAYER_H
#define DLPC_CONFIG_LAYER_H

#include "config/ini_file.h"
#include "config/table.h"

/* All strings are borrowed. */
typedef struct dlpc_given {
    const char *value; /* NULL: not given */
    const char *path;  /* NULL: an option */
    uint32_t line;
} dlpc_given;

typedef struct dlpc_layer {
    dlpc_given keys[DLPC_MAX_KEYS];
    uint64_t accepted; /* by all its `accept` keys together */
} dlpc_layer;

typedef enum dlpc_key_place {
    DLPC_IN_PRESET,
    DLPC_IN_PROJECT,
    DLPC_IN_CLIP,
} dlpc_key_place;

/* Refuses a key that is unknown, out of place, or repeated in one file. It overrides the same key
 * from another file, as a later layer would. */
dlpc_status dlpc_layer_add_entry(dlpc_layer *layer, const dlpc_ini_entry *entry,
                                 dlpc_key_place place, dlpc_error *error);
dlpc_status dlpc_layer_of_options(dlpc_layer *layer, const dlpc_option *options, dlpc_error *error);

const dlpc_given *dlpc_layer_get(const dlpc_layer *layer, const char *name);

/* Puts the option, or the file, line and key, before the error's message, and sets its status. */
void dlpc_blame(const dlpc_given *given, const char *name, dlpc_error *error);

static inline dlpc_status dlpc_blamed(const dlpc_given *given, const char *name, dlpc_error *error)
{
    dlpc_blame(given, name, error);
    return given->path ? DLPC_BAD_INPUT : DLPC_BAD_USAGE;
}

typedef struct dlpc_draft {
    dlpc_settings settings;
    dlpc_layer origins;
} dlpc_draft;

/* Sets the layer's keys, and no others. */
dlpc_status dlpc_draft_set(dlpc_draft *draft, const dlpc_layer *layer, dlpc_error *error);

/* The same for a user's layer, whose quality overrides the minimum scores of earlier ones, and
 * whose profile brings its own bits unless some were chosen. */
dlpc_status dlpc_draft_apply(dlpc_draft *draft, const dlpc_layer *layer, dlpc_error *error);

/* Checks the settings against each other, and fills in those that follow from others. */
dlpc_status dlpc_draft_finish(const dlpc_draft *draft, dlpc_settings *settings, dlpc_error *error);

#endif
