#include "packing.h"

#include "console.h"
#include "dlpc/output.h"
#include "dlpc/preview.h"
#include "dlpc/production.h"
#include "print/image_json.h"
#include "print/print.h"
#include "print/summary.h"
#include "stream_output.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

const command_option packing_options[] = {
    {"dump-png", "DIR", "After packing, write previews into this folder"},
    {"manifest", "FILE", "Write JSON with the versions, the settings and each file's SHA-256"},
    {"depfile", "FILE", "Write the image's inputs as a rule for make or ninja"},
    {"header", "FILE", "Write a C header of clip numbers"},
    JSON_OPTION,
    {0},
};

static dlpc_production_files production_files(const invocation *call)
{
    return (dlpc_production_files){.manifest = dlpc_option_value(call->options, "manifest"),
                                   .depfile = dlpc_option_value(call->options, "depfile"),
                                   .header = dlpc_option_value(call->options, "header")};
}

/* Whether the folder, or the nearest one above it that exists, takes new files. Sets errno. */
static bool can_be_folder(const char *folder)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s/", folder[0] == '/' ? "" : "./", folder);
    for (char *slash = strrchr(path, '/'); slash; slash = strrchr(path, '/')) {
        slash[1] = '\0';
        if (access(path, W_OK | X_OK) == 0)
            return true;
        if (errno != ENOENT)
            break;
        slash[0] = '\0';
    }
    return false;
}

static dlpc_status check_preview_folder(const char *folder, const dlpc_job *job,
                                        const dlpc_production_files *files, dlpc_error *error)
{
    const char *const outputs[] = {job->output, files->manifest, files->depfile, files->header};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
        if (outputs[i] && strcmp(outputs[i], folder) == 0)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s: both --dump-png and another output have this name; change one",
                             folder);
    if (!can_be_folder(folder))
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "%s: --dump-png needs a folder that it can write: %s; give another name",
                         folder, strerror(errno));
    /* Previews written there would be read as frames by the next run. */
    dlpc_status status = DLPC_OK;
    for (uint32_t i = 0; status == DLPC_OK && i < job->clip_count; i++)
        status = dlpc_output_check_distinct(folder, job->clips[i].source, error);
    return status;
}

/* Checks before packing, which is slow, what would otherwise fail after it. */
static dlpc_status check_job(const invocation *call, const dlpc_job *job, dlpc_error *error)
{
    const dlpc_production_files files = production_files(call);
    const char *folder = dlpc_option_value(call->options, "dump-png");
    if (strcmp(job->output, "-") == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "-o -: name a file, or /dev/stdout");
    if (is_stream(job->output) && (files.manifest || files.depfile))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: --manifest and --depfile describe a file; name one with -o",
                         job->output);
    if (call->json && is_standard_output(job->output))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image and the JSON cannot share standard output", job->output);
    dlpc_temperature temperature;
    dlpc_status status = dlpc_image_temperature(NULL, &job->settings, NULL, &temperature, error);
    if (status == DLPC_OK)
        status = dlpc_production_check(&files, job, error);
    if (status == DLPC_OK && folder)
        status = check_preview_folder(folder, job, &files, error);
    const dlpc_led_settings *leds = &job->settings.leds;
    if (dlpc_option_value(call->settings, "white-point") &&
        (leds->flux[0] == 0 || leds->duty_given))
        console_warn(call->observer, "--white-point sets the colour duty only with a measured "
                                     "led-flux in the preset, and with --color-duty auto");
    return status == DLPC_OK && job->settings.strict ? console_strict_check(job->output, error)
                                                     : status;
}

static dlpc_status write_previews(const invocation *call, const description *packed,
                                  dlpc_image *image, dlpc_error *error)
{
    const dlpc_dump_request previews = {.output = dlpc_option_value(call->options, "dump-png"),
                                        .threads = packed->job->settings.threads,
                                        .inputs = (const char *const *)packed->result->files,
                                        .input_count = packed->result->file_count};
    return previews.output ? dlpc_dump_clips(image, &previews, call->observer, error) : DLPC_OK;
}

typedef struct strict_reviewer {
    dlpc_reviewer reviewer;
    const invocation *call;
    description packed;
} strict_reviewer;

/* With --strict, the steps that may warn run before the image takes its name. */
static dlpc_status review(dlpc_reviewer *reviewer, dlpc_image *image, dlpc_error *error)
{
    const strict_reviewer *self = (const strict_reviewer *)reviewer;
    description packed = self->packed;
    packed.image = image;
    const dlpc_job *job = packed.job;
    dlpc_status status =
        describe_temperature(&packed, &job->settings.thermal, self->call->observer, error);
    if (status == DLPC_OK && !console_first_warning())
        status = write_previews(self->call, &packed, image, error);
    return status == DLPC_OK ? console_strict_check(job->output, error) : status;
}

static dlpc_status tell(const invocation *call, const description *packed, dlpc_error *error)
{
    if (call->json)
        return print_json(image_json(packed), error);
    if (call->quiet || is_standard_output(packed->job->output))
        return DLPC_OK;
    print_summary(packed);
    const char *folder = dlpc_option_value(call->options, "dump-png");
    if (folder) {
        fputs("\nPreviews are in ", stdout);
        print_text(stdout, folder);
        putchar('\n');
    }
    return DLPC_OK;
}

/* The summary, the JSON and the previews come from reading the image back from `path`. */
static dlpc_status pack_to(const char *path, const invocation *call, const dlpc_job *job,
                           dlpc_error *error)
{
    dlpc_job redirected = *job;
    redirected.output = (char *)path;
    dlpc_pack_result result = {0};
    dlpc_image *image = NULL;
    const dlpc_production_files files = production_files(call);
    const bool strict = job->settings.strict;
    description packed = {.job = job, .result = &result};
    strict_reviewer reviewer = {{review}, call, packed};
    dlpc_status status = dlpc_pack_reviewed(&redirected, call->observer,
                                            strict ? &reviewer.reviewer : NULL, &result, error);
    if (status == DLPC_OK && path != job->output)
        status = copy_to_stream(path, job->output, error);
    if (status == DLPC_OK)
        status = dlpc_image_open(&image, path, job->settings.stock.learned ? &job->settings : NULL,
                                 error);
    packed.image = image;
    if (status == DLPC_OK)
        status = describe_temperature(&packed, &job->settings.thermal, call->observer, error);
    if (status == DLPC_OK)
        status = dlpc_production_write(&files, job, &result, image, error);
    if (status == DLPC_OK && !strict)
        status = write_previews(call, &packed, image, error);
    if (status == DLPC_OK)
        status = tell(call, &packed, error);
    dlpc_image_close(&image);
    dlpc_pack_result_free(&result);
    return status;
}

dlpc_status run_job(const invocation *call, const dlpc_job *job, dlpc_error *error)
{
    dlpc_status status = check_job(call, job, error);
    if (status != DLPC_OK)
        return status;
    if (!is_stream(job->output))
        return pack_to(job->output, call, job, error);
    holding_file holding;
    status = create_holding_file(&holding, error);
    if (status == DLPC_OK) {
        status = pack_to(holding.path, call, job, error);
        remove_holding_file(&holding);
    }
    return status;
}
