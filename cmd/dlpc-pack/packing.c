#include "packing.h"

#include "console.h"
#include "print/image_json.h"
#include "print/notes.h"
#include "print/print.h"
#include "print/summary.h"

#include <string.h>

static dlpc_status tell(const invocation *call, const description *packed, dlpc_error *error)
{
    note_clips(packed);
    if (call->json)
        return print_json(image_json(packed), error);
    if (is_standard_output(packed->job->output))
        console_drop_notes();
    if (call->quiet || is_standard_output(packed->job->output))
        return DLPC_OK;
    print_summary(packed);
    if (packed->job->previews) {
        fputs("\nPreviews are in ", stdout);
        print_text(stdout, packed->job->previews);
        putchar('\n');
    }
    return DLPC_OK;
}

dlpc_status run_job(const invocation *call, dlpc_job *job, dlpc_error *error)
{
    if (strcmp(job->output, "-") == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "-o -: name a file, or /dev/stdout");
    if (call->json && is_standard_output(job->output))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image and the JSON cannot share standard output", job->output);
    /* The summary will need the temperature, so half an operating point is refused first. */
    dlpc_temperature unused;
    if (dlpc_image_temperature(NULL, &job->settings, NULL, &unused, error) != DLPC_OK)
        return error->status;
    job->files = (dlpc_production_files){.manifest = dlpc_option_value(call->options, "manifest"),
                                         .depfile = dlpc_option_value(call->options, "depfile"),
                                         .header = dlpc_option_value(call->options, "header")};
    job->previews = dlpc_option_value(call->options, "dump-png");
    dlpc_pack_result result;
    dlpc_status status = dlpc_pack(job, call->observer, &result, error);
    description packed = {.image = result.image, .job = job, .result = &result};
    if (status == DLPC_OK)
        status = describe_temperature(&packed, &job->settings.thermal, NULL, error);
    if (status == DLPC_OK)
        status = tell(call, &packed, error);
    dlpc_pack_result_free(&result);
    return status;
}
