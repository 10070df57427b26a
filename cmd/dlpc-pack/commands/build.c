#include "packing.h"

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    dlpc_job job;
    dlpc_status status = dlpc_job_from_project(&job, call->operands[0], call->settings, error);
    if (status == DLPC_OK)
        status = run_job(call, &job, error);
    dlpc_job_free(&job);
    return status;
}

const command build_command = {
    .name = "build",
    .usage = "PROJECT.ini [-o OUT] [OPTION...]",
    .summary = "Pack the clips that a project file lists",
    .details = "A project's keys are the settings below, without their dashes. Paths in it are "
               "relative to the file. Options win over the file, for every clip.\n\n"
               "  [project]\n  part = DLP2021\n  flash-size = 512Mbit\n"
               "  [metadata]\n  customer = Example\n"
               "  [clip welcome]\n  source = anim.mp4\n  loop = on",
    .least_operands = 1,
    .most_operands = 1,
    .options = packing_options,
    .scopes = PACKING_SCOPES,
    .run = run,
};
