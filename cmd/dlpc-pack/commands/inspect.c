#include "dlpc/output.h"
#include "dlpc/production.h"
#include "open_image.h"
#include "print/calibration.h"
#include "print/image_json.h"
#include "print/notes.h"
#include "print/print.h"
#include "print/summary.h"

static dlpc_status write_header(const invocation *call, const dlpc_image *image, dlpc_error *error)
{
    const char *path = dlpc_option_value(call->options, "header");
    if (!path)
        return DLPC_OK;
    const dlpc_status status =
        dlpc_output_check_distinct(path, dlpc_option_value(call->settings, "preset"), error);
    return status == DLPC_OK ? dlpc_production_write_header(path, image, error) : status;
}

static dlpc_status inspect(const invocation *call, const dlpc_image *image, dlpc_error *error)
{
    description told = {.image = image};
    dlpc_settings settings = dlpc_image_describe(image)->settings;
    dlpc_status status = dlpc_settings_apply(&settings, call->settings, error);
    if (status == DLPC_OK)
        status = describe_temperature(&told, &settings.thermal, call->observer, error);
    if (status == DLPC_OK)
        status = write_header(call, image, error);
    if (status != DLPC_OK)
        return status;
    note_clips(&told);
    if (call->json)
        return print_json(image_json(&told), error);
    if (!call->quiet) {
        print_summary(&told);
        print_calibration(image);
        print_layout(image);
    }
    return DLPC_OK;
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    dlpc_image *image = NULL;
    dlpc_status status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = inspect(call, image, error);
    dlpc_image_close(&image);
    return status;
}

const command inspect_command = {
    .name = "inspect",
    .usage = "IMAGE [--json]",
    .summary = "Show an image's clips, sequences and flash map",
    .details = "It does not check the content; 'verify' does. For a stock image, "
               "--preset names the preset that 'learn' wrote.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const command_option[]){{"header", "FILE", "Write a C header of clip numbers"},
                                        JSON_OPTION,
                                        {0}},
    .keys = (const char *const[]){"preset", "lumens", "watts", "ceramic-temp", "lit-cm2",
                                  "blue-ratio", NULL},
    .run = run,
};
