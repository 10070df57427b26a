/* dlpc_pack(): checks a job's files, then hands it to its target. */
#include "dlpc/pack.h"

#include "base/error.h"
#include "dlpc/output.h"
#include "pack/open_image.h"
#include "source/source.h"
#include "stock/pack.h"

#include <stdlib.h>
#include <string.h>

static dlpc_status note_files(const dlpc_source *source, const char *output,
                              dlpc_pack_result *result, dlpc_error *error)
{
    uint32_t count = 0;
    while (dlpc_source_file(source, count))
        count++;
    char **files = realloc(result->files, (result->file_count + count + 1) * sizeof *files);
    if (!files)
        return dlpc_out_of_memory(error);
    result->files = files;
    for (uint32_t i = 0; i < count; i++) {
        DLPC_TRY(dlpc_output_check_distinct(output, dlpc_source_file(source, i), error));
        files[result->file_count] = strdup(dlpc_source_file(source, i));
        if (!files[result->file_count++])
            return dlpc_out_of_memory(error);
    }
    return DLPC_OK;
}

/* Opens every input once, so that a mistake in the last is told before the first is packed. */
static dlpc_status check_files(const dlpc_job *job, dlpc_pack_result *result, dlpc_error *error)
{
    const char *const others[] = {job->fpga, job->base, job->preset, job->project};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        DLPC_TRY(dlpc_output_check_distinct(job->output, others[i], error));
    for (uint32_t i = 0; i < job->clip_count; i++) {
        const dlpc_job_clip *clip = &job->clips[i];
        dlpc_source *source = NULL;
        DLPC_TRY(dlpc_output_check_distinct(job->output, clip->source, error));
        DLPC_TRY(dlpc_source_open(&source, clip->source, &clip->settings, NULL, error));
        const dlpc_status status = note_files(source, job->output, result, error);
        dlpc_source_close(&source);
        DLPC_TRY(status);
    }
    return DLPC_OK;
}

dlpc_status dlpc_pack(const dlpc_job *job, dlpc_observer *observer, dlpc_pack_result *result,
                      dlpc_error *error)
{
    *result = (dlpc_pack_result){0};
    if (!job->output || job->clip_count < 1 || job->clip_count > DLPC_MAX_CLIPS)
        return dlpc_fail(error, DLPC_BAD_USAGE, "a job needs an output and 1 to %d clips, not %u",
                         DLPC_MAX_CLIPS, job->clip_count);
    result->clips = calloc(job->clip_count, sizeof *result->clips);
    if (!result->clips)
        return dlpc_out_of_memory(error);
    DLPC_TRY(check_files(job, result, error));
    if (job->settings.target == DLPC_TARGET_STOCK)
        return dlpc_stock_pack(job, observer, result, error);
    return dlpc_pack_open_image(job, observer, result, error);
}

void dlpc_pack_result_free(dlpc_pack_result *result)
{
    for (uint32_t i = 0; i < result->file_count; i++)
        free(result->files[i]);
    free(result->files);
    free(result->clips);
    *result = (dlpc_pack_result){0};
}
