/* Making checked settings and jobs from presets, project files and options. Each layer overrides
 * the one before: defaults, built-in part, preset file, project, the clip's section, options. A
 * quality overrides the minimum scores of earlier layers too.
 * A fault in an option is DLPC_BAD_USAGE; one in a file is DLPC_BAD_INPUT, and gives the line. */
#ifndef DLPC_CONFIG_H
#define DLPC_CONFIG_H

#include "dlpc/error.h"
#include "dlpc/job.h"

enum {
    DLPC_MAX_INI_BYTES = 4 << 20, /* of a preset or project, with the files that it includes */
    DLPC_MAX_INI_LINE_BYTES = 16384,
    DLPC_MAX_INCLUDES = 256, /* in one preset or project, with those of its included files */
    DLPC_MAX_INCLUDE_DEPTH = 16,
    DLPC_MAX_VARIABLES = 256,
    DLPC_VALUE_TEXT_BYTES = 1024,
};

/* What a key applies to. These are bits, so that a set of scopes is a mask. */
typedef enum dlpc_scope {
    DLPC_SCOPE_JOB = 1, /* names the files and parts of a job; dlpc_settings holds only a format */
    DLPC_SCOPE_SOURCE = 2, /* how one source file is read */
    DLPC_SCOPE_CLIP = 4,
    DLPC_SCOPE_IMAGE = 8,
    DLPC_SCOPE_RUN = 16,  /* not recorded in the image */
    DLPC_SCOPE_PART = 32, /* the hardware, as a preset describes it */
    DLPC_SCOPE_FILE = 64, /* has a meaning only in a file, so it is never an option */
} dlpc_scope;

/* One row of the table of settings: a flag, a preset key and a project key at once. */
typedef struct dlpc_key {
    const char *name;
    dlpc_scope scope;
    const char *value;   /* its form, such as "R,G,B"; "on|off" for a switch */
    const char *initial; /* the value before any preset, or NULL */
    const char *help;
} dlpc_key;

/* NULL after the last. */
const dlpc_key *dlpc_key_at(size_t index);

/* Takes any letter case, '_' for '-' and "colour" for "color". NULL if there is no such key. */
const dlpc_key *dlpc_key_find(const char *name);

/* A setting as text that reads back exactly. False for a key that dlpc_settings does not hold. */
bool dlpc_settings_text(const dlpc_settings *settings, const dlpc_key *key,
                        char text[DLPC_VALUE_TEXT_BYTES]);

/* A flag without its dashes: {"fps", "30"}. A list ends with a NULL key, and may itself be NULL.
 * Of two with one key the later wins, except that every {"set", "KEY=VALUE"} counts, and
 * every {"define", "NAME=VALUE"}, which only dlpc_job_from_project() takes. */
typedef struct dlpc_option {
    const char *key;
    const char *value;
} dlpc_option;

/* The last value that the list gives a key, or NULL. */
const char *dlpc_option_value(const dlpc_option *options, const char *key);

/* A built-in part's defaults, by its name or an alias. */
dlpc_status dlpc_settings_for_part(dlpc_settings *settings, const char *part, dlpc_error *error);

/* The same by number. An index past the last part is DLPC_BAD_USAGE. */
dlpc_status dlpc_settings_for_part_at(dlpc_settings *settings, size_t index, dlpc_error *error);
size_t dlpc_part_count(void);

/* Starts from the options "part" and "preset", one or both, and applies the others. */
dlpc_status dlpc_settings_load(dlpc_settings *settings, const dlpc_option *options,
                               dlpc_error *error);

/* Applies options to existing settings, passing over those that dlpc_settings does not hold. */
dlpc_status dlpc_settings_apply(dlpc_settings *settings, const dlpc_option *options,
                                dlpc_error *error);

/* Refuses settings that no file or option could have given. dlpc_pack() and dlpc_update() call it,
 * so a caller who edits fields need not. */
dlpc_status dlpc_settings_check(const dlpc_settings *settings, dlpc_error *error);

/* The form that a file's extension asks for: .hex, .mcs, .srec and their like. False if none. */
bool dlpc_format_of_name(const char *path, dlpc_file_format *format);

/* Writes a preset file: `comment`, which may have several lines, then the built-in part that
 * `settings` names, if there is one, and every recorded setting that differs from it. */
dlpc_status dlpc_preset_write(const dlpc_settings *settings, const char *comment, const char *path,
                              dlpc_error *error);

/* The files that a preset includes, which are inputs as it is. `preset` may be NULL, for none. Free
 * the list after success or failure. */
dlpc_status dlpc_preset_includes(dlpc_path_list *includes, const char *preset, dlpc_error *error);
void dlpc_path_list_free(dlpc_path_list *list);

/* One clip for each of `inputs`, a list ending in NULL. Free the job after success or failure. */
dlpc_status dlpc_job_from_inputs(dlpc_job *job, const char *const *inputs,
                                 const dlpc_option *options, dlpc_error *error);
dlpc_status dlpc_job_from_project(dlpc_job *job, const char *path, const dlpc_option *options,
                                  dlpc_error *error);
void dlpc_job_free(dlpc_job *job);

/* Checks each "set" option and adds it to the metadata of a job, which may be empty: {0}. */
dlpc_status dlpc_job_take_metadata(dlpc_job *job, const dlpc_option *options, dlpc_error *error);
dlpc_status dlpc_clip_name_check(const char *name, dlpc_error *error);

/* How many edits turn one word into the other, whatever their case, or SIZE_MAX if they are too far
 * apart for `known` to be worth suggesting. */
size_t dlpc_typo_distance(const char *typed, const char *known);

#endif
