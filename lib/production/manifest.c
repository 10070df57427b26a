/* The record of a build or an update, as JSON. */
#include "production/texts.h"

#include "base/error.h"
#include "config/table.h"
#include "dlpc/libraries.h"
#include "dlpc/target.h"
#include "dlpc/version.h"
#include "preview/json/facts.h"
#include "production/file_hash.h"
#include "production/recorded.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

static json_t *with_member(json_t *object, const char *key, json_t *value)
{
    return dlpc_json_merged(object, json_pack("{so}", key, value));
}

/* For a clip, `base` is the image's settings. Threads and vector code do not change an image. */
static bool is_recorded(const dlpc_key *key, const dlpc_settings *settings,
                        const dlpc_settings *base)
{
    if (base)
        return key->scope & (DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP) &&
               dlpc_setting_differs(key, settings, base, NULL);
    return strcmp(key->name, "threads") != 0 && strcmp(key->name, "simd") != 0;
}

static json_t *settings_json(const dlpc_settings *settings, const dlpc_settings *base)
{
    json_t *object = json_object();
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        char value[DLPC_VALUE_TEXT_BYTES];
        if (is_recorded(key, settings, base) && dlpc_settings_text(settings, key, value))
            object = with_member(object, key->name, dlpc_json_text(value));
    }
    return object;
}

/* The index in the job of the image's clip, or -1 for one that an update kept. */
static int32_t packed_index(const dlpc_production *build, uint32_t clip)
{
    const dlpc_job *job = build->job;
    if (!build->before)
        return clip < job->clip_count ? (int32_t)clip : -1;
    return job->clip_count && clip == build->new_clip ? 0 : -1;
}

/* A stock image numbers its clips, and the manifest of a build keeps the names that they had. */
static json_t *name_json(const dlpc_production *build, uint32_t clip)
{
    const int32_t packed = build->before ? -1 : packed_index(build, clip);
    return dlpc_json_text(packed < 0 ? dlpc_image_describe(build->image)->clips[clip].name
                                     : build->job->clips[packed].name);
}

static json_t *quality_json(double quality)
{
    return isnan(quality) ? json_null() : json_real(quality);
}

/* What is known of how a clip was packed. */
typedef struct origin {
    const char *source;   /* NULL for a clip that an update kept */
    double asked_quality; /* this and the next are NAN if they are not known */
    double quality;
    bool settings_known;
    dlpc_settings settings;
} origin;

static origin origin_of(const dlpc_production *build, uint32_t clip)
{
    const dlpc_image_info *info = dlpc_image_describe(build->image);
    const dlpc_clip_info *entry = &info->clips[clip];
    const int32_t packed = packed_index(build, clip);
    origin found = {NULL, NAN, NAN, entry->settings_known, entry->settings};
    if (packed >= 0) {
        const dlpc_job_clip *asked = &build->job->clips[packed];
        found = (origin){asked->source, asked->settings.quality,
                         build->result->clips[packed].quality, true, asked->settings};
    }
    if (dlpc_target_capabilities(info->target)->records_settings)
        found.quality = entry->quality;
    found.settings.quality = found.quality;
    return found;
}

static json_t *clip_json(const dlpc_production *build, uint32_t clip)
{
    const dlpc_image_info *info = dlpc_image_describe(build->image);
    const origin from = origin_of(build, clip);
    json_t *entry = with_member(json_object(), "name", name_json(build, clip));
    entry = with_member(entry, "source", dlpc_json_text(from.source));
    entry = with_member(entry, "content_sha256",
                        json_string(dlpc_image_content(build->image)->clips[clip].text));
    if (dlpc_target_capabilities(info->target)->plays_by_address)
        entry = with_member(entry, "address", json_integer(info->clips[clip].address));
    entry = with_member(entry, "quality", quality_json(from.quality));
    entry = with_member(entry, "asked_quality", quality_json(from.asked_quality));
    return with_member(entry, "settings",
                       from.settings_known ? settings_json(&from.settings, &build->job->settings)
                                           : json_null());
}

static json_t *clips_json(const dlpc_production *build)
{
    json_t *clips = json_array();
    for (uint32_t i = 0; i < dlpc_image_describe(build->image)->clip_count; i++)
        clips = dlpc_json_appended(clips, clip_json(build, i));
    return clips;
}

static json_t *updated_from_json(const dlpc_image *before)
{
    return json_pack("{so ss}", "path", dlpc_json_text(dlpc_image_path(before)), "content_sha256",
                     dlpc_image_content(before)->whole.text);
}

static json_t *libraries_json(void)
{
    json_t *libraries = json_object();
    dlpc_library library;
    for (uint32_t i = 0; dlpc_library_at(i, &library); i++)
        libraries = with_member(libraries, library.name, dlpc_json_text(library.version));
    return libraries;
}

static json_t *file_json(const char *path, uint64_t bytes, const dlpc_digest *digest)
{
    return json_pack("{so sI ss}", "path", dlpc_json_text(path), "bytes", (json_int_t)bytes,
                     "sha256", digest->text);
}

static dlpc_status add_input(json_t *root, dlpc_input_file input, dlpc_error *error)
{
    dlpc_digest digest;
    uint64_t bytes = 0;
    DLPC_TRY(dlpc_hash_file(input.path, &digest, &bytes, error));
    json_t *entry = dlpc_json_merged(json_pack("{ss}", "role", input.role),
                                     file_json(input.path, bytes, &digest));
    return json_array_append_new(json_object_get(root, "inputs"), entry) == 0
               ? DLPC_OK
               : dlpc_out_of_memory(error);
}

/* The image is hashed through its descriptor, because it may not have its name yet. */
static dlpc_status add_files(const dlpc_production *build, json_t **root, dlpc_error *error)
{
    dlpc_digest digest;
    uint64_t bytes = 0;
    DLPC_TRY(dlpc_hash_image_file(build->image, &digest, &bytes, error));
    *root = with_member(*root, "image", file_json(build->job->output, bytes, &digest));
    for (uint32_t i = 0; i < build->input_count; i++)
        DLPC_TRY(add_input(*root, build->inputs[i], error));
    if (!build->measurement)
        return DLPC_OK;
    return add_input(*root, (dlpc_input_file){.role = "calibration", .path = build->measurement},
                     error);
}

static json_t *variables_json(const dlpc_job *job)
{
    json_t *variables = json_object();
    for (uint32_t i = 0; i < job->variable_count; i++)
        variables =
            with_member(variables, job->variables[i].key, dlpc_json_text(job->variables[i].value));
    return variables;
}

/* "image" and "inputs" are left empty, for add_files() to fill. */
static json_t *manifest_json(const dlpc_production *build)
{
    const dlpc_image_info *info = dlpc_image_describe(build->image);
    const dlpc_content *content = dlpc_image_content(build->image);
    json_t *root = json_pack("{s{ssss} ss ss ss so s{}}", "tool", "name", "dlpc-pack", "version",
                             DLPC_VERSION, "content_sha256", content->whole.text,
                             "bitstream_sha256", content->bitstream.text, "controller_sha256",
                             content->controller.text, "libraries", libraries_json(), "image");
    root = dlpc_json_merged(root, dlpc_calibration_json(build->image));
    if (build->before)
        root = with_member(root, "updated_from", updated_from_json(build->before));
    root = with_member(root, "inputs", json_array());
    root = with_member(root, "variables", variables_json(build->job));
    root = with_member(root, "settings", settings_json(&build->job->settings, NULL));
    root = with_member(root, "clips", clips_json(build));
    root =
        with_member(root, "autoplay",
                    info->autoplay < 0 ? json_null() : name_json(build, (uint32_t)info->autoplay));
    return with_member(root, "metadata", dlpc_metadata_json(info));
}

static int append_text(const char *json, size_t bytes, void *text)
{
    dlpc_buffer_append(text, (const uint8_t *)json, bytes);
    return 0;
}

dlpc_status dlpc_manifest_text(const dlpc_production *build, dlpc_buffer *text, dlpc_error *error)
{
    json_t *root = manifest_json(build);
    dlpc_status status = add_files(build, &root, error);
    if (status == DLPC_OK &&
        json_dump_callback(root, append_text, text, JSON_INDENT(2) | JSON_REAL_PRECISION(10)) != 0)
        status = dlpc_out_of_memory(error);
    dlpc_buffer_printf(text, "\n");
    json_decref(root);
    return status;
}
