#include "config/builder.h"

#include "base/buffer.h"
#include "base/error.h"
#include "config/path.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The options' value of a key, or else the one from `below`, which may be NULL. */
static const dlpc_given *topmost(const dlpc_builder *builder, const dlpc_layer *below,
                                 const char *name)
{
    const dlpc_given *given = dlpc_layer_get(&builder->options, name);
    return given->value || !below ? given : dlpc_layer_get(below, name);
}

static dlpc_status take_path(char **path, const dlpc_given *given, dlpc_error *error)
{
    if (!given->value)
        return DLPC_OK;
    *path = dlpc_path_within(given->path, given->value);
    return *path ? DLPC_OK : dlpc_out_of_memory(error);
}

static dlpc_status settle(const dlpc_builder *builder, const dlpc_layer *section,
                          dlpc_settings *settings, dlpc_error *error)
{
    dlpc_draft draft = builder->shared;
    if (section)
        DLPC_TRY(dlpc_draft_apply(&draft, section, error));
    DLPC_TRY(dlpc_draft_apply(&draft, &builder->options, error));
    return dlpc_draft_finish(&draft, settings, error);
}

dlpc_status dlpc_builder_start(dlpc_builder *builder, const dlpc_layer *project,
                               const dlpc_option *options, dlpc_error *error)
{
    dlpc_job *job = builder->job;
    DLPC_TRY(dlpc_layer_of_options(&builder->options, options, error));
    DLPC_TRY(take_path(&job->preset, topmost(builder, project, "preset"), error));
    if (project && dlpc_layer_get(&builder->options, "preset")->value)
        DLPC_TRY(take_path(&job->replaced_preset, dlpc_layer_get(project, "preset"), error));
    DLPC_TRY(dlpc_draft_start(&builder->shared, &builder->presets, job->preset, &builder->options,
                              project, job->project, error));
    DLPC_TRY(dlpc_document_list_includes(&builder->presets.file, &job->includes, error));
    if (project)
        DLPC_TRY(dlpc_draft_apply(&builder->shared, project, error));
    DLPC_TRY(settle(builder, NULL, &job->settings, error));
    job->from_files = malloc(sizeof *job->from_files);
    if (!job->from_files)
        return dlpc_out_of_memory(error);
    *job->from_files = builder->shared.settings;
    return DLPC_OK;
}

dlpc_status dlpc_builder_add_clip(dlpc_builder *builder, const char *name,
                                  const dlpc_layer *section, dlpc_error *error)
{
    dlpc_job *job = builder->job;
    dlpc_job_clip *clips = realloc(job->clips, (job->clip_count + 1U) * sizeof *clips);
    if (!clips)
        return dlpc_out_of_memory(error);
    job->clips = clips;
    dlpc_job_clip *clip = &clips[job->clip_count++];
    *clip = (dlpc_job_clip){.name = strdup(name)};
    if (!clip->name)
        return dlpc_out_of_memory(error);
    DLPC_TRY(take_path(&clip->source, dlpc_layer_get(section, "source"), error));
    return settle(builder, section, &clip->settings, error);
}

dlpc_status dlpc_check_clip_count(size_t clips, dlpc_error *error)
{
    if (clips < 1 || clips > DLPC_MAX_CLIPS)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "there are %zu clips, and an image holds 1 to %d; frames of one clip go "
                         "in a folder",
                         clips, DLPC_MAX_CLIPS);
    return DLPC_OK;
}

int32_t dlpc_job_find_clip(const dlpc_job *job, const char *name)
{
    for (uint32_t i = 0; i < job->clip_count; i++)
        if (strcmp(job->clips[i].name, name) == 0)
            return (int32_t)i;
    return -1;
}

static dlpc_status choose_autoplay(dlpc_job *job, const dlpc_given *given, dlpc_error *error)
{
    job->autoplay = given->value ? dlpc_job_find_clip(job, given->value) : 0;
    if (job->autoplay >= 0 || dlpc_same_word(given->value, "none"))
        return DLPC_OK;
    dlpc_guess guess = {.typed = given->value};
    for (uint32_t i = 0; i < job->clip_count; i++)
        dlpc_guess_consider(&guess, job->clips[i].name);
    if (guess.best && guess.distance == 0) { /* only the letter case differs */
        job->autoplay = dlpc_job_find_clip(job, guess.best);
        return DLPC_OK;
    }
    dlpc_error_set(error, DLPC_BAD_USAGE, "there is no clip '%.300s'; did you mean '%s', or none?",
                   given->value, guess.best ? guess.best : job->clips[0].name);
    return dlpc_blamed(given, "autoplay", error);
}

static dlpc_status check_metadata(const dlpc_job *job, const dlpc_metadata *pair, dlpc_error *error)
{
    if (!pair->key || !pair->value)
        return dlpc_out_of_memory(error);
    if (!*pair->key || strlen(pair->key) > DLPC_MAX_NAME_BYTES)
        return dlpc_fail(error, DLPC_BAD_USAGE, "a metadata key has %zu bytes; use 1 to %d",
                         strlen(pair->key), DLPC_MAX_NAME_BYTES);
    if (!dlpc_is_utf8(pair->key) || !dlpc_is_utf8(pair->value))
        return dlpc_fail(error, DLPC_BAD_USAGE, "metadata is not UTF-8; convert it");
    size_t bytes = strlen(pair->key) + strlen(pair->value) + 2;
    for (uint32_t i = 0; i < job->metadata_count; i++)
        if (dlpc_compare_folded(job->metadata[i].key, pair->key) != 0)
            bytes += strlen(job->metadata[i].key) + strlen(job->metadata[i].value) + 2;
    if (bytes > DLPC_MAX_METADATA_BYTES)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the metadata reaches %zu bytes and the limit is %d; shorten it", bytes,
                         DLPC_MAX_METADATA_BYTES);
    return DLPC_OK;
}

/* On success the job owns the pair's strings. */
static dlpc_status insert_metadata(dlpc_job *job, dlpc_metadata pair, dlpc_error *error)
{
    DLPC_TRY(check_metadata(job, &pair, error));
    dlpc_metadata *pairs = realloc(job->metadata, (job->metadata_count + 1) * sizeof *pairs);
    if (!pairs)
        return dlpc_out_of_memory(error);
    job->metadata = pairs;
    uint32_t at = 0;
    while (at < job->metadata_count && dlpc_compare_folded(pairs[at].key, pair.key) < 0)
        at++;
    if (at < job->metadata_count && dlpc_compare_folded(pairs[at].key, pair.key) == 0) {
        free(pairs[at].key);
        free(pairs[at].value);
    } else {
        memmove(pairs + at + 1, pairs + at, (job->metadata_count++ - at) * sizeof *pairs);
    }
    pairs[at] = pair;
    return DLPC_OK;
}

dlpc_status dlpc_job_set_metadata(dlpc_job *job, const char *key, size_t key_bytes,
                                  const char *value, dlpc_error *error)
{
    const dlpc_metadata pair = {strndup(key, key_bytes), strdup(value)};
    const dlpc_status status = insert_metadata(job, pair, error);
    if (status != DLPC_OK) {
        free(pair.key);
        free(pair.value);
    }
    return status;
}

dlpc_status dlpc_clip_name_check(const char *name, dlpc_error *error)
{
    if (!*name || strlen(name) > DLPC_MAX_NAME_BYTES || !dlpc_is_utf8(name))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "a clip needs a name of 1 to %d bytes of UTF-8, as in 'clip welcome'",
                         DLPC_MAX_NAME_BYTES);
    return DLPC_OK;
}

dlpc_status dlpc_job_take_metadata(dlpc_job *job, const dlpc_option *options, dlpc_error *error)
{
    for (; options && options->key; options++) {
        if (!dlpc_same_word(options->key, "set"))
            continue;
        const char *text = options->value;
        const size_t key_bytes = strcspn(text, "=");
        if (!text[key_bytes])
            return dlpc_fail(error, DLPC_BAD_USAGE, "--set: '%.200s' has no '='; write KEY=VALUE",
                             text);
        DLPC_TRY(dlpc_job_set_metadata(job, text, key_bytes, text + key_bytes + 1, error));
    }
    return DLPC_OK;
}

/* The first three are in the order of dlpc_file_format, and name a default output. */
static const struct {
    const char *extension;
    dlpc_file_format format;
} forms[] = {
    {".bin", DLPC_FORMAT_BIN},  {".hex", DLPC_FORMAT_HEX},  {".srec", DLPC_FORMAT_SREC},
    {".mcs", DLPC_FORMAT_HEX},  {".ihex", DLPC_FORMAT_HEX}, {".ihx", DLPC_FORMAT_HEX},
    {".s19", DLPC_FORMAT_SREC}, {".s28", DLPC_FORMAT_SREC}, {".s37", DLPC_FORMAT_SREC},
    {".mot", DLPC_FORMAT_SREC},
};

bool dlpc_format_of_name(const char *path, dlpc_file_format *format)
{
    const char *extension = strrchr(path, '.');
    for (size_t i = 1; extension && i < sizeof forms / sizeof *forms; i++) {
        if (dlpc_same_word(extension, forms[i].extension)) {
            *format = forms[i].format;
            return true;
        }
    }
    return false;
}

static dlpc_status name_output(dlpc_job *job, const char *stem, dlpc_error *error)
{
    dlpc_buffer name = {0};
    dlpc_buffer_printf(&name, "%s%s", stem, forms[job->settings.format].extension);
    job->output = name.failed ? NULL : strdup((const char *)name.data);
    dlpc_buffer_free(&name);
    return job->output ? DLPC_OK : dlpc_out_of_memory(error);
}

dlpc_status dlpc_builder_finish(dlpc_builder *builder, const dlpc_option *options, const char *stem,
                                dlpc_error *error)
{
    dlpc_job *job = builder->job;
    const dlpc_layer *files = &builder->shared.origins;
    DLPC_TRY(dlpc_job_take_metadata(job, options, error));
    DLPC_TRY(choose_autoplay(job, topmost(builder, files, "autoplay"), error));
    DLPC_TRY(take_path(&job->fpga, topmost(builder, files, "fpga"), error));
    DLPC_TRY(take_path(&job->base, topmost(builder, files, "base"), error));
    DLPC_TRY(take_path(&job->output, topmost(builder, files, "output"), error));
    if (job->base && job->settings.target != DLPC_TARGET_STOCK) {
        dlpc_error_set(error, DLPC_BAD_USAGE,
                       "only the stock target has a base image; add --target stock, or use "
                       "'dlpc-pack update' to change an image");
        return dlpc_blamed(topmost(builder, files, "base"), "base", error);
    }
    if (!job->output)
        return name_output(job, stem, error);
    if (!topmost(builder, files, "format")->value &&
        dlpc_format_of_name(job->output, &job->settings.format))
        for (uint32_t i = 0; i < job->clip_count; i++)
            job->clips[i].settings.format = job->settings.format;
    return DLPC_OK;
}
