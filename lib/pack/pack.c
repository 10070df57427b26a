#include "dlpc/pack.h"

#include "base/error.h"
#include "pack/build.h"

#include <stdlib.h>

dlpc_status dlpc_pack(const dlpc_job *job, dlpc_observer *observer, dlpc_pack_result *result,
                      dlpc_error *error)
{
    return dlpc_pack_reviewed(job, observer, NULL, result, error);
}

dlpc_status dlpc_pack_reviewed(const dlpc_job *job, dlpc_observer *observer,
                               dlpc_reviewer *reviewer, dlpc_pack_result *result, dlpc_error *error)
{
    *result = (dlpc_pack_result){0};
    if (!job->output || !job->clips || job->clip_count < 1 || job->clip_count > DLPC_MAX_CLIPS)
        return dlpc_fail(error, DLPC_BAD_USAGE, "a job needs an output and 1 to %d clips, not %u",
                         DLPC_MAX_CLIPS, job->clip_count);
    if (job->autoplay >= (int32_t)job->clip_count)
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "the power-up clip is number %d, and the job has %u; give one of them, or -1",
            job->autoplay, job->clip_count);
    dlpc_plan plan = {
        .job = job, .listed_count = job->clip_count, .observer = observer, .reviewer = reviewer};
    for (uint32_t i = 0; i < job->clip_count; i++)
        plan.listed[i] = (dlpc_listed_clip){.old = -1, .fresh = (int32_t)i};
    dlpc_update_result changed = {0};
    const dlpc_status status = dlpc_build(&plan, NULL, result, &changed, error);
    dlpc_update_result_free(&changed);
    return status;
}

void dlpc_pack_result_free(dlpc_pack_result *result)
{
    for (uint32_t i = 0; i < result->file_count; i++)
        free(result->files[i]);
    dlpc_image_close(&result->image);
    free(result->files);
    free(result->clips);
    *result = (dlpc_pack_result){0};
}
