#include "targets/stock/encoder.h"

#include "base/buffer.h"
#include "base/bytes.h"
#include "base/error.h"
#include "formats/stock/clip.h"
#include "formats/stock/registers.h"
#include "picture/score.h"
#include "pipeline/measure.h"
#include "pipeline/pipeline.h"
#include "targets/stock/quantiser.h"
#include "targets/stock/reader.h"

#include <stdlib.h>
#include <string.h>

typedef struct coded_frame {
    uint64_t offset; /* of its records in the store; a held picture is there once */
    uint32_t record_bytes[DLPC_STOCK_MAX_PLANES];
} coded_frame;

typedef struct coded_clip {
    dlpc_coded_clip coded;
    coded_frame frames[];
} coded_clip;

typedef struct worker {
    dlpc_stock_plane planes[DLPC_STOCK_MAX_PLANES];
    uint8_t records[DLPC_STOCK_MAX_PLANES * DLPC_STOCK_MAX_RECORD_BYTES];
    uint32_t bytes;
    coded_frame frame;
    dlpc_scorer *scorer;
    dlpc_light shown;
    dlpc_errors errors;
} worker;

typedef struct encoder {
    dlpc_stages stages;
    const dlpc_pass *pass;
    dlpc_stock_geometry geometry;
    const dlpc_stock_map *map; /* whose sequences give the frame rates */
    coded_clip *result;        /* NULL when the clip is only scored */
    dlpc_stock_quantiser *quantiser;
    worker *workers;
    dlpc_tally tally;
    dlpc_grain_meter *grain;
} encoder;

static dlpc_status encode_picture(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    encoder *self = (encoder *)stages;
    worker *me = &self->workers[work->worker];
    const bool scored = me->scorer && dlpc_scored_frames(work->first_frame, work->repeats) > 0;
    dlpc_stock_quantise(self->quantiser, work->light, me->planes,
                        scored || self->result ? &me->shown : NULL);
    me->bytes = 0;
    for (uint32_t plane = 0; self->map && plane < self->geometry.planes; plane++) {
        me->frame.record_bytes[plane] = dlpc_stock_record_write(
            &me->planes[plane], dlpc_stock_words(&self->geometry), me->records + me->bytes);
        me->bytes += me->frame.record_bytes[plane];
    }
    if (scored) {
        DLPC_TRY(dlpc_light_cache_aim(self->pass->cache, me->scorer, work, error));
        me->errors = dlpc_scorer_errors(me->scorer, &me->shown);
    }
    return DLPC_OK;
}

static dlpc_status check_rate(const encoder *self, dlpc_error *error)
{
    const dlpc_stock_map *map = self->map;
    for (uint32_t i = 0; i < map->sequence_count; i++)
        if (map->sequences[i].fps == self->pass->clip->settings->fps)
            return DLPC_OK;
    dlpc_buffer rates = {0};
    for (uint32_t i = 0; i < map->sequence_count; i++)
        if (i == 0 || map->sequences[i].fps != map->sequences[i - 1].fps)
            dlpc_buffer_printf(&rates, "%s--fps %u", i ? " or " : "", map->sequences[i].fps);
    dlpc_error_set(error, DLPC_NO_FIT,
                   "%s: none of the image's sequences runs at this clip's frame rate; use %s",
                   self->pass->clip->source,
                   rates.data ? (char *)rates.data : "an image that has one");
    dlpc_buffer_free(&rates);
    return DLPC_NO_FIT;
}

static dlpc_status grow_result(encoder *self, uint64_t frames, dlpc_error *error)
{
    if (frames > DLPC_STOCK_MAX_FRAMES)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: the stock FPGA's frame counter ends at %d frames; split the clip "
                         "with --start and --duration",
                         self->pass->clip->source, DLPC_STOCK_MAX_FRAMES);
    if (frames > 1)
        DLPC_TRY(check_rate(self, error));
    coded_clip *more = realloc(self->result, sizeof *more + frames * sizeof *more->frames);
    if (!more)
        return dlpc_out_of_memory(error);
    self->result = more;
    return DLPC_OK;
}

static dlpc_status store_picture(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    encoder *self = (encoder *)stages;
    worker *me = &self->workers[work->worker];
    dlpc_tally_add(&self->tally, me->errors, dlpc_scored_frames(work->first_frame, work->repeats));
    if (!self->result)
        return DLPC_OK;
    dlpc_grain_meter_add(self->grain, work->light, (dlpc_shown){.light = me->shown.values},
                         work->repeats);
    DLPC_TRY(grow_result(self, (uint64_t)self->result->coded.frames + work->repeats, error));
    dlpc_coded_clip *coded = &self->result->coded;
    coded->bytes += (uint64_t)work->repeats * (4 + 4 * self->geometry.planes + me->bytes);
    me->frame.offset = dlpc_store_end(coded->pass.store);
    for (uint32_t i = 0; i < work->repeats; i++)
        self->result->frames[coded->frames++] = me->frame;
    return dlpc_output_write(coded->pass.store, me->records, me->bytes, error);
}

static dlpc_status start_worker(worker *me, const dlpc_clip_plan *clip, bool score,
                                dlpc_error *error)
{
    me->shown = (dlpc_light){.array = clip->settings->part.array, .channels = 3, .positions = 1};
    me->shown.values = calloc(3 * dlpc_mirror_count(&me->shown.array), sizeof(float));
    if (!me->shown.values)
        return dlpc_out_of_memory(error);
    return score ? dlpc_scorer_create(&me->scorer, clip, error) : DLPC_OK;
}

static dlpc_status run(encoder *self, double quality, bool score, dlpc_error *error)
{
    const dlpc_settings *settings = self->pass->clip->settings;
    const uint32_t count = dlpc_pipeline_workers(settings);
    self->geometry = dlpc_stock_geometry_of(settings);
    self->stages = (dlpc_stages){.encode = encode_picture, .write_in_order = store_picture};
    self->workers = calloc(count, sizeof *self->workers);
    if (!self->workers)
        return dlpc_out_of_memory(error);
    dlpc_status status = dlpc_stock_quantiser_create(&self->quantiser, settings, quality, error);
    if (status == DLPC_OK)
        status = dlpc_grain_meter_create(&self->grain, self->pass->clip, error);
    for (uint32_t i = 0; status == DLPC_OK && i < count; i++)
        status = start_worker(&self->workers[i], self->pass->clip, score, error);
    if (status == DLPC_OK)
        status = dlpc_pipeline_run(self->pass, &self->stages, error);
    for (uint32_t i = 0; i < count; i++) {
        dlpc_scorer_destroy(&self->workers[i].scorer);
        free(self->workers[i].shown.values);
    }
    if (status == DLPC_OK && self->result)
        self->result->coded.grain = dlpc_grain_meter_read(self->grain);
    dlpc_grain_meter_destroy(&self->grain);
    free(self->workers);
    dlpc_stock_quantiser_destroy(&self->quantiser);
    return status;
}

/* The baseline takes a pass of its own, which gives no advice. */
static dlpc_status measure_baseline(dlpc_pass pass, dlpc_error *error)
{
    pass.warn = false;
    return pass.baseline ? dlpc_measure(&pass, NULL, NULL, 0, NULL, error) : DLPC_OK;
}

dlpc_status dlpc_stock_encode(const dlpc_plan *plan, const dlpc_pass *pass, dlpc_coded_clip **coded,
                              dlpc_error *error)
{
    DLPC_TRY(measure_baseline(*pass, error));
    encoder self = {.pass = pass,
                    .map = dlpc_stock_map_of(plan->old),
                    .result = calloc(1, sizeof *self.result)};
    if (!self.result)
        return dlpc_out_of_memory(error);
    self.result->coded.pass = *pass;
    const dlpc_status status = run(&self, pass->quality, pass->score, error);
    *coded = &self.result->coded;
    (*coded)->scored = pass->score;
    (*coded)->scores = dlpc_tally_scores(&self.tally);
    return status;
}

dlpc_status dlpc_stock_measure(const dlpc_pass *pass, const double *qualities, uint32_t count,
                               dlpc_scores *scores, dlpc_error *error)
{
    DLPC_TRY(measure_baseline(*pass, error));
    if (!count)
        return DLPC_OK;
    encoder self = {.pass = pass};
    DLPC_TRY(run(&self, *qualities, true, error));
    *scores = dlpc_tally_scores(&self.tally);
    return DLPC_OK;
}

static dlpc_status copy_records(dlpc_plan *plan, const coded_frame *frame, dlpc_error *error)
{
    const uint32_t planes = dlpc_stock_plane_count(&plan->job->settings.stock);
    uint64_t offset = frame->offset;
    for (uint32_t plane = 0; plane < planes; offset += frame->record_bytes[plane++]) {
        uint8_t record[DLPC_STOCK_MAX_RECORD_BYTES];
        DLPC_TRY(dlpc_plan_read(plan, offset, record, frame->record_bytes[plane], error));
        DLPC_TRY(dlpc_output_write(plan->store, record, frame->record_bytes[plane], error));
    }
    return DLPC_OK;
}

dlpc_status dlpc_stock_put_clip(dlpc_plan *plan, uint32_t clip, dlpc_error *error)
{
    const coded_frame *frames = ((const coded_clip *)plan->coded[clip])->frames;
    const uint32_t count = plan->coded[clip]->frames;
    const bool tables_first = plan->job->settings.stock.tables_first;
    const uint32_t planes = dlpc_stock_plane_count(&plan->job->settings.stock);
    const dlpc_stock_layout start =
        dlpc_stock_layout_start((uint32_t)plan->places[clip].address, count, planes, tables_first);
    dlpc_plan_put_stored(plan, DLPC_STEP_CLIP, plan->places[clip], dlpc_store_end(plan->store));
    uint8_t table[DLPC_STOCK_MAX_TABLE_BYTES];
    dlpc_stock_layout layout = start;
    for (uint32_t i = 0; i < count; i++) {
        dlpc_put32(table, layout.table);
        DLPC_TRY(dlpc_output_write(plan->store, table, 4, error));
        dlpc_stock_layout_advance(&layout, frames[i].record_bytes, table);
    }
    layout = start;
    for (uint32_t i = 0; i < count; i++) {
        dlpc_stock_layout_advance(&layout, frames[i].record_bytes, table);
        DLPC_TRY(dlpc_output_write(plan->store, table, (size_t)4 * planes, error));
        if (!tables_first)
            DLPC_TRY(copy_records(plan, &frames[i], error));
    }
    for (uint32_t i = 0; tables_first && i < count; i++)
        DLPC_TRY(copy_records(plan, &frames[i], error));
    return DLPC_OK;
}
