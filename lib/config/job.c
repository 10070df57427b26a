/* A job from a list of inputs. */
#include "base/error.h"
#include "config/builder.h"
#include "config/path.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A second "logo" becomes "logo-2". */
static dlpc_status name_clip(const dlpc_job *job, const char *input,
                             char name[DLPC_MAX_NAME_BYTES + 1], dlpc_error *error)
{
    char *stem = dlpc_name_of_path(input);
    if (!stem)
        return dlpc_out_of_memory(error);
    snprintf(name, DLPC_MAX_NAME_BYTES + 1, "%s", stem);
    size_t kept = strnlen(stem, DLPC_MAX_NAME_BYTES - strlen("-1024"));
    while (((uint8_t)stem[kept] & 0xC0) == 0x80) /* inside a character */
        kept--;
    for (uint32_t number = 2; dlpc_job_find_clip(job, name) >= 0; number++)
        snprintf(name + kept, DLPC_MAX_NAME_BYTES + 1 - kept, "-%u", number);
    free(stem);
    return DLPC_OK;
}

static dlpc_status build(dlpc_builder *builder, const char *const *inputs,
                         const dlpc_option *options, dlpc_error *error)
{
    size_t count = 0;
    while (inputs[count])
        count++;
    DLPC_TRY(dlpc_check_clip_count(count, error));
    DLPC_TRY(dlpc_builder_start(builder, NULL, options, error));
    dlpc_layer section = {0};
    for (size_t i = 0; i < count; i++) {
        char name[DLPC_MAX_NAME_BYTES + 1];
        DLPC_TRY(name_clip(builder->job, inputs[i], name, error));
        section.keys[dlpc_key_index(dlpc_key_find("source"))].value = inputs[i];
        DLPC_TRY(dlpc_builder_add_clip(builder, name, &section, error));
    }
    return dlpc_builder_finish(builder, options, builder->job->clips[0].name, error);
}

dlpc_status dlpc_job_from_inputs(dlpc_job *job, const char *const *inputs,
                                 const dlpc_option *options, dlpc_error *error)
{
    *job = (dlpc_job){0};
    dlpc_builder builder = {.job = job};
    const dlpc_status status = build(&builder, inputs, options, error);
    dlpc_presets_free(&builder.presets);
    return status;
}

static void free_pairs(dlpc_metadata *pairs, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        free(pairs[i].key);
        free(pairs[i].value);
    }
    free(pairs);
}

void dlpc_job_free(dlpc_job *job)
{
    for (uint32_t i = 0; i < job->clip_count; i++) {
        free(job->clips[i].name);
        free(job->clips[i].source);
    }
    free(job->clips);
    free_pairs(job->metadata, job->metadata_count);
    free_pairs(job->variables, job->variable_count);
    dlpc_path_list_free(&job->includes);
    dlpc_path_list_free(&job->patterns);
    free(job->replaced_preset);
    free(job->output);
    free(job->fpga);
    free(job->base);
    free(job->preset);
    free(job->project);
    free(job->from_files);
    *job = (dlpc_job){0};
}
