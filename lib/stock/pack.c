#include "stock/pack.h"

#include "base/error.h"
#include "dlpc/output.h"
#include "formats/ihex/image_file.h"
#include "stock/base.h"
#include "stock/module.h"
#include "stock/rate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct packer {
    dlpc_stock_sink sink;
    const dlpc_job *job;
    dlpc_observer *observer;
    dlpc_image *base;
    dlpc_output *scratch;
    dlpc_image_file *file;
    dlpc_stock_batch batch;
    dlpc_stock_map map;
} packer;

static dlpc_status check_job(const dlpc_job *job, dlpc_error *error)
{
    DLPC_TRY(dlpc_stock_check_settings(&job->settings, error));
    if (!job->base)
        return dlpc_stock_explain_steps(error);
    for (uint32_t clip = 0; clip < job->clip_count; clip++)
        DLPC_TRY(dlpc_stock_check_settings(&job->clips[clip].settings, error));
    if (job->fpga)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--fpga does not apply to the stock target: the base's bitstream is kept; "
                         "leave it out");
    if (job->metadata_count > 0)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--set does not apply to the stock target: its format has no place for "
                         "metadata; leave it out");
    return DLPC_OK;
}

static dlpc_status encode_clips(packer *self, dlpc_error *error)
{
    const dlpc_job *job = self->job;
    dlpc_stock_batch *batch = &self->batch;
    DLPC_TRY(dlpc_output_open_scratch(&self->scratch, job->output, error));
    *batch = (dlpc_stock_batch){
        .clips = job->clips,
        .count = job->clip_count,
        .settings = &job->settings,
        .map = dlpc_stock_map_of(self->base),
        .start =
            dlpc_stock_clips_start(self->base, job->clip_count, job->settings.flash.sector_bytes),
        .limit = job->settings.flash.bytes,
        .store = dlpc_output_stream(self->scratch),
        .observer = self->observer,
    };
    DLPC_TRY(dlpc_stock_batch_encode(batch, error));
    if (batch->end > batch->limit)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: the image needs %" PRIu64 " bytes and the flash holds %" PRIu64
                         "; %s",
                         job->output, batch->end, batch->limit, dlpc_stock_batch_advice(batch));
    return DLPC_OK;
}

static void list_clips(packer *self)
{
    const dlpc_job *job = self->job;
    const dlpc_stock_batch *batch = &self->batch;
    self->map = *batch->map;
    self->map.clip_count = job->clip_count;
    uint64_t address = batch->start;
    for (uint32_t clip = 0; clip < job->clip_count; clip++) {
        self->map.clips[clip] =
            dlpc_stock_entry_of(&batch->coded[clip], &job->clips[clip].settings, (uint32_t)address);
        address = dlpc_stock_batch_next(batch, address + batch->coded[clip].bytes);
    }
    const uint32_t first = job->autoplay < 0 ? 0 : (uint32_t)job->autoplay;
    dlpc_stock_set_power_up(&self->map, self->base, first, job->clips[first].settings.loop,
                            job->autoplay >= 0, self->observer);
    dlpc_stock_finish_map(&self->map, self->base, (uint32_t)batch->end, self->observer);
}

/* All that the base has before the clips, with the new list and power-up clip. */
static dlpc_status write_head(packer *self, dlpc_error *error)
{
    const uint64_t file_bytes = self->base->info.file_bytes;
    const size_t bytes = self->batch.start < file_bytes ? self->batch.start : file_bytes;
    uint8_t *head = malloc(bytes);
    if (!head)
        return dlpc_out_of_memory(error);
    memcpy(head, self->base->data, bytes);
    dlpc_stock_map_store(&self->map, head);
    const dlpc_status status = dlpc_image_file_append(self->file, head, bytes, error);
    free(head);
    return status;
}

static dlpc_status append(dlpc_stock_sink *sink, const uint8_t *data, size_t bytes,
                          dlpc_error *error)
{
    return dlpc_image_file_append(((packer *)sink)->file, data, bytes, error);
}

static dlpc_status write_image(packer *self, dlpc_error *error)
{
    const dlpc_settings *settings = &self->job->settings;
    DLPC_TRY(dlpc_image_file_open(&self->file, self->job->output, settings->format, error));
    DLPC_TRY(write_head(self, error));
    for (uint32_t clip = 0; clip < self->map.clip_count; clip++) {
        const uint32_t address = self->map.clips[clip].address;
        DLPC_TRY(dlpc_image_file_fill_to(self->file, address, error));
        DLPC_TRY(dlpc_stock_emit(&self->batch.coded[clip], self->batch.store, address,
                                 settings->stock.tables_first, &self->sink, error));
    }
    if (settings->pad)
        DLPC_TRY(dlpc_image_file_fill_to(self->file, settings->flash.bytes, error));
    return dlpc_image_file_commit(&self->file, error);
}

static dlpc_status pack(packer *self, dlpc_pack_result *result, dlpc_error *error)
{
    const dlpc_job *job = self->job;
    DLPC_TRY(dlpc_image_open(&self->base, job->base, NULL, error));
    DLPC_TRY(dlpc_stock_check_base(self->base, &job->settings.stock, job->clip_count,
                                   self->observer, error));
    DLPC_TRY(encode_clips(self, error));
    if (dlpc_stock_used_end(self->base) > self->base->info.image_bytes)
        dlpc_warn(self->observer, "%s has unlisted data after its last clip; it was left out",
                  job->base);
    list_clips(self);
    for (uint32_t clip = 0; clip < job->clip_count; clip++)
        result->clips[clip] = self->batch.coded[clip].result;
    result->unshrunk_bytes = self->batch.unshrunk_end;
    return write_image(self, error);
}

dlpc_status dlpc_stock_pack(const dlpc_job *job, dlpc_observer *observer, dlpc_pack_result *result,
                            dlpc_error *error)
{
    DLPC_TRY(check_job(job, error));
    packer self = {.sink = {append}, .job = job, .observer = observer};
    const dlpc_status status = pack(&self, result, error);
    dlpc_image_file_discard(&self.file);
    dlpc_stock_batch_free(&self.batch);
    dlpc_output_discard(&self.scratch);
    dlpc_image_close(&self.base);
    return status;
}
