#include "command.h"
#include "console.h"
#include "dlpc/output.h"
#include "dlpc/production.h"
#include "dlpc/target.h"
#include "open_image.h"
#include "print/image_json.h"
#include "print/print.h"
#include "print/summary.h"
#include "print/update_summary.h"
#include "stream_output.h"

#include <string.h>
#include <strings.h>

/* Whether --format or the name given with -o chooses the file's form. `format` is the name's. */
static bool asks_for_format(const invocation *call, dlpc_file_format *format)
{
    const char *output = dlpc_option_value(call->options, "output");
    const char *extension = output ? strrchr(output, '.') : NULL;
    *format = DLPC_FORMAT_BIN;
    return (output && dlpc_format_of_name(output, format)) ||
           (extension && strcasecmp(extension, ".bin") == 0) ||
           dlpc_option_value(call->settings, "format");
}

static dlpc_status check_usage(const invocation *call, const dlpc_update_request *request,
                               dlpc_error *error)
{
    if ((request->clip_name != NULL) != (request->clip_source != NULL))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "a new clip needs a name and a file: --clip NAME INPUT");
    if (is_stream(request->output) || strcmp(request->output, "-") == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: update writes a file; name one with -o",
                         request->output);
    if (request->keep_settings && !request->clip_name)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--keep-settings applies to a new clip; add --clip NAME INPUT");
    dlpc_file_format format;
    bool has_work = request->clip_name || request->remove_count || request->autoplay ||
                    asks_for_format(call, &format);
    for (const dlpc_option *option = call->settings; option->key; option++) {
        const dlpc_key *key = dlpc_key_find(option->key);
        if (!request->clip_name && key->scope & (DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "--%s applies to a new clip; add --clip NAME INPUT", key->name);
        has_work |= !strcmp(key->name, "set") || !strcmp(key->name, "pad") ||
                    !strcmp(key->name, "flash-size");
    }
    if (!has_work)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "nothing to change; give --clip NAME INPUT, --remove CLIP, --autoplay "
                         "CLIP or --set KEY=VALUE");
    return DLPC_OK;
}

/* The library guards the files that it is told of. These are the others. */
static dlpc_status check_paths(const invocation *call, const dlpc_update_request *request,
                               dlpc_error *error)
{
    const char *header = dlpc_option_value(call->options, "header");
    const char *preset = dlpc_option_value(call->settings, "preset");
    const char *manifest = dlpc_option_value(call->options, "manifest");
    const char *const outputs[] = {request->output, request->layout, header, manifest};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
        if (outputs[i] && dlpc_output_check_distinct(outputs[i], preset, error) != DLPC_OK)
            return error->status;
    dlpc_job_clip clip = {.source = (char *)request->clip_source};
    const dlpc_job job = {.output = (char *)request->output,
                          .base = (char *)call->operands[0],
                          .clips = &clip,
                          .clip_count = clip.source != NULL};
    const dlpc_production_files files = {
        .manifest = manifest, .header = header, .depfile = request->layout};
    return dlpc_production_check(&files, &job, error);
}

static dlpc_status choose_settings(const invocation *call, const dlpc_image *image,
                                   dlpc_update_request *request, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (dlpc_target_capabilities(info->target)->records_settings &&
        dlpc_option_value(call->settings, "preset"))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this image records its own settings; leave out --preset",
                         call->operands[0]);
    request->settings = dlpc_update_settings(image, request->clip_name, request->keep_settings);
    /* A minimum score would decide the quality, so one that is only inherited gives way. */
    if (dlpc_option_value(call->settings, "quality"))
        request->settings.min_score_db = request->settings.min_close_score_db = 0;
    request->convert = asks_for_format(call, &request->settings.format);
    return dlpc_settings_apply(&request->settings, call->settings, error);
}

/* All that is told comes from reading the new image back. */
static dlpc_status tell(const invocation *call, const dlpc_image *before,
                        const dlpc_update_request *request, const dlpc_update_result *result,
                        dlpc_error *error)
{
    const char *manifest = dlpc_option_value(call->options, "manifest");
    const char *header = dlpc_option_value(call->options, "header");
    const dlpc_settings *settings = &request->settings;
    dlpc_image *image = NULL;
    dlpc_status status =
        dlpc_image_open(&image, request->output, settings->stock.learned ? settings : NULL, error);
    description updated = {.image = image};
    if (status == DLPC_OK)
        status = describe_temperature(&updated, &settings->thermal, call->observer, error);
    if (status == DLPC_OK && manifest)
        status = dlpc_production_write_update(manifest, before, request, result, image, error);
    if (status == DLPC_OK && header)
        status = dlpc_production_write_header(header, image, error);
    if (status == DLPC_OK && call->json) {
        status =
            print_json(dlpc_json_merged(image_json(&updated), update_json(request, result)), error);
    } else if (status == DLPC_OK && !call->quiet) {
        print_summary(&updated);
        print_update(request, result);
    }
    dlpc_image_close(&image);
    return status;
}

typedef struct strict_reviewer {
    dlpc_reviewer reviewer;
    const invocation *call;
    const dlpc_update_request *request;
} strict_reviewer;

/* Under --strict, the warnings that come from the finished image must come before it is written. */
static dlpc_status review(dlpc_reviewer *reviewer, dlpc_image *image, dlpc_error *error)
{
    const strict_reviewer *self = (const strict_reviewer *)reviewer;
    description updated = {.image = image};
    const dlpc_status status = describe_temperature(&updated, &self->request->settings.thermal,
                                                    self->call->observer, error);
    return status == DLPC_OK ? console_strict_check(self->request->output, error) : status;
}

static dlpc_status apply(const invocation *call, dlpc_update_request *request, dlpc_error *error)
{
    dlpc_image *image = NULL;
    dlpc_update_result result = {0};
    dlpc_status status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = choose_settings(call, image, request, error);
    strict_reviewer strict = {{review}, call, request};
    dlpc_update_request reviewed = *request;
    reviewed.reviewer = request->settings.strict ? &strict.reviewer : NULL;
    if (status == DLPC_OK)
        status = dlpc_update(image, &reviewed, call->observer, &result, error);
    if (status == DLPC_OK)
        status = tell(call, image, request, &result, error);
    dlpc_image_close(&image);
    dlpc_update_result_free(&result);
    return status;
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    const char *output = dlpc_option_value(call->options, "output");
    dlpc_update_request request = {
        .output = output ? output : call->operands[0],
        .layout = dlpc_option_value(call->options, "layout"),
        .clip_name = dlpc_option_value(call->options, "clip"),
        .clip_source = call->operands[1],
        .reclaim = dlpc_option_value(call->options, "reclaim") != NULL,
        .keep_settings = dlpc_option_value(call->options, "keep-settings") != NULL,
        .autoplay = dlpc_option_value(call->options, "autoplay"),
    };
    const char *removed[DLPC_MAX_CLIPS];
    request.remove = removed;
    for (const dlpc_option *option = call->options; option->key; option++)
        if (strcmp(option->key, "remove") == 0 && request.remove_count < DLPC_MAX_CLIPS)
            removed[request.remove_count++] = option->value;
    dlpc_job pairs = {0};
    dlpc_status status = check_usage(call, &request, error);
    if (status == DLPC_OK)
        status = check_paths(call, &request, error);
    if (status == DLPC_OK)
        status = dlpc_job_take_metadata(&pairs, call->settings, error);
    request.metadata = pairs.metadata;
    request.metadata_count = pairs.metadata_count;
    if (status == DLPC_OK)
        status = apply(call, &request, error);
    dlpc_job_free(&pairs);
    return status;
}

const command update_command = {
    .name = "update",
    .usage = "IMAGE [--clip NAME INPUT] [--remove CLIP] [--set KEY=VALUE] [-o OUT]",
    .summary = "Replace, add or remove clips, or set metadata",
    .details = "The other clips' bytes stay where they are. The changed sectors are listed in an "
               "order that survives a power cut, while the flash has room for the new clip beside "
               "the old.\nThe clip takes the settings recorded in the image, in place of the "
               "defaults below, and then the options given. With --keep-settings it starts from "
               "the settings of the clip that it replaces.\nWhen a clip is removed, each later "
               "clip's number goes down by one.",
    .least_operands = 1,
    .most_operands = 2,
    .options =
        (const command_option[]){
            {"clip", "NAME", "The clip to replace or add, followed by its INPUT"},
            {"keep-settings", NULL, "Reuse the settings of the clip that is replaced"},
            {"remove", "CLIP", "Remove a clip; may be repeated"},
            {"autoplay", "CLIP", "The clip that plays at power-up, or none"},
            {"output", "FILE", "The new image; by default IMAGE is replaced"},
            {"layout", "FILE", "Write the changed sectors as a flashrom layout"},
            {"manifest", "FILE", "Write a JSON record of the new image"},
            {"header", "FILE", "Write a C header of clip numbers"},
            {"reclaim", NULL, "May overwrite bytes that the image does not account for"},
            JSON_OPTION,
            {0},
        },
    .scopes = DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP | DLPC_SCOPE_RUN,
    .keys = (const char *const[]){"set", "preset", "flash-size", NULL},
    .run = run,
};
