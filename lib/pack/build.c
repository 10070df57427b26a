#include "pack/build.h"

#include "base/error.h"
#include "dlpc/config.h"
#include "dlpc/strict.h"
#include "dlpc/thermal.h"
#include "formats/ihex/guard.h"
#include "pack/changes.h"
#include "pack/check.h"
#include "pack/fit.h"
#include "pack/gains.h"
#include "pack/host.h"
#include "pack/list.h"
#include "pack/multiboot.h"
#include "pack/warnings.h"
#include "pipeline/fade.h"
#include "pipeline/palette.h"
#include "preview/dump/dump.h"
#include "production/texts.h"
#include "rate/scores.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct builder {
    dlpc_job job; /* a copy of the caller's, with clips and metadata of its own */
    const dlpc_update_request *request; /* or NULL */
    dlpc_job pairs;
    const dlpc_target_row *target;
    dlpc_plan *plan;
    dlpc_strict strict;
    dlpc_rate rate;
    dlpc_allocator allocator;
    dlpc_image *base;
    dlpc_outputs outputs;
    dlpc_image_file file;
    dlpc_production production;
    dlpc_output *layout;
} builder;

/* An update's operating point is the request's. */
static dlpc_status check_temperature(const builder *self, const dlpc_image_info *info,
                                     dlpc_observer *observer, dlpc_error *error)
{
    dlpc_settings settings = self->request ? info->settings : self->job.settings;
    dlpc_temperature temperature;
    if (self->request)
        settings.thermal = self->request->settings.thermal;
    /* An update without a clip may leave its settings zero, which is no operating point. */
    if (settings.thermal.lumens == 0 && settings.thermal.watts == 0 &&
        settings.thermal.ceramic_c == 0)
        return DLPC_OK;
    /* Half an operating point gives no temperature, which only `strict` insists on. */
    const dlpc_status status =
        dlpc_image_temperature(info, &settings, observer, &temperature, error);
    return self->job.settings.strict ? status : DLPC_OK;
}

static dlpc_status start_plan(builder *self, const dlpc_plan *asked, dlpc_error *error)
{
    dlpc_job *job = &self->job;
    for (uint32_t i = 0; i < job->clip_count; i++)
        job->clips[i] = asked->job->clips[i];
    dlpc_list_settle_none(asked, job);
    DLPC_TRY(dlpc_check_job(job, &self->strict.observer, error));
    DLPC_TRY(dlpc_list_metadata(job, asked->old, &self->pairs, error));
    dlpc_warn_of_job(job, asked->job, &self->strict.observer);
    if (job->base)
        DLPC_TRY(dlpc_image_open(&self->base, job->base, NULL, error));
    self->target = dlpc_target_row_of(job->settings.target);
    dlpc_plan *plan = self->plan = calloc(1, self->target->plan_bytes);
    if (!plan)
        return dlpc_out_of_memory(error);
    *plan = *asked;
    plan->job = job;
    plan->clips = calloc(job->clip_count + 1, sizeof *plan->clips);
    plan->observer = &self->strict.observer;
    plan->old = self->base ? self->base : asked->old;
    plan->old_bytes = plan->old ? plan->old->info.file_bytes : 0;
    self->rate.plan = self->allocator.plan = plan;
    self->rate.target = self->target;
    self->allocator.whole_sectors = self->target->can.power_safe;
    for (uint32_t i = 0; plan->clips && i < job->clip_count; i++)
        plan->clips[i] = (dlpc_clip_plan){.name = job->clips[i].name,
                                          .source = job->clips[i].source,
                                          .settings = &job->clips[i].settings};
    return plan->clips ? DLPC_OK : dlpc_out_of_memory(error);
}

/* Packing is slow, so a path that cannot be used is refused before it. The image is opened first,
 * so that it takes its name last: a run that is killed in between will be run again by make. */
static dlpc_status open_outputs(builder *self, const dlpc_pack_result *packed, dlpc_error *error)
{
    const dlpc_job *job = &self->job;
    const dlpc_image *old = self->plan->old;
    dlpc_outputs *outputs = &self->outputs;
    if ((job->files.manifest || job->files.depfile) && dlpc_output_is_stream(job->output))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: --manifest and --depfile describe a file; name one with -o",
                         job->output);
    dlpc_protect_inputs(outputs, job, packed);
    dlpc_outputs_protect(outputs, self->plan->measurement);
    self->file.format = job->settings.format;
    DLPC_TRY(dlpc_outputs_open(outputs, &self->file.output, job->output, DLPC_OUTPUT_IMAGE, error));
    if (old) {
        dlpc_outputs_derive(outputs, old->path, &old->as_read);
        dlpc_outputs_protect(outputs, old->path);
    }
    if (self->request && self->request->layout)
        DLPC_TRY(dlpc_outputs_open(outputs, &self->layout, self->request->layout, DLPC_OUTPUT_TEXT,
                                   error));
    DLPC_TRY(dlpc_production_open(&self->production, outputs, error));
    return job->previews ? dlpc_outputs_add_folder(outputs, job->previews, error) : DLPC_OK;
}

/* Stops a run that can no longer be committed, before its next slow step. */
static dlpc_status check_may_commit(const builder *self, dlpc_error *error)
{
    if (self->job.settings.strict)
        DLPC_TRY(dlpc_strict_check(&self->strict, self->job.output, "is not written", error));
    return dlpc_outputs_check_unchanged(&self->outputs, error);
}

/* A sector is erased as a whole, so whatever else it holds is at risk while it is written. */
static void warn_of_shared_sectors(const builder *self, const dlpc_update_result *changed)
{
    for (uint32_t i = 0; changed->power_safe && i < changed->region_count; i++) {
        const dlpc_update_region *region = &changed->regions[i];
        const dlpc_extent extent = {region->address,
                                    (uint64_t)region->sectors * changed->sector_bytes};
        if (dlpc_allocator_count(&self->allocator, DLPC_USE_FOREIGN, extent))
            dlpc_warn(self->plan->observer, DLPC_WARN_SHARED_SECTOR,
                      "%s: the sector at 0x%" PRIX32 " also holds bytes that are not the image's "
                      "own; the new file keeps them, but a power cut while that sector is written "
                      "can lose them; move them, or drop them with --reclaim",
                      self->plan->old->path, region->address);
    }
}

/* flashrom's layout has no comments, so the names carry the order. */
static void write_layout(builder *self, const dlpc_update_result *changed)
{
    for (uint32_t i = 0; i < changed->region_count; i++) {
        const dlpc_update_region *region = &changed->regions[i];
        fprintf(dlpc_output_stream(self->layout), "%08" PRIx32 ":%08" PRIx32 " %s\n",
                region->address, region->address + region->sectors * changed->sector_bytes - 1,
                region->name);
    }
    if (self->job.settings.format != DLPC_FORMAT_BIN ||
        dlpc_changes_file_bytes(self->plan) < self->job.settings.flash.bytes)
        dlpc_warn(self->plan->observer, DLPC_WARN_FLASHROM_FILE,
                  "flashrom takes only a binary file of the flash's size; 'dlpc-pack update "
                  "IMAGE --format bin --pad -o FILE' makes one, and leaves the content as it is");
}

/* A job that only the preset's decoder is too slow for still packs, for an ideal one. If it is late
 * for that too, the first error is the one whose advice works. */
static dlpc_status encode_to_fit(builder *self, dlpc_fit_result *fit, dlpc_error *error)
{
    DLPC_TRY(dlpc_rate_encode(&self->rate, error));
    const dlpc_status status = dlpc_fit_clips(&self->rate, &self->allocator, fit, error);
    const dlpc_error late = self->rate.late;
    if (status != DLPC_NO_FIT || late.status == DLPC_OK ||
        !self->target->may_waive_decoder(self->plan))
        return status;
    self->plan->waive_decoder = true;
    *fit = (dlpc_fit_result){0};
    DLPC_TRY(dlpc_rate_encode(&self->rate, error));
    if (dlpc_fit_clips(&self->rate, &self->allocator, fit, error) != DLPC_OK) {
        *error = self->rate.late.status == DLPC_OK ? *error : late;
        return error->status;
    }
    dlpc_warn(self->plan->observer, DLPC_WARN_IDEAL_DECODER,
              "the core cannot play this in time, so its timing is proven for an ideal decoder "
              "only; with the core, %s",
              late.message);
    return DLPC_OK;
}

/* The last warnings and the other outputs come from reading the new image back. */
static dlpc_status read_back(builder *self, dlpc_pack_result *packed, dlpc_error *error)
{
    const dlpc_job *job = &self->job;
    dlpc_observer *observer = self->plan->observer;
    dlpc_reviewer *reviewer = self->plan->reviewer;
    DLPC_TRY(dlpc_image_file_finish(&self->file, error));
    DLPC_TRY(dlpc_image_open_descriptor(
        &packed->image, job->output, fileno(dlpc_output_stream(self->file.output)),
        job->settings.stock.learned ? &job->settings : NULL, error));
    dlpc_host_warn_of_stale_packets(self->plan, packed->image);
    DLPC_TRY(check_temperature(self, &packed->image->info, observer, error));
    DLPC_TRY(check_may_commit(self, error));
    self->production.image = packed->image;
    DLPC_TRY(dlpc_production_fill(self->production, self->request, error));
    const dlpc_dump_request previews = {.output = job->previews, .threads = job->settings.threads};
    if (job->previews)
        DLPC_TRY(dlpc_dump_clips_into(&self->outputs, packed->image, &previews, observer, error));
    DLPC_TRY(check_may_commit(self, error));
    return reviewer ? reviewer->review(reviewer, packed->image, error) : DLPC_OK;
}

static dlpc_status build(builder *self, dlpc_pack_result *packed, dlpc_update_result *changed,
                         dlpc_error *error)
{
    dlpc_plan *plan = self->plan;
    plan->results = packed->clips;
    DLPC_TRY(dlpc_list_link(plan, error));
    uint64_t raw_bytes = plan->old ? plan->old->info.image_bytes : 0;
    DLPC_TRY(dlpc_check_files(&self->job, packed, &raw_bytes, &self->rate.first_source,
                              plan->observer, error));
    self->rate.may_shrink =
        self->job.settings.shrink &&
        raw_bytes + self->job.settings.spare_bytes > self->job.settings.flash.bytes;
    DLPC_TRY(open_outputs(self, packed, error));
    for (uint32_t i = 0; i < self->job.clip_count; i++) {
        DLPC_TRY(dlpc_plan_fade(&plan->clips[i], error));
        DLPC_TRY(dlpc_plan_light(&plan->clips[i], self->target->measure, &packed->clips[i].colors,
                                 plan->observer, error));
    }
    dlpc_share_gains(plan);
    DLPC_TRY(self->target->begin(plan, error));
    DLPC_TRY(dlpc_keep_second_bitstream(plan, error));
    dlpc_list_warn_of_changes(plan);
    DLPC_TRY(check_may_commit(self, error));
    dlpc_fit_result fit = {0};
    DLPC_TRY(encode_to_fit(self, &fit, error));
    DLPC_TRY(dlpc_outputs_check_unchanged(&self->outputs, error));
    dlpc_warn_of_idle_boot_address(plan);
    dlpc_list_warn_of_brief_stills(plan);
    DLPC_TRY(dlpc_scores_report(&self->rate, error));
    if (self->target->can.power_safe || plan->updating)
        dlpc_allocator_release(&self->allocator, dlpc_host_spared_clip(plan));
    DLPC_TRY(self->target->emit(plan, error));
    DLPC_TRY(dlpc_changes_write(plan, &self->file, changed, error));
    packed->unshrunk_bytes = fit.unshrunk_bytes;
    changed->power_safe =
        !changed->region_count || (self->target->can.power_safe && !fit.overwrites);
    warn_of_shared_sectors(self, changed);
    if (self->layout)
        write_layout(self, changed);
    return read_back(self, packed, error);
}

dlpc_status dlpc_build(const dlpc_plan *asked, const dlpc_update_request *request,
                       dlpc_pack_result *packed, dlpc_update_result *changed, dlpc_error *error)
{
    builder self = {.job = *asked->job,
                    .request = request,
                    .strict = dlpc_strict_over(asked->observer),
                    .production = {.files = &asked->job->files,
                                   .job = asked->job,
                                   .result = packed,
                                   .before = asked->old,
                                   .measurement = asked->measurement}};
    self.strict.accepted = self.job.settings.accepted;
    self.job.clips = calloc(self.job.clip_count + 1, sizeof *self.job.clips);
    packed->clips = calloc(self.job.clip_count + 1, sizeof *packed->clips);
    dlpc_status status = self.job.clips && packed->clips ? start_plan(&self, asked, error)
                                                         : dlpc_out_of_memory(error);
    if (status == DLPC_OK)
        status = build(&self, packed, changed, error);
    if (self.plan) {
        dlpc_rate_free(&self.rate);
        if (self.target->end)
            self.target->end(self.plan);
        free(self.plan->clips);
        dlpc_buffer_free(&self.plan->claims);
        dlpc_buffer_free(&self.plan->pieces);
    }
    free(self.plan);
    dlpc_buffer_free(&self.allocator.map);
    dlpc_image_close(&self.base);
    dlpc_job_free(&self.pairs);
    free(self.job.clips);
    status = dlpc_outputs_end(&self.outputs, status, error);
    /* Renaming counts as a change, and must not keep this image from being updated. */
    if (status == DLPC_OK)
        fstat(packed->image->file, &packed->image->as_read);
    else
        dlpc_image_close(&packed->image);
    return status;
}
