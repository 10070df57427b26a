#include "console.h"
#include "packing.h"

#include <string.h>
#include <strings.h>

enum {
    MANY_STILLS = 5 /* fewer are more likely to be separate logos than frames */
};

static bool is_still_name(const char *name)
{
    static const char *const extensions[] = {".png",  ".jpg",  ".jpeg", ".tif", ".tiff", ".bmp",
                                             ".tga",  ".exr",  ".dpx",  ".psd", ".svg",  ".webp",
                                             ".avif", ".heic", ".jxl",  ".ppm"};
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < sizeof extensions / sizeof *extensions; i++)
        if (strcasecmp(extension, extensions[i]) == 0)
            return true;
    return false;
}

static bool differ_in_numbers_only(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "-0123456789");
        b += strspn(b, "-0123456789");
        if (!*a || *a != *b)
            return *a == *b;
    }
}

/* A wildcard in the shell gives one input for each frame. */
static void hint_at_sequence(const invocation *call)
{
    const char *const *inputs = call->operands;
    for (size_t first = 0, count = 0; inputs[first]; first += count) {
        count = 1;
        while (inputs[first + count] &&
               differ_in_numbers_only(inputs[first], inputs[first + count]))
            count++;
        if (count >= MANY_STILLS && is_still_name(inputs[first]))
            console_warn(call->observer,
                         "%s to %s: these %zu numbered stills become %zu clips; to play them as "
                         "one clip, name their folder",
                         inputs[first], inputs[first + count - 1], count, count);
    }
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    const char *extension = strrchr(call->operands[0], '.');
    if (extension && strcasecmp(extension, ".ini") == 0 &&
        !dlpc_option_value(call->settings, "part") && !dlpc_option_value(call->settings, "preset"))
        return dlpc_fail(error, DLPC_BAD_USAGE, "for a project file, use 'dlpc-pack build %s'",
                         call->operands[0]);
    hint_at_sequence(call);
    dlpc_job job;
    dlpc_status status = dlpc_job_from_inputs(&job, call->operands, call->settings, error);
    if (status == DLPC_OK)
        status = run_job(call, &job, error);
    dlpc_job_free(&job);
    return status;
}

const command pack_command = {
    .name = "pack",
    .usage = "INPUT... --part PART [-o OUT] [OPTION...]",
    .summary = "Pack one clip for each input; this runs when no command is named",
    .details = "An input is a video, an animation, a picture, a folder of frames or a pattern such "
               "as shot%04d.png. To pack one and see how it will look:\n\n"
               "  dlpc-pack anim.mp4 --part DLP2021 --dump-png preview\n\n"
               "Every setting is also a key in a preset or project file; options win.",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = packing_options,
    .scopes = PACKING_SCOPES,
    .run = run,
};
