#include "dlpc/report.h"
#include "ambient.h"
#include "command.h"
#include "console.h"
#include "dlpc/output.h"
#include "open_image.h"
#include "print/print.h"

#include <sys/stat.h>

static dlpc_status print_result(const invocation *call, const char *path, uint32_t clips,
                                dlpc_error *error)
{
    struct stat file;
    console_clear();
    /* A report sent to a pipe must not be followed by anything. */
    if (dlpc_output_is_stream(path) || stat(path, &file) != 0)
        return DLPC_OK;
    if (call->json)
        return print_json(json_pack("{so sI si}", "output", dlpc_json_text(path), "bytes",
                                    (json_int_t)file.st_size, "clips", (int)clips),
                          error);
    if (call->quiet)
        return DLPC_OK;
    print_text(stdout, path);
    printf(": report on %u clip%s, %s; open it in a browser\n", clips, plural(clips),
           size_in_words((uint64_t)file.st_size).text);
    return DLPC_OK;
}

static dlpc_status parse_light(const invocation *call, dlpc_report_request *request,
                               dlpc_error *error)
{
    const dlpc_option lumens[] = {{"lumens", dlpc_option_value(call->settings, "lumens")}, {0}};
    dlpc_settings settings = {0};
    if (lumens[0].value && dlpc_settings_apply(&settings, lumens, error) != DLPC_OK)
        return error->status;
    request->lumens = settings.thermal.lumens;
    if (lumens[0].value && !(request->lumens > 0))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--lumens must be a number above 0");
    return parse_ambient(dlpc_option_value(call->options, "ambient"), &request->ambient,
                         &request->ambient_lux, error);
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    const char *path = dlpc_option_value(call->options, "output");
    if (!path || !*path)
        return dlpc_fail(error, DLPC_BAD_USAGE, "report needs a file to write: give -o FILE.html");
    dlpc_report_request request = {.output = path};
    dlpc_image *image = NULL;
    dlpc_status status =
        dlpc_output_check_distinct(path, dlpc_option_value(call->settings, "preset"), error);
    if (status == DLPC_OK)
        status = parse_light(call, &request, error);
    if (status == DLPC_OK)
        status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = dlpc_report(image, &request, call->observer, error);
    if (status == DLPC_OK)
        status = print_result(call, path, dlpc_image_describe(image)->clip_count, error);
    dlpc_image_close(&image);
    return status;
}

const command report_command = {
    .name = "report",
    .usage = "IMAGE -o FILE.html [--ambient LUX]",
    .summary = "Write one offline page that plays and explains an image",
    .details = "The page has a player that zooms to single mirrors, the bit planes, the sequence, "
               "the duty map, bytes per frame and the flash map. It stays under 25 MB, and says so "
               "when it has to leave frames out. With a mount and lumens, it has a slider for "
               "ambient light.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const command_option[]){{"output", "FILE", "The HTML file to write"},
                                        {"ambient", "LUX",
                                         "Start with the ground under that much white light"},
                                        JSON_OPTION,
                                        {0}},
    .keys = (const char *const[]){"preset", "lumens", NULL},
    .run = run,
};
