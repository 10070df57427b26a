#include "ambient.h"
#include "command.h"
#include "console.h"
#include "dlpc/config.h"
#include "dlpc/preview.h"
#include "open_image.h"
#include "print/dump_summary.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const modes[] = {[DLPC_DUMP_PREVIEW] = "preview",
                                    [DLPC_DUMP_MIRRORS] = "mirrors",
                                    [DLPC_DUMP_PLANES] = "planes",
                                    [DLPC_DUMP_DUTY] = "duty",
                                    [DLPC_DUMP_GROUND] = "ground"};

static dlpc_status parse_mode(const char *text, dlpc_dump_mode *mode, dlpc_error *error)
{
    const char *near = NULL;
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
        *mode = (dlpc_dump_mode)i;
        if (!text || strcasecmp(text, modes[i]) == 0)
            return DLPC_OK;
        if (dlpc_typo_distance(text, modes[i]) != SIZE_MAX)
            near = modes[i];
    }
    if (near)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--mode: '%s' is unknown; did you mean %s?", text,
                         near);
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "--mode: '%s' is unknown; use preview, ground, mirrors, planes or duty", text);
}

/* Reads any digits, and returns what follows them. Too many stay unread. */
static const char *read_number(const char *text, uint32_t *number)
{
    const size_t digits = strspn(text, "0123456789");
    if (!digits || digits > 9)
        return text;
    *number = (uint32_t)strtoul(text, NULL, 10);
    return text + digits;
}

/* FIRST:LAST, either of which may be left out, or one frame's number. */
static dlpc_status parse_frames(const char *text, dlpc_dump_request *request, dlpc_error *error)
{
    if (!text)
        return DLPC_OK;
    const char *rest = read_number(text, &request->first_frame);
    uint32_t last = *rest == ':' ? UINT32_MAX : request->first_frame;
    if (*rest == ':')
        rest = read_number(rest + 1, &last);
    if (*rest || !*text || last < request->first_frame)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--frames: '%s' is not a range; give FIRST:LAST, counting from 0 and "
                         "upwards, such as 0:24",
                         text);
    request->frames = last == UINT32_MAX ? 0 : last - request->first_frame + 1;
    return DLPC_OK;
}

static dlpc_status parse_count(const dlpc_option *options, const char *name, uint32_t least,
                               uint32_t most, uint32_t *count, dlpc_error *error)
{
    const char *text = dlpc_option_value(options, name);
    if (text && (!*text || *read_number(text, count) || *count < least || *count > most))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--%s: '%s' is not a whole number from %u to %u",
                         name, text, least, most);
    return DLPC_OK;
}

static dlpc_status parse_request(const dlpc_option *options, dlpc_dump_request *request,
                                 dlpc_error *error)
{
    const char *mode = dlpc_option_value(options, "mode");
    const char *ambient = dlpc_option_value(options, "ambient");
    request->follow = dlpc_option_value(options, "follow") != NULL;
    if (parse_mode(!mode && ambient ? modes[DLPC_DUMP_GROUND] : mode, &request->mode, error) !=
            DLPC_OK ||
        parse_ambient(ambient, &request->ambient, &request->ambient_lux, error) != DLPC_OK ||
        parse_frames(dlpc_option_value(options, "frames"), request, error) != DLPC_OK ||
        parse_count(options, "zoom", 1, DLPC_MAX_ZOOM, &request->zoom, error) != DLPC_OK ||
        parse_count(options, "threads", 0, DLPC_MAX_THREADS, &request->threads, error) != DLPC_OK)
        return error->status;
    request->output = dlpc_option_value(options, "output");
    if (!request->output || !*request->output)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "dump needs a place to write: give -o DIR, -o FILE.mp4 for a video, or -o "
                         "FILE.png for one frame");
    return DLPC_OK;
}

/* The module starts with its power-up clip, so --follow does too. */
static dlpc_status complete_request(const invocation *call, const dlpc_image *image,
                                    dlpc_dump_request *request, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_option lumens[] = {{"lumens", dlpc_option_value(call->settings, "lumens")}, {0}};
    dlpc_settings settings = info->settings;
    if (lumens[0].value && dlpc_settings_apply(&settings, lumens, error) != DLPC_OK)
        return error->status;
    request->lumens = settings.thermal.lumens;
    if (lumens[0].value && !(request->ambient && request->lumens > 0))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--lumens counts only against --ambient; give both, with lumens above 0");
    const char *name = dlpc_option_value(call->options, "clip");
    if (!name && request->follow && info->autoplay >= 0)
        name = info->clips[info->autoplay].name;
    return dlpc_image_find_clip(image, name, &request->clip, error);
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    const char *preset = dlpc_option_value(call->settings, "preset");
    dlpc_dump_request request = {.inputs = &preset, .input_count = preset ? 1 : 0};
    dlpc_image *image = NULL;
    dlpc_status status = parse_request(call->options, &request, error);
    if (status == DLPC_OK)
        status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = complete_request(call, image, &request, error);
    if (status == DLPC_OK)
        status = dlpc_dump(image, &request, call->observer, error);
    if (status == DLPC_OK) {
        const dlpc_image_info *info = dlpc_image_describe(image);
        console_clear();
        if (call->json)
            status = print_json(dump_json(info, &request, modes[request.mode]), error);
        else if (!call->quiet)
            print_dump(info, &request, modes[request.mode]);
    }
    dlpc_image_close(&image);
    return status;
}

const command dump_command = {
    .name = "dump",
    .usage = "IMAGE [--mode MODE] -o DIR [--clip NAME] [--frames FIRST:LAST]",
    .summary = "Write what an image shows as PNG files or a video",
    .details = "preview (the default): the projected picture, in sRGB.\n"
               "ground: what lands through the mount, from above, with a scale in metres.\n"
               "mirrors: each mirror's linear light, in 16 bits.\n"
               "planes: each bit plane, white where a mirror is on.\n"
               "duty: a heat map of landed duty.",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const command_option[]){
            {"mode", "preview|ground|mirrors|planes|duty", "What to draw"},
            {"output", "DIR",
             "The folder to write into; or FILE.mp4 for a video, or FILE.png for one frame"},
            {"clip", "NAME", "The clip; the first if not given"},
            {"frames", "FIRST:LAST", "These frames only, counting from 0"},
            {"follow", NULL, "Go on through repeat and then, from --clip or the power-up clip"},
            {"ambient", "LUX",
             "The ground under that much white light, with all clips on one scale"},
            {"zoom", "N",
             "Make the preview or the ground N times as large, and draw single mirrors"},
            {"threads", "N", "Worker threads; 0 goes by the number of processors"},
            JSON_OPTION,
            {0}},
    .keys = (const char *const[]){"preset", "lumens", NULL},
    .run = run,
};
