/* A job from a project file. */
#include "base/error.h"
#include "config/builder.h"
#include "config/path.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What follows "clip" in a heading such as [clip welcome] or [clip: welcome]; else NULL. */
static char *after_clip(char *heading)
{
    char word[sizeof "clip"];
    snprintf(word, sizeof word, "%s", heading);
    char *rest = heading + strlen(word);
    if (!dlpc_same_word(word, "clip") || !strchr(" \t:.\"", *rest))
        return NULL;
    rest += *rest == '.';
    return rest + strspn(rest, " \t:");
}

static dlpc_status unknown_section(const char *path, const dlpc_ini_entry *heading,
                                   dlpc_error *error)
{
    dlpc_guess guess = {.typed = heading->name};
    dlpc_guess_consider(&guess, "project");
    dlpc_guess_consider(&guess, "metadata");
    return dlpc_fail_at(error, path, heading->line,
                        "unknown section [%.300s]; did you mean [%s]? A project has [project], "
                        "[metadata] and one [clip NAME] for each clip",
                        heading->name, guess.best ? guess.best : "clip NAME");
}

static dlpc_status add_metadata(dlpc_job *job, const dlpc_ini_entry *entry, dlpc_error *error)
{
    /* As for any other key, its letter case must not change the image. */
    for (char *at = entry->name; *at; at++)
        *at = dlpc_lower(*at);
    const uint32_t before = job->metadata_count;
    if (dlpc_job_set_metadata(job, entry->name, strlen(entry->name), entry->value, error) !=
        DLPC_OK)
        return dlpc_blame_line(job->project, entry->line, error);
    if (job->metadata_count == before)
        return dlpc_fail_at(error, job->project, entry->line,
                            "the metadata key '%s' is repeated; remove one of the two",
                            entry->name);
    return DLPC_OK;
}

/* Reads all but the clips' sections, which it counts. */
static dlpc_status read_shared(dlpc_job *job, const dlpc_ini *ini, dlpc_layer *project,
                               size_t *clips, dlpc_error *error)
{
    bool in_clip = false;
    bool in_metadata = false;
    for (size_t i = 0; i < ini->count; i++) {
        const dlpc_ini_entry *entry = &ini->entries[i];
        if (!entry->value) {
            in_clip = after_clip(entry->name) != NULL;
            in_metadata = dlpc_same_word(entry->name, "metadata");
            *clips += in_clip;
            if (!in_clip && !in_metadata && !dlpc_same_word(entry->name, "project") &&
                !dlpc_is_plain_heading(entry->name))
                return unknown_section(ini->path, entry, error);
        } else if (in_metadata) {
            DLPC_TRY(add_metadata(job, entry, error));
        } else if (!in_clip) {
            DLPC_TRY(dlpc_layer_add_entry(project, ini->path, entry, DLPC_IN_PROJECT, error));
        }
    }
    return DLPC_OK;
}

static dlpc_status read_clip(dlpc_builder *builder, const dlpc_ini *ini, size_t first,
                             dlpc_error *error)
{
    const uint32_t line = ini->entries[first].line;
    const char *name = dlpc_ini_unwrap(after_clip(ini->entries[first].name));
    if (dlpc_clip_name_check(name, error) != DLPC_OK)
        return dlpc_blame_line(ini->path, line, error);
    if (dlpc_job_find_clip(builder->job, name) >= 0)
        return dlpc_fail_at(error, ini->path, line,
                            "the clip '%s' is repeated; rename or remove one of the two", name);
    dlpc_layer section = {0};
    for (size_t i = first + 1; i < ini->count && ini->entries[i].value; i++)
        DLPC_TRY(dlpc_layer_add_entry(&section, ini->path, &ini->entries[i], DLPC_IN_CLIP, error));
    if (!dlpc_layer_get(&section, "source")->value)
        return dlpc_fail_at(error, ini->path, line,
                            "the clip '%s' has no source; add 'source = FILE'", name);
    return dlpc_builder_add_clip(builder, name, &section, error);
}

/* Packing makes the same check, but does not know the line. */
static dlpc_status check_then(const dlpc_job *job, const dlpc_ini *ini, const char *then,
                              dlpc_error *error)
{
    if (!*then || dlpc_same_word(then, "none") || dlpc_job_find_clip(job, then) >= 0)
        return DLPC_OK;
    dlpc_guess guess = {.typed = then};
    for (uint32_t i = 0; i < job->clip_count; i++)
        dlpc_guess_consider(&guess, job->clips[i].name);
    for (const dlpc_ini_entry *entry = ini->entries; entry < ini->entries + ini->count; entry++)
        if (entry->value && dlpc_same_word(entry->name, "then") && strcmp(entry->value, then) == 0)
            return dlpc_fail_at(error, ini->path, entry->line,
                                "then: there is no clip '%s'; did you mean '%s'?", then,
                                guess.best ? guess.best : job->clips[0].name);
    return DLPC_OK;
}

static dlpc_status build(dlpc_builder *builder, dlpc_ini *ini, const dlpc_option *options,
                         const char *stem, dlpc_error *error)
{
    dlpc_job *job = builder->job;
    if (!job->project || !stem)
        return dlpc_out_of_memory(error);
    dlpc_layer project = {0};
    size_t clips = 0;
    DLPC_TRY(dlpc_ini_read(ini, job->project, error));
    DLPC_TRY(read_shared(job, ini, &project, &clips, error));
    if (!clips)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: there is no clip; add a section [clip NAME] with 'source = FILE'",
                         job->project);
    DLPC_TRY(dlpc_builder_start(builder, &project, options, clips, error));
    for (size_t i = 0; i < ini->count; i++)
        if (!ini->entries[i].value && after_clip(ini->entries[i].name))
            DLPC_TRY(read_clip(builder, ini, i, error));
    for (uint32_t i = 0; i < job->clip_count; i++)
        DLPC_TRY(check_then(job, ini, job->clips[i].settings.then, error));
    return dlpc_builder_finish(builder, options, stem, error);
}

dlpc_status dlpc_job_from_project(dlpc_job *job, const char *path, const dlpc_option *options,
                                  dlpc_error *error)
{
    *job = (dlpc_job){.project = strdup(path)};
    dlpc_builder builder = {.job = job};
    dlpc_ini ini = {0};
    char *stem = dlpc_name_of_path(path);
    const dlpc_status status = build(&builder, &ini, options, stem, error);
    free(stem);
    dlpc_ini_free(&ini);
    dlpc_presets_free(&builder.presets);
    return status;
}
