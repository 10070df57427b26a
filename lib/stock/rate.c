#include "stock/rate.h"

#include "base/bytes.h"
#include "base/error.h"
#include "pipeline/measure.h"
#include "pipeline/search.h"

#include <math.h>
#include <stdlib.h>

/* A search ends this near its goal, on the right side. */
#define FULL_ENOUGH 0.98
#define SCORE_TOLERANCE_DB 0.1

/* First guesses of what one point of quality is worth. */
#define DB_PER_QUALITY 0.3
#define SIZE_SHARE_PER_QUALITY 0.01

uint64_t dlpc_stock_batch_next(const dlpc_stock_batch *batch, uint64_t end)
{
    return dlpc_round_up(end, batch->settings->flash.sector_bytes);
}

static dlpc_stock_pass pass_of(const dlpc_stock_batch *batch, uint32_t clip, double quality)
{
    return (dlpc_stock_pass){.clip = &batch->clips[clip],
                             .map = batch->map,
                             .quality = quality,
                             .score = true,
                             .first = !batch->coded[clip].frames,
                             .store = batch->store,
                             .observer = batch->observer};
}

/* The least quality that has the clip's `min_score_db`. */
static dlpc_status find_quality(const dlpc_stock_batch *batch, uint32_t clip, double *quality,
                                dlpc_error *error)
{
    dlpc_coded_clip *coded = &batch->coded[clip];
    const double goal_db = batch->clips[clip].settings.min_score_db;
    dlpc_stock_pass pass = pass_of(batch, clip, 100);
    DLPC_TRY(dlpc_stock_encode(&pass, coded, error));
    if (coded->result.score_db < goal_db)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: it scores under %d dB at the highest quality; lower --min-score",
                         batch->clips[clip].source, (int)coded->result.score_db + 1);
    dlpc_search search =
        dlpc_search_begin((dlpc_trial){100, coded->result.score_db - goal_db}, DB_PER_QUALITY);
    pass.first = false;
    while (search.over.excess > SCORE_TOLERANCE_DB && dlpc_search_next(&search, &pass.quality)) {
        DLPC_TRY(dlpc_stock_encode(&pass, coded, error));
        dlpc_search_record(&search, (dlpc_trial){pass.quality, coded->result.score_db - goal_db});
    }
    *quality = search.over.quality;
    return DLPC_OK;
}

/* Every clip at its own quality or at `cap`, whichever is lower. */
static dlpc_status encode_all(dlpc_stock_batch *batch, const double *qualities, double cap,
                              bool score, dlpc_error *error)
{
    rewind(batch->store);
    batch->end = batch->start;
    for (uint32_t clip = 0; clip < batch->count; clip++) {
        const uint64_t address = clip ? dlpc_stock_batch_next(batch, batch->end) : batch->start;
        dlpc_stock_pass pass = pass_of(batch, clip, fmin(qualities[clip], cap));
        pass.score = score || batch->clips[clip].settings.min_score_db > 0;
        pass.most_bytes = address < batch->limit ? batch->limit - address : 0;
        DLPC_TRY(dlpc_stock_encode(&pass, &batch->coded[clip], error));
        batch->end = address + batch->coded[clip].bytes;
    }
    return DLPC_OK;
}

/* Not negative once the clips overflow. */
static double overflow(const dlpc_stock_batch *batch)
{
    return (double)batch->end - (double)batch->limit - 0.5;
}

/* One cap for all clips keeps their quality even. */
static dlpc_status shrink(dlpc_stock_batch *batch, const double *qualities, dlpc_error *error)
{
    double cap = 0;
    for (uint32_t clip = 0; clip < batch->count; clip++) {
        batch->coded[clip].result.asked_score_db = batch->coded[clip].result.score_db;
        cap = fmax(cap, qualities[clip]);
    }
    batch->unshrunk_end = batch->end;
    const double room = fmax((double)batch->limit - (double)batch->start, 1);
    dlpc_search search =
        dlpc_search_begin((dlpc_trial){cap, overflow(batch)},
                          SIZE_SHARE_PER_QUALITY * (double)(batch->end - batch->start));
    while (dlpc_search_next(&search, &cap)) {
        DLPC_TRY(encode_all(batch, qualities, cap, true, error));
        if (overflow(batch) < 0 && -overflow(batch) <= (1 - FULL_ENOUGH) * room)
            return DLPC_OK;
        dlpc_search_record(&search, (dlpc_trial){cap, overflow(batch)});
    }
    if (overflow(batch) < 0 || search.under.quality < 0)
        return DLPC_OK;
    return encode_all(batch, qualities, search.under.quality, true, error);
}

static dlpc_status add_baseline(const dlpc_stock_batch *batch, uint32_t clip, dlpc_error *error)
{
    dlpc_clip_result *result = &batch->coded[clip].result;
    const double score_db = result->score_db;
    DLPC_TRY(
        dlpc_measure(&batch->clips[clip], result->quality, true, result, batch->observer, error));
    result->score_db = score_db;
    return DLPC_OK;
}

dlpc_status dlpc_stock_batch_encode(dlpc_stock_batch *batch, dlpc_error *error)
{
    batch->coded = calloc(batch->count, sizeof *batch->coded);
    if (!batch->coded)
        return dlpc_out_of_memory(error);
    double qualities[DLPC_MAX_CLIPS];
    for (uint32_t clip = 0; clip < batch->count; clip++) {
        qualities[clip] = batch->clips[clip].settings.quality;
        if (batch->clips[clip].settings.min_score_db > 0)
            DLPC_TRY(find_quality(batch, clip, &qualities[clip], error));
    }
    const dlpc_settings *settings = batch->settings;
    DLPC_TRY(encode_all(batch, qualities, 100, settings->score || settings->shrink, error));
    if (settings->shrink && batch->end > batch->limit)
        DLPC_TRY(shrink(batch, qualities, error));
    for (uint32_t clip = 0; clip < batch->count && batch->end <= batch->limit; clip++)
        if (settings->score || batch->unshrunk_end || batch->clips[clip].settings.min_score_db > 0)
            DLPC_TRY(add_baseline(batch, clip, error));
    return DLPC_OK;
}

void dlpc_stock_batch_free(dlpc_stock_batch *batch)
{
    for (uint32_t clip = 0; batch->coded && clip < batch->count; clip++)
        free(batch->coded[clip].frames);
    free(batch->coded);
    batch->coded = NULL;
}

const char *dlpc_stock_batch_advice(const dlpc_stock_batch *batch)
{
    return batch->unshrunk_end
               ? "that is at the lowest quality, so shorten it with --duration, or raise "
                 "--flash-size"
               : "add --shrink, lower --quality, shorten it with --duration, or raise --flash-size";
}
