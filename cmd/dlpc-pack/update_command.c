#include "command.h"
#include "dlpc/output.h"
#include "dlpc/production.h"
#include "image_json.h"
#include "open_image.h"
#include "print.h"
#include "stream_output.h"
#include "summary.h"
#include "update_summary.h"

#include <string.h>
#include <strings.h>

static dlpc_status check_usage(const invocation *call, const dlpc_update_request *request,
                               dlpc_error *error)
{
    if ((request->clip_name != NULL) != (request->clip_source != NULL))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "a new clip needs a name and a file: --clip NAME INPUT");
    if (is_stream(request->output) || strcmp(request->output, "-") == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: update writes a file; name one with -o",
                         request->output);
    bool has_work = request->clip_name != NULL;
    for (const dlpc_option *option = call->settings; option->key; option++) {
        const dlpc_key *key = dlpc_key_find(option->key);
        if (!request->clip_name && key->scope & (DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "--%s applies to a new clip; add --clip NAME INPUT", key->name);
        has_work |= !strcmp(key->name, "set") || !strcmp(key->name, "format") ||
                    !strcmp(key->name, "pad") || !strcmp(key->name, "flash-size");
    }
    if (!has_work)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "nothing to change; give --clip NAME INPUT or --set KEY=VALUE");
    return DLPC_OK;
}

/* The library guards the files that it is told of. These are the others. */
static dlpc_status check_paths(const invocation *call, const dlpc_update_request *request,
                               dlpc_error *error)
{
    const char *header = dlpc_option_value(call->options, "header");
    const char *preset = dlpc_option_value(call->settings, "preset");
    const char *const outputs[] = {request->output, request->layout, header};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
        if (outputs[i] && dlpc_output_check_distinct(outputs[i], preset, error) != DLPC_OK)
            return error->status;
    dlpc_job_clip clip = {.source = (char *)request->clip_source};
    const dlpc_job job = {.output = (char *)request->output,
                          .base = (char *)call->operands[0],
                          .clips = &clip,
                          .clip_count = clip.source != NULL};
    const dlpc_production_files files = {.header = header,
                                         .depfile = header ? request->layout : NULL};
    return dlpc_production_check(&files, &job, error);
}

/* The image's own, unless the name given with -o or, after this, --format says otherwise. */
static void choose_format(const invocation *call, dlpc_update_request *request)
{
    const char *output = dlpc_option_value(call->options, "output");
    const char *extension = output ? strrchr(output, '.') : NULL;
    const bool is_hex = extension && strcasecmp(extension, ".hex") == 0;
    const bool is_bin = extension && strcasecmp(extension, ".bin") == 0;
    request->convert = is_hex || is_bin || dlpc_option_value(call->settings, "format");
    request->settings.format = is_hex ? DLPC_FORMAT_HEX : DLPC_FORMAT_BIN;
}

static dlpc_status choose_settings(const invocation *call, const dlpc_image *image,
                                   dlpc_update_request *request, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (info->target == DLPC_TARGET_OPEN && dlpc_option_value(call->settings, "preset"))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this image records its own settings; leave out --preset",
                         call->operands[0]);
    request->settings = info->settings;
    for (uint32_t i = 0; request->clip_name && i < info->clip_count; i++)
        if (strcmp(info->clips[i].name, request->clip_name) == 0)
            request->settings.loop = info->clips[i].loop;
    choose_format(call, request);
    return dlpc_settings_apply(&request->settings, call->settings, error);
}

/* All that is told comes from reading the new image back. */
static dlpc_status tell(const invocation *call, const dlpc_update_request *request,
                        const dlpc_update_result *result, dlpc_error *error)
{
    const char *header = dlpc_option_value(call->options, "header");
    const dlpc_settings *settings = &request->settings;
    dlpc_image *image = NULL;
    dlpc_status status =
        dlpc_image_open(&image, request->output, settings->stock.learned ? settings : NULL, error);
    description updated = {.image = image};
    if (status == DLPC_OK)
        status = describe_temperature(&updated, &settings->thermal, call->observer, error);
    if (status == DLPC_OK && header)
        status = dlpc_production_write_header(header, image, error);
    if (status == DLPC_OK && call->json) {
        status = print_json(json_merged(image_json(&updated), update_json(result)), error);
    } else if (status == DLPC_OK && !call->quiet) {
        print_summary(&updated);
        print_update(request, result);
    }
    dlpc_image_close(&image);
    return status;
}

static dlpc_status apply(const invocation *call, dlpc_update_request *request, dlpc_error *error)
{
    dlpc_image *image = NULL;
    dlpc_update_result result = {0};
    dlpc_status status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = choose_settings(call, image, request, error);
    if (status == DLPC_OK)
        status = dlpc_update(image, request, call->observer, &result, error);
    dlpc_image_close(&image);
    if (status == DLPC_OK)
        status = tell(call, request, &result, error);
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
    };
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
    .usage = "IMAGE [--clip NAME INPUT] [--set KEY=VALUE] [-o OUT]",
    .summary = "Replace or add one clip, or set metadata",
    .details = "The other clips' bytes stay where they are. The changed sectors are listed in an "
               "order that survives a power cut, while the flash has room for the new clip beside "
               "the old.\nThe clip takes the settings recorded in the image, in place of the "
               "defaults below, and then the options given.",
    .least_operands = 1,
    .most_operands = 2,
    .options =
        (const command_option[]){
            {"clip", "NAME", "The clip to replace or add, followed by its INPUT"},
            {"output", "FILE", "The new image; by default IMAGE is replaced"},
            {"layout", "FILE", "Write the changed sectors as a flashrom layout"},
            {"header", "FILE", "Write a C header of clip numbers"},
            {"reclaim", NULL, "May overwrite bytes that the image does not account for"},
            JSON_OPTION,
            {0},
        },
    .scopes = DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP | DLPC_SCOPE_RUN,
    .keys = (const char *const[]){"set", "preset", "flash-size", NULL},
    .run = run,
};
