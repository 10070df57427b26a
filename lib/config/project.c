/* A job from a project file. */
#include "base/error.h"
#include "config/builder.h"
#include "config/path.h"
#include "config/pattern.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct project_reader {
    dlpc_builder builder;
    dlpc_document document;
    dlpc_variables variables;
    dlpc_option *settings; /* the options, less those that define variables */
    char *stem;
} project_reader;

static dlpc_status check_heading(const dlpc_ini_entry *heading, dlpc_error *error)
{
    if (dlpc_same_word(heading->name, "project") || dlpc_is_plain_heading(heading->name))
        return DLPC_OK;
    dlpc_guess guess = {.typed = heading->name};
    dlpc_guess_consider(&guess, "project");
    dlpc_guess_consider(&guess, "metadata");
    dlpc_guess_consider(&guess, "variables");
    return dlpc_fail_at(error, heading->path, heading->line,
                        "unknown section [%.300s]; did you mean [%s]? A project has [project], "
                        "[variables], [metadata], [clips PREFIX] and [clip NAME]",
                        heading->name, guess.best ? guess.best : "clip NAME");
}

static dlpc_status add_metadata(project_reader *self, const dlpc_line *line, dlpc_error *error)
{
    dlpc_job *job = self->builder.job;
    const dlpc_ini_entry *entry = line->entry;
    /* As for any other key, its letter case must not change the image. */
    for (char *at = entry->name; *at; at++)
        *at = dlpc_lower(*at);
    const uint32_t before = job->metadata_count;
    if (dlpc_job_set_metadata(job, entry->name, strlen(entry->name), entry->value, error) !=
        DLPC_OK)
        return dlpc_blame_line(entry->path, entry->line, error);
    for (const dlpc_line *other = self->document.lines;
         job->metadata_count == before && other < line; other++)
        if (other->section == DLPC_SECTION_METADATA && other->entry->path == entry->path &&
            other->entry->value && strcmp(other->entry->name, entry->name) == 0)
            return dlpc_fail_at(error, entry->path, entry->line,
                                "the metadata key '%s' is repeated; remove one of the two",
                                entry->name);
    return DLPC_OK;
}

static bool starts_clips(const dlpc_line *line)
{
    return !line->entry->value &&
           (line->section == DLPC_SECTION_CLIP || line->section == DLPC_SECTION_CLIPS);
}

/* Reads all but the clips' sections, of which there must be one. */
static dlpc_status read_shared(project_reader *self, dlpc_layer *project, dlpc_error *error)
{
    const char *path = self->builder.job->project;
    size_t sections = 0;
    for (size_t i = 0; i < self->document.line_count; i++) {
        const dlpc_line *line = &self->document.lines[i];
        sections += starts_clips(line);
        if (line->section == DLPC_SECTION_SETTINGS)
            DLPC_TRY(line->entry->value
                         ? dlpc_layer_add_entry(project, line->entry, DLPC_IN_PROJECT, error)
                         : check_heading(line->entry, error));
        else if (line->section == DLPC_SECTION_METADATA && line->entry->value)
            DLPC_TRY(add_metadata(self, line, error));
    }
    if (!sections)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: there is no clip; add a section [clip NAME] with 'source = FILE'",
                         path);
    if (dlpc_check_clip_count(sections, error) == DLPC_OK)
        return DLPC_OK;
    dlpc_error_prefix(error, "%s", path);
    return error->status = DLPC_BAD_INPUT;
}

static dlpc_status repeated_clip(const dlpc_ini_entry *heading, const char *name, dlpc_error *error)
{
    return dlpc_fail_at(error, heading->path, heading->line,
                        "the clip '%s' is repeated; rename or remove one of the two", name);
}

/* A [clip NAME] in another file continues the first section of that name. */
static dlpc_status join_sections(dlpc_document *document, size_t first, dlpc_error *error)
{
    const dlpc_line *start = &document->lines[first];
    const char *last_path = start->entry->path;
    for (size_t i = first + 1; i < document->line_count; i++) {
        dlpc_line *line = &document->lines[i];
        if (line->section != DLPC_SECTION_CLIP)
            continue;
        if (line->entry->value) {
            line->heading = document->lines[line->heading].heading;
        } else if (strcmp(line->label, start->label) == 0) {
            if (line->entry->path == start->entry->path || line->entry->path == last_path)
                return repeated_clip(line->entry, line->label, error);
            last_path = line->entry->path;
            line->heading = first;
        }
    }
    return DLPC_OK;
}

static dlpc_status add_clip(dlpc_builder *builder, const dlpc_ini_entry *heading, const char *name,
                            const dlpc_layer *section, dlpc_error *error)
{
    if (dlpc_clip_name_check(name, error) != DLPC_OK ||
        dlpc_check_clip_count(builder->job->clip_count + 1U, error) != DLPC_OK)
        return dlpc_blame_line(heading->path, heading->line, error);
    const int32_t other = dlpc_job_find_clip(builder->job, name);
    if (other >= 0)
        return dlpc_fail_at(error, heading->path, heading->line,
                            "the clip '%s' is repeated: %.300s and %.300s both have that name; "
                            "rename or remove one of the two",
                            name, builder->job->clips[other].source,
                            dlpc_layer_get(section, "source")->value);
    return dlpc_builder_add_clip(builder, name, section, error);
}

static dlpc_status add_match(project_reader *self, const dlpc_line *heading, const char *path,
                             dlpc_layer *section, dlpc_error *error)
{
    char *stem = dlpc_name_of_path(path);
    if (!stem)
        return dlpc_out_of_memory(error);
    char name[DLPC_MAX_NAME_BYTES + 2]; /* a name that is too long stays too long */
    snprintf(name, sizeof name, "%s%s", heading->label, stem);
    free(stem);
    section->keys[dlpc_key_index(dlpc_key_find("source"))] = (dlpc_given){.value = path};
    return add_clip(&self->builder, heading->entry, name, section, error);
}

/* The boosted clips from `first` on share a gain, unless they name a group themselves. Theirs is
 * named by their prefix, or by their first clip if the prefix is empty or taken. */
static void group_gains(dlpc_job *job, uint32_t first, const char *prefix)
{
    const char *group = *prefix ? prefix : job->clips[first].name;
    for (uint32_t i = 0; i < first; i++)
        if (strcmp(job->clips[i].settings.gain_group, prefix) == 0)
            group = job->clips[first].name;
    for (uint32_t i = first; i < job->clip_count; i++) {
        dlpc_settings *settings = &job->clips[i].settings;
        if (settings->boost && !*settings->gain_group)
            snprintf(settings->gain_group, sizeof settings->gain_group, "%s", group);
    }
}

static dlpc_status add_matches(project_reader *self, const dlpc_line *heading, dlpc_layer *section,
                               dlpc_error *error)
{
    dlpc_job *job = self->builder.job;
    const dlpc_given source = *dlpc_layer_get(section, "source");
    char *pattern = dlpc_path_within(source.path, source.value);
    if (!pattern)
        return dlpc_out_of_memory(error);
    dlpc_path_list matches = {0};
    dlpc_status status = dlpc_pattern_match(pattern, &matches, &job->patterns, error);
    if (status != DLPC_OK)
        status = dlpc_blamed(&source, "source", error);
    for (uint32_t i = 0; status == DLPC_OK && i < matches.count; i++)
        status = add_match(self, heading, matches.paths[i], section, error);
    if (status == DLPC_OK)
        group_gains(job, job->clip_count - matches.count, heading->label);
    dlpc_path_list_free(&matches);
    free(pattern);
    return status;
}

static dlpc_status read_clips(project_reader *self, size_t first, dlpc_error *error)
{
    dlpc_document *document = &self->document;
    const dlpc_line *heading = &document->lines[first];
    const dlpc_ini_entry *entry = heading->entry;
    const bool single = heading->section == DLPC_SECTION_CLIP;
    if (single && dlpc_clip_name_check(heading->label, error) != DLPC_OK)
        return dlpc_blame_line(entry->path, entry->line, error);
    if (single)
        DLPC_TRY(join_sections(document, first, error));
    dlpc_layer section = {0};
    for (size_t i = first + 1; i < document->line_count; i++)
        if (document->lines[i].heading == first && document->lines[i].entry->value)
            DLPC_TRY(dlpc_layer_add_entry(&section, document->lines[i].entry, DLPC_IN_CLIP, error));
    if (dlpc_layer_get(&section, "source")->value)
        return single ? add_clip(&self->builder, entry, heading->label, &section, error)
                      : add_matches(self, heading, &section, error);
    if (single)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "the clip '%s' has no source; add 'source = FILE'", heading->label);
    return dlpc_fail_at(error, entry->path, entry->line,
                        "these clips have no source; add a pattern, as in 'source = steps/*.png'");
}

/* Packing makes the same check, but does not know the line. */
static dlpc_status check_then(const project_reader *self, const char *then, dlpc_error *error)
{
    const dlpc_job *job = self->builder.job;
    if (!*then || dlpc_same_word(then, "none") || dlpc_job_find_clip(job, then) >= 0)
        return DLPC_OK;
    dlpc_guess guess = {.typed = then};
    for (uint32_t i = 0; i < job->clip_count; i++)
        dlpc_guess_consider(&guess, job->clips[i].name);
    for (size_t i = 0; i < self->document.line_count; i++) {
        const dlpc_ini_entry *entry = self->document.lines[i].entry;
        if (entry->value && dlpc_same_word(entry->name, "then") && strcmp(entry->value, then) == 0)
            return dlpc_fail_at(error, entry->path, entry->line,
                                "then: there is no clip '%s'; did you mean '%s'?", then,
                                guess.best ? guess.best : job->clips[0].name);
    }
    return DLPC_OK;
}

static dlpc_status build(project_reader *self, dlpc_error *error)
{
    dlpc_job *job = self->builder.job;
    if (!job->project || !self->stem || !self->settings)
        return dlpc_out_of_memory(error);
    dlpc_layer project = {0};
    DLPC_TRY(dlpc_document_read(&self->document, job->project, &self->variables, error));
    DLPC_TRY(dlpc_document_list_includes(&self->document, &job->includes, error));
    DLPC_TRY(dlpc_variables_record(&self->variables, job, error));
    DLPC_TRY(read_shared(self, &project, error));
    DLPC_TRY(dlpc_builder_start(&self->builder, &project, self->settings, error));
    for (size_t i = 0; i < self->document.line_count; i++)
        if (starts_clips(&self->document.lines[i]) && self->document.lines[i].heading == i)
            DLPC_TRY(read_clips(self, i, error));
    for (uint32_t i = 0; i < job->clip_count; i++)
        DLPC_TRY(check_then(self, job->clips[i].settings.then, error));
    return dlpc_builder_finish(&self->builder, self->settings, self->stem, error);
}

/* A list from malloc, or NULL. */
static dlpc_option *without_definitions(const dlpc_option *options)
{
    size_t count = 0;
    while (options && options[count].key)
        count++;
    dlpc_option *settings = calloc(count + 1, sizeof *settings);
    for (size_t i = 0, kept = 0; settings && i < count; i++)
        if (!dlpc_same_word(options[i].key, "define"))
            settings[kept++] = options[i];
    return settings;
}

dlpc_status dlpc_job_from_project(dlpc_job *job, const char *path, const dlpc_option *options,
                                  dlpc_error *error)
{
    *job = (dlpc_job){.project = strdup(path)};
    project_reader self = {.builder.job = job,
                           .variables.options = options,
                           .settings = without_definitions(options),
                           .stem = dlpc_name_of_path(path)};
    const dlpc_status status = build(&self, error);
    free(self.stem);
    free(self.settings);
    dlpc_variables_free(&self.variables);
    dlpc_document_free(&self.document);
    dlpc_presets_free(&self.builder.presets);
    return status;
}
