#include "console.h"
#include "packing.h"
#include "presets.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The settings and each --define, as one list from malloc. */
static dlpc_option *project_options(const invocation *call)
{
    size_t count = 0;
    for (const dlpc_option *option = call->settings; option->key; option++)
        count++;
    size_t room = count + 1;
    for (const dlpc_option *option = call->options; option->key; option++)
        room++;
    dlpc_option *options = calloc(room, sizeof *options);
    if (!options)
        return NULL;
    memcpy(options, call->settings, count * sizeof *options);
    for (const dlpc_option *option = call->options; option->key; option++)
        if (strcmp(option->key, "define") == 0)
            options[count++] = *option;
    return options;
}

static void note_include_in_metadata(const dlpc_job *job)
{
    for (uint32_t i = 0; i < job->metadata_count; i++) {
        const char *extension = strrchr(job->metadata[i].value, '.');
        if (strcmp(job->metadata[i].key, "include") == 0 && extension &&
            strcasecmp(extension, ".ini") == 0)
            console_note("Under [metadata], 'include' is a key like any other, so %s was not read. "
                         "To read it, put [project] above that line.",
                         job->metadata[i].value);
    }
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    dlpc_option *options = project_options(call);
    if (!options)
        return out_of_memory(error);
    dlpc_job job;
    dlpc_status status = dlpc_job_from_project(&job, call->operands[0], options, error);
    free(options);
    note_dropped_presets(call, job.replaced_preset, &job.includes);
    if (status == DLPC_OK) {
        note_include_in_metadata(&job);
        status = run_job(call, &job, error);
    }
    dlpc_job_free(&job);
    return status;
}

const command build_command = {
    .name = "build",
    .usage = "PROJECT.ini [-o OUT] [OPTION...]",
    .summary = "Pack the clips that a project file lists",
    .details = "A project's keys are the settings below, without their dashes. Paths in it are "
               "relative to the file. Options win over the file, for every clip.\n\n"
               "  [variables]\n  door = left\n"
               "  [project]\n  part = DLP2021\n  include = ${door}-mount.ini\n"
               "  [metadata]\n  customer = Example\n"
               "  [clip welcome]\n  source = anim.mp4\n  loop = on\n"
               "  [clips charge-]\n  source = steps/*.png",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const command_option[]){
            {"define", "NAME=VALUE", "Set one of the project's [variables]; may be repeated"},
            PACKING_OPTIONS,
            {0},
        },
    .scopes = PACKING_SCOPES,
    .run = run,
};
