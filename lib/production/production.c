#include "production/texts.h"

#include "base/error.h"
#include "base/paths.h"
#include "dlpc/output.h"
#include "formats/ihex/artwork.h"
#include "source/source.h"
#include "targets/common/image.h"

#include <stdlib.h>
#include <string.h>

enum {
    MANIFEST,
    DEPFILE,
    HEADER,
    FILE_COUNT
};

/* Before packing there is no result, and the clips' sources stand for its files. */
static dlpc_status list_inputs(dlpc_production *build, dlpc_error *error)
{
    const dlpc_job *job = build->job;
    const dlpc_input_file named[] = {{"project", job->project},
                                     {"preset", job->preset},
                                     {"bitstream", job->fpga},
                                     {"base", job->base}};
    const size_t named_count = sizeof named / sizeof *named;
    const uint32_t sources = build->result ? build->result->file_count : job->clip_count;
    build->inputs = calloc(named_count + sources, sizeof *build->inputs);
    if (!build->inputs)
        return dlpc_out_of_memory(error);
    for (size_t i = 0; i < named_count; i++)
        if (named[i].path)
            build->inputs[build->input_count++] = named[i];
    for (uint32_t i = 0; i < sources; i++)
        build->inputs[build->input_count++] = (dlpc_input_file){
            "source", build->result ? build->result->files[i] : job->clips[i].source};
    return DLPC_OK;
}

static dlpc_status open_outputs(const dlpc_production *build, dlpc_output *outputs[FILE_COUNT],
                                dlpc_error *error)
{
    const dlpc_production_files *files = build->files;
    const char *const paths[] = {files->manifest, files->depfile, files->header,
                                 build->job->output};
    for (size_t i = 0; i < FILE_COUNT; i++) {
        if (!paths[i])
            continue;
        for (uint32_t j = 0; j < build->input_count; j++)
            DLPC_TRY(dlpc_output_check_distinct(paths[i], build->inputs[j].path, error));
        for (size_t j = i + 1; j <= FILE_COUNT; j++)
            DLPC_TRY(dlpc_check_separate_outputs(paths[i], paths[j], error));
        DLPC_TRY(dlpc_check_not_artwork(paths[i], error));
        DLPC_TRY(dlpc_output_open(&outputs[i], paths[i], error));
    }
    return DLPC_OK;
}

static dlpc_status write_text(const dlpc_production *build, size_t kind, dlpc_output *output,
                              dlpc_error *error)
{
    dlpc_buffer text = {0};
    dlpc_status status = DLPC_OK;
    if (kind == MANIFEST)
        status = dlpc_manifest_text(build, &text, error);
    else if (kind == DEPFILE)
        dlpc_depfile_text(build, &text);
    else
        dlpc_header_text(build->image, &text);
    if (status == DLPC_OK)
        status = text.failed ? dlpc_out_of_memory(error)
                             : dlpc_output_write(output, text.data, text.bytes, error);
    dlpc_buffer_free(&text);
    return status == DLPC_OK ? dlpc_output_flush(output, error) : status;
}

/* No file takes its name until all are complete. */
static dlpc_status write_outputs(const dlpc_production *build, dlpc_output *outputs[FILE_COUNT],
                                 dlpc_error *error)
{
    for (size_t i = 0; i < FILE_COUNT; i++)
        if (outputs[i])
            DLPC_TRY(write_text(build, i, outputs[i], error));
    for (size_t i = 0; i < FILE_COUNT; i++)
        if (outputs[i])
            DLPC_TRY(dlpc_output_commit(&outputs[i], true, error));
    return DLPC_OK;
}

/* Without an image it only tries the paths. */
static dlpc_status produce(dlpc_production *build, dlpc_error *error)
{
    dlpc_output *outputs[FILE_COUNT] = {0};
    dlpc_status status = list_inputs(build, error);
    if (status == DLPC_OK)
        status = open_outputs(build, outputs, error);
    if (status == DLPC_OK && build->image)
        status = write_outputs(build, outputs, error);
    for (size_t i = 0; i < FILE_COUNT; i++)
        dlpc_output_discard(&outputs[i]);
    free(build->inputs);
    return status;
}

dlpc_status dlpc_production_check(const dlpc_production_files *files, const dlpc_job *job,
                                  dlpc_error *error)
{
    DLPC_TRY(produce(&(dlpc_production){.files = files, .job = job}, error));
    return dlpc_check_not_artwork(job->output, error);
}

dlpc_status dlpc_production_write(const dlpc_production_files *files, const dlpc_job *job,
                                  const dlpc_pack_result *result, const dlpc_image *image,
                                  dlpc_error *error)
{
    dlpc_production build = {.files = files, .job = job, .result = result, .image = image};
    return produce(&build, error);
}

/* The files of a clip's source, which may be a sequence of pictures. They belong to `source`. */
static dlpc_status list_files(const dlpc_source *source, dlpc_pack_result *result,
                              dlpc_error *error)
{
    uint32_t count = 0;
    while (dlpc_source_file(source, count))
        count++;
    result->files = (char **)calloc(count + 1U, sizeof *result->files);
    if (!result->files)
        return dlpc_out_of_memory(error);
    for (; result->file_count < count; result->file_count++)
        result->files[result->file_count] = (char *)dlpc_source_file(source, result->file_count);
    return DLPC_OK;
}

static bool is_removed(const dlpc_update_request *request, const char *name)
{
    for (uint32_t i = 0; i < request->remove_count; i++)
        if (strcmp(request->remove[i], name) == 0)
            return true;
    return false;
}

/* Its name would not find it, because removing a stock image's clip renames the later ones. */
static uint32_t number_of_new_clip(const dlpc_image_info *old, const dlpc_update_request *request)
{
    uint32_t number = 0;
    for (uint32_t i = 0; i < old->clip_count && strcmp(old->clips[i].name, request->clip_name) != 0;
         i++)
        number += !is_removed(request, old->clips[i].name);
    return number;
}

dlpc_status dlpc_production_write_update(const char *path, const dlpc_image *before,
                                         const dlpc_update_request *request,
                                         const dlpc_update_result *result, const dlpc_image *after,
                                         dlpc_error *error)
{
    dlpc_job_clip clip = {(char *)request->clip_name, (char *)request->clip_source,
                          request->settings};
    dlpc_job job = {.settings = dlpc_image_describe(after)->settings,
                    .clips = &clip,
                    .clip_count = clip.name != NULL,
                    .output = (char *)request->output};
    job.settings.pad = request->settings.pad;
    job.settings.strict = request->settings.strict;
    job.settings.format = after->format;
    dlpc_clip_result clip_result = result->clip;
    dlpc_pack_result packed = {.clips = &clip_result};
    dlpc_source *source = NULL;
    dlpc_status status =
        clip.name ? dlpc_source_open(&source, clip.source, &clip.settings, NULL, error) : DLPC_OK;
    if (status == DLPC_OK && source)
        status = list_files(source, &packed, error);
    dlpc_production build = {.files = &(dlpc_production_files){.manifest = path},
                             .job = &job,
                             .result = &packed,
                             .image = after,
                             .before = before,
                             .new_clip =
                                 clip.name ? number_of_new_clip(&before->info, request) : 0};
    if (status == DLPC_OK)
        status = produce(&build, error);
    free((void *)packed.files);
    dlpc_source_close(&source);
    return status;
}

dlpc_status dlpc_production_write_header(const char *path, const dlpc_image *image,
                                         dlpc_error *error)
{
    const dlpc_production build = {.image = image};
    dlpc_output *outputs[FILE_COUNT] = {0};
    DLPC_TRY(dlpc_output_check_distinct(path, dlpc_image_path(image), error));
    DLPC_TRY(dlpc_check_not_artwork(path, error));
    DLPC_TRY(dlpc_output_open(&outputs[HEADER], path, error));
    const dlpc_status status = write_outputs(&build, outputs, error);
    dlpc_output_discard(&outputs[HEADER]);
    return status;
}
