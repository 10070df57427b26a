#include "production/texts.h"

#include "base/error.h"
#include "config/table.h"
#include "formats/ihex/guard.h"
#include "source/source.h"
#include "targets/common/image.h"

#include <stdlib.h>
#include <string.h>

enum {
    MANIFEST,
    DEPFILE,
    HEADER
};

static dlpc_status list_inputs(dlpc_production *build, dlpc_error *error)
{
    const dlpc_job *job = build->job;
    const dlpc_input_file named[] = {{"project", job->project},
                                     {"preset", job->preset},
                                     {"bitstream", job->fpga},
                                     {"base", job->base}};
    const size_t named_count = sizeof named / sizeof *named;
    build->inputs = calloc(named_count + job->includes.count + build->result->file_count,
                           sizeof *build->inputs);
    if (!build->inputs)
        return dlpc_out_of_memory(error);
    for (size_t i = 0; i < named_count; i++)
        if (named[i].path)
            build->inputs[build->input_count++] = named[i];
    for (uint32_t i = 0; i < job->includes.count; i++)
        build->inputs[build->input_count++] = (dlpc_input_file){"include", job->includes.paths[i]};
    for (uint32_t i = 0; i < build->result->file_count; i++)
        build->inputs[build->input_count++] = (dlpc_input_file){"source", build->result->files[i]};
    return DLPC_OK;
}

void dlpc_protect_inputs(dlpc_outputs *outputs, const dlpc_job *job, const dlpc_pack_result *result)
{
    const char *const named[] = {job->project, job->preset, job->fpga, job->base};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        dlpc_outputs_protect(outputs, named[i]);
    for (uint32_t i = 0; i < job->includes.count; i++)
        dlpc_outputs_protect(outputs, job->includes.paths[i]);
    for (uint32_t i = 0; i < job->clip_count; i++)
        dlpc_outputs_protect(outputs, job->clips[i].source);
    for (uint32_t i = 0; result && i < result->file_count; i++)
        dlpc_outputs_protect(outputs, result->files[i]);
}

dlpc_status dlpc_production_open(dlpc_production *build, dlpc_outputs *outputs, dlpc_error *error)
{
    const char *const paths[] = {build->files->manifest, build->files->depfile,
                                 build->files->header};
    for (size_t i = 0; i < DLPC_PRODUCTION_FILES; i++)
        if (paths[i])
            DLPC_TRY(
                dlpc_outputs_open(outputs, &build->outputs[i], paths[i], DLPC_OUTPUT_TEXT, error));
    return DLPC_OK;
}

static dlpc_status write_text(const dlpc_production *build, size_t kind, dlpc_error *error)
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
        status = text.failed
                     ? dlpc_out_of_memory(error)
                     : dlpc_output_write(build->outputs[kind], text.data, text.bytes, error);
    dlpc_buffer_free(&text);
    return status;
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

dlpc_status dlpc_production_fill(dlpc_production build, const dlpc_update_request *request,
                                 dlpc_error *error)
{
    dlpc_job_clip clip;
    dlpc_job job;
    if (request) {
        clip = (dlpc_job_clip){(char *)request->clip_name, (char *)request->clip_source,
                               request->settings};
        job = (dlpc_job){.settings = build.image->info.settings,
                         .clips = &clip,
                         .clip_count = clip.name != NULL,
                         .output = (char *)request->output};
        dlpc_settings_copy(&job.settings, &request->settings, DLPC_SCOPE_RUN);
        job.settings.format = build.image->format;
        build.job = &job;
        build.new_clip = request->clip_name ? number_of_new_clip(&build.before->info, request) : 0;
    }
    dlpc_status status = build.job ? list_inputs(&build, error) : DLPC_OK;
    for (size_t i = 0; status == DLPC_OK && i < DLPC_PRODUCTION_FILES; i++)
        if (build.outputs[i])
            status = write_text(&build, i, error);
    free(build.inputs);
    return status;
}

/* Writes the files of an image that already has its name. */
static dlpc_status produce(dlpc_production *build, const dlpc_update_request *request,
                           dlpc_error *error)
{
    dlpc_outputs outputs = {0};
    dlpc_outputs_protect(&outputs, build->image->path);
    if (build->job)
        dlpc_protect_inputs(&outputs, build->job, build->result);
    dlpc_status status = dlpc_production_open(build, &outputs, error);
    if (status == DLPC_OK)
        status = dlpc_production_fill(*build, request, error);
    return dlpc_outputs_end(&outputs, status, error);
}

dlpc_status dlpc_production_check(const dlpc_production_files *files, const dlpc_job *job,
                                  dlpc_error *error)
{
    dlpc_outputs outputs = {0};
    dlpc_output *image = NULL;
    if (job->output)
        DLPC_TRY(dlpc_outputs_open(&outputs, &image, job->output, DLPC_OUTPUT_IMAGE, error));
    dlpc_protect_inputs(&outputs, job, NULL);
    const dlpc_status status =
        dlpc_production_open(&(dlpc_production){.files = files}, &outputs, error);
    dlpc_outputs_discard(&outputs);
    return status;
}

dlpc_status dlpc_production_write(const dlpc_production_files *files, const dlpc_job *job,
                                  const dlpc_pack_result *result, const dlpc_image *image,
                                  dlpc_error *error)
{
    dlpc_production build = {.files = files, .job = job, .result = result, .image = image};
    return produce(&build, NULL, error);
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

dlpc_status dlpc_production_write_update(const char *path, const dlpc_image *before,
                                         const dlpc_update_request *request,
                                         const dlpc_update_result *result, const dlpc_image *after,
                                         dlpc_error *error)
{
    dlpc_clip_result clip_result = result->clip;
    dlpc_pack_result packed = {.clips = &clip_result};
    dlpc_source *source = NULL;
    dlpc_status status = request->clip_name ? dlpc_source_open(&source, request->clip_source,
                                                               &request->settings, NULL, error)
                                            : DLPC_OK;
    if (status == DLPC_OK && source)
        status = list_files(source, &packed, error);
    dlpc_production build = {.files = &(dlpc_production_files){.manifest = path},
                             .job = &(dlpc_job){.preset = (char *)request->preset},
                             .result = &packed,
                             .image = after,
                             .before = before};
    if (status == DLPC_OK)
        status = produce(&build, request, error);
    free((void *)packed.files);
    dlpc_source_close(&source);
    return status;
}

dlpc_status dlpc_production_write_header(const char *path, const dlpc_image *image,
                                         dlpc_error *error)
{
    dlpc_production build = {.files = &(dlpc_production_files){.header = path}, .image = image};
    return produce(&build, NULL, error);
}
