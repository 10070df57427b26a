#include "pack/check.h"

#include "base/error.h"
#include "config/table.h"
#include "dlpc/config.h"
#include "source/source.h"
#include "targets/target.h"

#include <stdlib.h>
#include <string.h>

typedef struct disagreement {
    const char *key; /* NULL if there is none */
    dlpc_value_pair values;
} disagreement;

/* The first setting that holds for a whole image, and that these two differ in. */
static disagreement compare_shared(const dlpc_settings *own, const dlpc_settings *other)
{
    disagreement found = {0};
    const dlpc_key *key = NULL;
    for (size_t i = 0; !found.key && (key = dlpc_key_at(i)); i++)
        if (key->scope & DLPC_SCOPES_OF_IMAGE &&
            dlpc_setting_differs(key, own, other, &found.values))
            found.key = key->name;
    return found;
}

/* Clips that differ from each other were edited against the rules. If they all differ from the job
 * in the same way, it is the job that was edited, and its settings hold. */
static dlpc_status share_settings(dlpc_job *job, dlpc_observer *observer, dlpc_error *error)
{
    for (uint32_t i = 0; i < job->clip_count; i++) {
        const disagreement found = compare_shared(&job->clips[i].settings, &job->clips[0].settings);
        if (found.key)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "clip '%s': its %s is %.200s, and that of clip '%s' is %.200s; this "
                             "setting holds for a whole image, so give it in the job's settings",
                             job->clips[i].name, found.key, found.values.one, job->clips[0].name,
                             found.values.other);
    }
    for (uint32_t i = 0; i < job->clip_count; i++) {
        const disagreement found = compare_shared(&job->clips[i].settings, &job->settings);
        if (found.key && i == 0)
            dlpc_warn(observer, DLPC_WARN_SETTING_IGNORED,
                      "the job's %s of %.200s holds for the whole image, so the clips' %.200s is "
                      "not used; make them agree",
                      found.key, found.values.other, found.values.one);
        dlpc_settings_copy(&job->clips[i].settings, &job->settings, DLPC_SCOPES_OF_IMAGE);
    }
    return DLPC_OK;
}

static dlpc_status check_clip(dlpc_job *job, uint32_t index, dlpc_error *error)
{
    dlpc_job_clip *clip = &job->clips[index];
    if (!clip->name || !clip->source)
        return dlpc_fail(error, DLPC_BAD_USAGE, "clip %u needs a name and a source", index);
    DLPC_TRY(dlpc_clip_name_check(clip->name, error));
    for (uint32_t i = 0; i < index; i++)
        if (strcmp(job->clips[i].name, clip->name) == 0)
            return dlpc_fail(error, DLPC_BAD_USAGE, "two clips are named '%s'; rename one",
                             clip->name);
    dlpc_settings_copy(&clip->settings, &job->settings, DLPC_JOB_ALONE);
    return dlpc_settings_check(&clip->settings, error);
}

dlpc_status dlpc_check_job(dlpc_job *job, dlpc_observer *observer, dlpc_error *error)
{
    DLPC_TRY(dlpc_settings_check(&job->settings, error));
    for (uint32_t i = 0; i < job->clip_count; i++)
        DLPC_TRY(check_clip(job, i, error));
    DLPC_TRY(share_settings(job, observer, error));
    const dlpc_target_row *target = dlpc_target_row_of(job->settings.target);
    for (uint32_t i = 0; i < job->clip_count; i++) {
        DLPC_TRY(dlpc_settings_check(&job->clips[i].settings, error));
        if (target->check)
            DLPC_TRY(target->check(&job->clips[i].settings, error));
    }
    const dlpc_capabilities *can = &target->can;
    const struct {
        bool asked;
        const char *option;
        const char *reason;
    } refusals[] = {
        {job->fpga && can->needs_base, "--fpga", "the base's bitstream is kept"},
        {job->base && !can->needs_base, "--base", "'dlpc-pack update' changes its images"},
        {job->metadata_count && !can->metadata, "--set", "its images have no metadata"},
    };
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++)
        if (refusals[i].asked)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s does not apply to the %s target: %s; leave it out",
                             refusals[i].option, can->name, refusals[i].reason);
    return DLPC_OK;
}

static dlpc_status note_files(const dlpc_source *source, dlpc_pack_result *result,
                              dlpc_error *error)
{
    uint32_t count = 0;
    while (dlpc_source_file(source, count))
        count++;
    char **files = realloc(result->files, (result->file_count + count + 1) * sizeof *files);
    if (!files)
        return dlpc_out_of_memory(error);
    result->files = files;
    for (uint32_t i = 0; i < count; i++) {
        files[result->file_count] = strdup(dlpc_source_file(source, i));
        if (!files[result->file_count++])
            return dlpc_out_of_memory(error);
    }
    return DLPC_OK;
}

dlpc_status dlpc_check_files(const dlpc_job *job, dlpc_pack_result *result, uint64_t *raw_bytes,
                             dlpc_source **first, dlpc_observer *observer, dlpc_error *error)
{
    for (uint32_t i = 0; i < job->clip_count; i++) {
        const dlpc_job_clip *clip = &job->clips[i];
        dlpc_source *source = NULL;
        DLPC_TRY(
            dlpc_source_open(&source, clip->source, &clip->settings, i ? NULL : observer, error));
        result->clips[i].source_fps = dlpc_source_sequence_fps(source);
        *raw_bytes += (uint64_t)dlpc_source_expected_frames(source) *
                      dlpc_clip_planes(&(dlpc_clip_plan){.settings = &clip->settings}) *
                      dlpc_plane_bytes(&clip->settings.part.array);
        const dlpc_status status = note_files(source, result, error);
        if (i == 0)
            *first = source;
        else
            dlpc_source_close(&source);
        DLPC_TRY(status);
    }
    return DLPC_OK;
}
