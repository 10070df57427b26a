#include "packing.h"
#include "presets.h"

#include <string.h>
#include <strings.h>

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    const char *extension = strrchr(call->operands[0], '.');
    if (extension && strcasecmp(extension, ".ini") == 0 &&
        !dlpc_option_value(call->settings, "part") && !dlpc_option_value(call->settings, "preset"))
        return dlpc_fail(error, DLPC_BAD_USAGE, "for a project file, use 'dlpc-pack build %s'",
                         call->operands[0]);
    dlpc_job job;
    dlpc_status status = dlpc_job_from_inputs(&job, call->operands, call->settings, error);
    note_dropped_presets(call, NULL, &job.includes);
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
    .options = (const command_option[]){PACKING_OPTIONS, {0}},
    .scopes = PACKING_SCOPES,
    .run = run,
};
