#include "command.h"
#include "console.h"
#include "dlpc/preview.h"
#include "open_image.h"
#include "print/print.h"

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
    if (parse_mode(dlpc_option_value(options, "mode"), &request->mode, error) != DLPC_OK ||
        parse_frames(dlpc_option_value(options, "frames"), request, error) != DLPC_OK ||
        parse_count(options, "zoom", 1, DLPC_MAX_ZOOM, &request->zoom, error) != DLPC_OK ||
        parse_count(options, "threads", 0, DLPC_MAX_THREADS, &request->threads, error) != DLPC_OK)
        return error->status;
    request->output = dlpc_option_value(options, "output");
    if (!request->output || !*request->output)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "dump needs a place to write: give -o DIR, or -o FILE.mp4 for a video");
    return DLPC_OK;
}

static dlpc_status print_result(const invocation *call, const dlpc_clip_info *clip,
                                const dlpc_dump_request *request, dlpc_error *error)
{
    const uint32_t frames = request->frames ? request->frames : clip->frames - request->first_frame;
    console_clear();
    if (call->json)
        return print_json(json_pack("{so ss so si si}", "output", dlpc_json_text(request->output),
                                    "mode", modes[request->mode], "clip",
                                    dlpc_json_text(clip->name), "first_frame",
                                    (int)request->first_frame, "frames", (int)frames),
                          error);
    if (call->quiet)
        return DLPC_OK;
    print_text(stdout, request->output);
    printf(": %s of %s frame%s of clip ", modes[request->mode], count_in_words(frames).text,
           plural(frames));
    print_text(stdout, clip->name);
    putchar('\n');
    return DLPC_OK;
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
        status = dlpc_image_find_clip(image, dlpc_option_value(call->options, "clip"),
                                      &request.clip, error);
    if (status == DLPC_OK)
        status = dlpc_dump(image, &request, call->observer, error);
    if (status == DLPC_OK)
        status =
            print_result(call, &dlpc_image_describe(image)->clips[request.clip], &request, error);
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
             "The folder to write into, or FILE.mp4 for a video of the preview or ground"},
            {"clip", "NAME", "The clip; the first if not given"},
            {"frames", "FIRST:LAST", "These frames only, counting from 0"},
            {"zoom", "N", "Make the preview N times as large, and draw single mirrors"},
            {"threads", "N", "Worker threads; 0 goes by the number of processors"},
            JSON_OPTION,
            {0}},
    .keys = (const char *const[]){"preset", NULL},
    .run = run,
};
