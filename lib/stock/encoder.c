#include "stock/encoder.h"

#include "base/buffer.h"
#include "base/bytes.h"
#include "base/error.h"
#include "formats/stock/registers.h"
#include "picture/score.h"
#include "pipeline/pipeline.h"
#include "sequence/leds.h"
#include "stock/quantiser.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct worker {
    dlpc_stock_plane planes[DLPC_STOCK_PLANES];
    uint8_t records[DLPC_STOCK_PLANES * DLPC_STOCK_MAX_RECORD_BYTES];
    uint32_t bytes;
    dlpc_coded_frame frame;
    dlpc_scorer *scorer;
    dlpc_light shown;
    double squared_error;
} worker;

typedef struct encoder {
    dlpc_stages stages;
    const dlpc_stock_pass *pass;
    dlpc_coded_clip *coded;
    dlpc_stock_quantiser *quantiser;
    worker *workers;
    uint32_t worker_count;
    double squared_error;
    uint32_t scored_frames;
} encoder;

static dlpc_status store_failed(dlpc_error *error)
{
    return dlpc_fail(error, DLPC_CANNOT_WRITE,
                     "cannot keep the coded frames in a temporary file: %s; free some space",
                     strerror(errno ? errno : EIO));
}

static dlpc_status encode_picture(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    encoder *self = (encoder *)stages;
    worker *me = &self->workers[work->worker];
    const bool scored = me->scorer && dlpc_scored_frames(work->first_frame, work->repeats) > 0;
    dlpc_stock_quantise(self->quantiser, work->light, me->planes, scored ? &me->shown : NULL);
    me->bytes = 0;
    for (uint32_t plane = 0; plane < DLPC_STOCK_PLANES; plane++) {
        me->frame.record_bytes[plane] =
            dlpc_stock_record_write(&me->planes[plane], me->records + me->bytes);
        me->bytes += me->frame.record_bytes[plane];
    }
    if (scored) {
        DLPC_TRY(dlpc_scorer_aim(me->scorer, work->frame, error));
        me->squared_error = dlpc_scorer_error(me->scorer, &me->shown);
    }
    return DLPC_OK;
}

static dlpc_status check_rate(const dlpc_stock_pass *pass, dlpc_error *error)
{
    const dlpc_stock_map *map = pass->map;
    for (uint32_t i = 0; i < map->sequence_count; i++)
        if (map->sequences[i].fps == pass->clip->settings.fps)
            return DLPC_OK;
    dlpc_buffer rates = {0};
    for (uint32_t i = 0; i < map->sequence_count; i++)
        if (i == 0 || map->sequences[i].fps != map->sequences[i - 1].fps)
            dlpc_buffer_printf(&rates, "%s--fps %u", i ? " or " : "", map->sequences[i].fps);
    dlpc_error_set(error, DLPC_NO_FIT,
                   "%s: none of the image's sequences runs at this clip's frame rate; use %s",
                   pass->clip->source, rates.data ? (char *)rates.data : "an image that has one");
    dlpc_buffer_free(&rates);
    return DLPC_NO_FIT;
}

static dlpc_status make_room(encoder *self, uint64_t frames, dlpc_error *error)
{
    if (frames > DLPC_STOCK_MAX_FRAMES)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: the stock FPGA's frame counter ends at %d frames; split the clip "
                         "with --start and --duration",
                         self->pass->clip->source, DLPC_STOCK_MAX_FRAMES);
    if (frames > 1)
        DLPC_TRY(check_rate(self->pass, error));
    dlpc_coded_frame *more = realloc(self->coded->frames, frames * sizeof *more);
    if (!more)
        return dlpc_out_of_memory(error);
    self->coded->frames = more;
    return DLPC_OK;
}

static dlpc_status store_picture(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    encoder *self = (encoder *)stages;
    worker *me = &self->workers[work->worker];
    dlpc_coded_clip *coded = self->coded;
    FILE *store = self->pass->store;
    DLPC_TRY(make_room(self, (uint64_t)coded->frame_count + work->repeats, error));
    coded->bytes += (uint64_t)work->repeats * (4 + DLPC_STOCK_TABLE_BYTES + me->bytes);
    me->frame.offset = (uint64_t)ftello(store);
    if (coded->bytes <= self->pass->most_bytes &&
        (fwrite(me->records, 1, me->bytes, store) != me->bytes || fflush(store) != 0))
        return store_failed(error);
    for (uint32_t i = 0; i < work->repeats; i++)
        coded->frames[coded->frame_count++] = me->frame;
    const uint32_t scored = dlpc_scored_frames(work->first_frame, work->repeats);
    self->squared_error += scored * me->squared_error;
    self->scored_frames += scored;
    return DLPC_OK;
}

static dlpc_status start_scoring(worker *me, const dlpc_settings *settings, dlpc_error *error)
{
    dlpc_led_plan leds;
    DLPC_TRY(dlpc_led_plan_solve(&settings->leds, &leds, error));
    me->shown = (dlpc_light){.array = settings->part.array, .channels = 3, .positions = 1};
    me->shown.values = calloc(3 * dlpc_mirror_count(&me->shown.array), sizeof(float));
    if (!me->shown.values)
        return dlpc_out_of_memory(error);
    return dlpc_scorer_create(&me->scorer, settings, leds.mapped ? *leds.from_srgb : NULL, error);
}

static dlpc_status run(encoder *self, dlpc_error *error)
{
    const dlpc_stock_pass *pass = self->pass;
    const dlpc_settings *settings = &pass->clip->settings;
    DLPC_TRY(dlpc_stock_quantiser_create(&self->quantiser, settings, pass->quality, error));
    const uint32_t count = dlpc_pipeline_workers(settings);
    self->workers = calloc(count, sizeof *self->workers);
    if (!self->workers)
        return dlpc_out_of_memory(error);
    self->worker_count = count;
    for (uint32_t i = 0; pass->score && i < count; i++)
        DLPC_TRY(start_scoring(&self->workers[i], settings, error));
    DLPC_TRY(dlpc_pipeline_run(pass->clip, &self->stages, pass->clip->name, pass->first,
                               pass->observer, error));
    self->coded->result.quality = pass->quality;
    if (pass->score)
        self->coded->result.score_db = dlpc_score_db(self->squared_error / self->scored_frames);
    return DLPC_OK;
}

dlpc_status dlpc_stock_encode(const dlpc_stock_pass *pass, dlpc_coded_clip *coded,
                              dlpc_error *error)
{
    encoder self = {.stages = {.encode = encode_picture, .write_in_order = store_picture},
                    .pass = pass,
                    .coded = coded};
    coded->frame_count = 0;
    coded->bytes = 0;
    const dlpc_status status = run(&self, error);
    for (uint32_t i = 0; i < self.worker_count; i++) {
        dlpc_scorer_destroy(&self.workers[i].scorer);
        free(self.workers[i].shown.values);
    }
    free(self.workers);
    dlpc_stock_quantiser_destroy(&self.quantiser);
    return status;
}

static dlpc_status emit_records(const dlpc_coded_frame *frame, FILE *store, dlpc_stock_sink *sink,
                                dlpc_error *error)
{
    if (fseeko(store, (off_t)frame->offset, SEEK_SET) != 0)
        return store_failed(error);
    for (uint32_t plane = 0; plane < DLPC_STOCK_PLANES; plane++) {
        uint8_t record[DLPC_STOCK_MAX_RECORD_BYTES];
        const size_t bytes = frame->record_bytes[plane];
        if (fread(record, 1, bytes, store) != bytes)
            return store_failed(error);
        DLPC_TRY(sink->write(sink, record, bytes, error));
    }
    return DLPC_OK;
}

dlpc_status dlpc_stock_emit(const dlpc_coded_clip *coded, FILE *store, uint32_t address,
                            bool tables_first, dlpc_stock_sink *sink, dlpc_error *error)
{
    uint8_t table[DLPC_STOCK_TABLE_BYTES];
    dlpc_stock_layout layout = dlpc_stock_layout_start(address, coded->frame_count, tables_first);
    for (uint32_t i = 0; i < coded->frame_count; i++) {
        dlpc_put32(table, layout.table);
        DLPC_TRY(sink->write(sink, table, 4, error));
        dlpc_stock_layout_advance(&layout, coded->frames[i].record_bytes, table);
    }
    layout = dlpc_stock_layout_start(address, coded->frame_count, tables_first);
    for (uint32_t i = 0; i < coded->frame_count; i++) {
        dlpc_stock_layout_advance(&layout, coded->frames[i].record_bytes, table);
        DLPC_TRY(sink->write(sink, table, sizeof table, error));
        if (!tables_first)
            DLPC_TRY(emit_records(&coded->frames[i], store, sink, error));
    }
    for (uint32_t i = 0; tables_first && i < coded->frame_count; i++)
        DLPC_TRY(emit_records(&coded->frames[i], store, sink, error));
    return DLPC_OK;
}
