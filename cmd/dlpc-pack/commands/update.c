#include "command.h"
#include "dlpc/output.h"
#include "dlpc/target.h"
#include "open_image.h"
#include "print/image_json.h"
#include "print/notes.h"
#include "print/print.h"
#include "print/update_summary.h"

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
    if (dlpc_output_is_stream(request->output) || strcmp(request->output, "-") == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: update writes a file; name one with -o",
                         request->output);
    if (request->keep_settings && !request->clip_name)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--keep-settings applies to a new clip; add --clip NAME INPUT");
    dlpc_file_format format;
    bool has_work = request->clip_name || request->remove_count || request->autoplay ||
                    request->calibrate || asks_for_format(call, &format);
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
                         "CLIP, --calibrate FILE or --set KEY=VALUE");
    return DLPC_OK;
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
    request->convert = asks_for_format(call, &request->settings.format);
    return dlpc_settings_apply(&request->settings, call->settings, error);
}

static dlpc_status tell(const invocation *call, const dlpc_update_request *request,
                        const dlpc_update_result *result, dlpc_error *error)
{
    description updated = {.image = result->image, .request = request, .update = result};
    if (describe_temperature(&updated, &request->settings.thermal, NULL, error) != DLPC_OK)
        return error->status;
    note_clips(&updated);
    if (call->json)
        return print_json(dlpc_json_merged(image_json(&updated), update_json(request, result)),
                          error);
    if (!call->quiet)
        print_update(&updated);
    return DLPC_OK;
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
    if (status == DLPC_OK)
        status = tell(call, request, &result, error);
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
        .calibrate = dlpc_option_value(call->options, "calibrate"),
        .manifest = dlpc_option_value(call->options, "manifest"),
        .header = dlpc_option_value(call->options, "header"),
        .preset = dlpc_option_value(call->settings, "preset"),
    };
    const char *removed[DLPC_MAX_CLIPS];
    request.remove = removed;
    for (const dlpc_option *option = call->options; option->key; option++)
        if (strcmp(option->key, "remove") == 0 && request.remove_count < DLPC_MAX_CLIPS)
            removed[request.remove_count++] = option->value;
    dlpc_job pairs = {0};
    dlpc_status status = check_usage(call, &request, error);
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
    .summary = "Replace, add or remove clips, set metadata, or calibrate a unit",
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
            {"calibrate", "FILE", "Correct the white of the unit whose measured LEDs FILE gives"},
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
