/* The record of a build, as JSON. */
#include "production/texts.h"

#include "base/error.h"
#include "config/text.h"
#include "dlpc/config.h"
#include "dlpc/libraries.h"
#include "dlpc/version.h"

#include <errno.h>
#include <jansson.h>
#include <libavutil/hash.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    SHA256_TEXT_BYTES = 65
};

/* JSON holds only Unicode, so each byte that is not UTF-8 becomes U+FFFD. */
static json_t *text_json(const char *text)
{
    dlpc_buffer valid = {0};
    while (*text) {
        const size_t bytes = dlpc_utf8_length(text);
        dlpc_buffer_append(&valid, (const uint8_t *)(bytes ? text : "\xEF\xBF\xBD"),
                           bytes ? bytes : 3);
        text += bytes ? bytes : 1;
    }
    json_t *json = valid.failed ? NULL : json_string(valid.data ? (const char *)valid.data : "");
    dlpc_buffer_free(&valid);
    return json;
}

/* Like jansson's own calls, these two take over their arguments, and give NULL if one is NULL. */
static json_t *with_member(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *with_item(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

/* Returns 0 or an errno value. */
static int hash_file(const char *path, char digest[SHA256_TEXT_BYTES], json_int_t *bytes)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return errno;
    struct AVHashContext *hash = NULL;
    int cause = av_hash_alloc(&hash, "SHA256") < 0 ? ENOMEM : 0;
    if (!cause) {
        uint8_t block[65536];
        av_hash_init(hash);
        for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0; *bytes += (json_int_t)got)
            av_hash_update(hash, block, got);
        cause = ferror(file) ? errno : 0;
        av_hash_final_hex(hash, (uint8_t *)digest, SHA256_TEXT_BYTES);
    }
    av_hash_freep(&hash);
    fclose(file);
    return cause;
}

static dlpc_status describe_file(json_t *entry, const char *path, dlpc_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: the manifest cannot hash a pipe or device; use a regular file", path);
    char digest[SHA256_TEXT_BYTES];
    json_int_t bytes = 0;
    const int cause = hash_file(path, digest, &bytes);
    if (cause)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: cannot read it for the manifest: %s; keep it in place until the end",
                         path, strerror(cause));
    if (json_object_set_new(entry, "path", text_json(path)) ||
        json_object_set_new(entry, "bytes", json_integer(bytes)) ||
        json_object_set_new(entry, "sha256", json_string(digest)))
        return dlpc_out_of_memory(error);
    return DLPC_OK;
}

/* Those that differ from `base`, or all. Threads and vector code do not change an image. */
static json_t *settings_json(const dlpc_settings *settings, const dlpc_settings *base)
{
    json_t *object = json_object();
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        char value[DLPC_VALUE_TEXT_BYTES];
        char base_value[DLPC_VALUE_TEXT_BYTES];
        if (!dlpc_settings_text(settings, key, value) || !strcmp(key->name, "threads") ||
            !strcmp(key->name, "simd"))
            continue;
        if (!base || !dlpc_settings_text(base, key, base_value) || strcmp(value, base_value) != 0)
            object = with_member(object, key->name, text_json(value));
    }
    return object;
}

static json_t *clips_json(const dlpc_job *job)
{
    json_t *clips = json_array();
    for (uint32_t i = 0; i < job->clip_count; i++) {
        const dlpc_job_clip *clip = &job->clips[i];
        json_t *entry = with_member(json_object(), "name", text_json(clip->name));
        entry = with_member(entry, "source", text_json(clip->source));
        entry = with_member(entry, "settings", settings_json(&clip->settings, &job->settings));
        clips = with_item(clips, entry);
    }
    return clips;
}

static json_t *metadata_json(const dlpc_job *job)
{
    json_t *metadata = json_object();
    for (uint32_t i = 0; i < job->metadata_count; i++)
        metadata = with_member(metadata, job->metadata[i].key, text_json(job->metadata[i].value));
    return metadata;
}

static json_t *libraries_json(void)
{
    json_t *libraries = json_object();
    dlpc_library library;
    for (uint32_t i = 0; dlpc_library_at(i, &library); i++)
        libraries = with_member(libraries, library.name, text_json(library.version));
    return libraries;
}

/* All but what is read from the files themselves. */
static json_t *outline(const dlpc_build *build)
{
    const dlpc_job *job = build->job;
    json_t *inputs = json_array();
    for (uint32_t i = 0; i < build->input_count; i++)
        inputs = with_item(inputs, json_pack("{ss}", "role", build->inputs[i].role));
    json_t *root = json_pack("{s{ssss}}", "tool", "name", "dlpc-pack", "version", DLPC_VERSION);
    root = with_member(root, "libraries", libraries_json());
    root = with_member(root, "image", json_object());
    root = with_member(root, "inputs", inputs);
    root = with_member(root, "settings", settings_json(&job->settings, NULL));
    root = with_member(root, "clips", clips_json(job));
    root = with_member(root, "autoplay",
                       job->autoplay < 0 ? json_null() : text_json(job->clips[job->autoplay].name));
    return with_member(root, "metadata", metadata_json(job));
}

static dlpc_status complete(const dlpc_build *build, json_t *root, dlpc_buffer *text,
                            dlpc_error *error)
{
    DLPC_TRY(describe_file(json_object_get(root, "image"), build->job->output, error));
    for (uint32_t i = 0; i < build->input_count; i++)
        DLPC_TRY(describe_file(json_array_get(json_object_get(root, "inputs"), i),
                               build->inputs[i].path, error));
    const size_t bytes = json_dumpb(root, NULL, 0, JSON_INDENT(2));
    char *to = (char *)dlpc_buffer_extend(text, bytes);
    if (!bytes || !to || json_dumpb(root, to, bytes, JSON_INDENT(2)) != bytes)
        return dlpc_out_of_memory(error);
    dlpc_buffer_printf(text, "\n");
    return DLPC_OK;
}

dlpc_status dlpc_manifest_text(const dlpc_build *build, dlpc_buffer *text, dlpc_error *error)
{
    json_t *root = outline(build);
    const dlpc_status status =
        root ? complete(build, root, text, error) : dlpc_out_of_memory(error);
    json_decref(root);
    return status;
}
