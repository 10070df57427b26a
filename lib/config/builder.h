/* The steps of making a job that a project file and a list of inputs share. */
#ifndef DLPC_CONFIG_BUILDER_H
#define DLPC_CONFIG_BUILDER_H

#include "config/preset.h"

/* Start from {.job = ...} with an empty job, and free `presets` afterwards. */
typedef struct dlpc_builder {
    dlpc_job *job;
    dlpc_layer options;
    dlpc_presets presets;
    dlpc_draft shared; /* every layer below a clip's own */
} dlpc_builder;

/* Settles the job's settings. `project` may be NULL. */
dlpc_status dlpc_builder_start(dlpc_builder *builder, const dlpc_layer *project,
                               const dlpc_option *options, dlpc_error *error);

/* `section` is the clip's own keys, `source` among them. */
dlpc_status dlpc_builder_add_clip(dlpc_builder *builder, const char *name,
                                  const dlpc_layer *section, dlpc_error *error);

/* Adds the options' metadata, the autoplay clip and the paths. `stem` names the default output. */
dlpc_status dlpc_builder_finish(dlpc_builder *builder, const dlpc_option *options, const char *stem,
                                dlpc_error *error);

dlpc_status dlpc_check_clip_count(size_t clips, dlpc_error *error);

/* The index of the clip, or -1. */
int32_t dlpc_job_find_clip(const dlpc_job *job, const char *name);

/* Adds a pair, or replaces the one with that key in any letter case. The pairs stay sorted, so that
 * their order cannot change an image. */
dlpc_status dlpc_job_set_metadata(dlpc_job *job, const char *key, size_t key_bytes,
                                  const char *value, dlpc_error *error);

#endif
