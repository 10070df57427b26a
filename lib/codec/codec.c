#include "codec/codec.h"

#include "codec/planes/planes.h"
#include "codec/video/video.h"

#include <math.h>
#include <string.h>

enum {
    /* What takes this long is late in any case, and the bound keeps products in range. */
    LONGEST_S = 1 << 24,
    CURVE_SPAN_CLOCKS = 120, /* so that a curve's points are whole MB/s at 120 MHz */
};

const dlpc_codec *dlpc_codec_of(dlpc_profile profile)
{
    static const dlpc_codec *const rows[] = {
        [DLPC_PROFILE_STREAM] = &dlpc_stream_codec,
        [DLPC_PROFILE_STORE] = &dlpc_store_codec,
        [DLPC_PROFILE_VIDEO] = &dlpc_video_codec,
    };
    return rows[profile];
}

dlpc_status dlpc_encode_body(dlpc_coded_body *body, const dlpc_cost_model *model,
                             const dlpc_budget *budget, dlpc_error *error)
{
    const dlpc_pass *pass = &body->coded.pass;
    const dlpc_settings *settings = pass->clip->settings;
    body->entry = (dlpc_openfmt_clip){.name = pass->clip->name,
                                      .sequence = &body->sequence,
                                      .loop = settings->loop,
                                      .fps = settings->fps,
                                      .quality = pass->quality};
    body->coded.coarsened = (dlpc_coarsening){0};
    body->coded.lost_quality = 0;
    body->stuck.total_clocks = 0;
    memset(body->worst, 0, sizeof body->worst);
    memset(body->curves, 0, sizeof body->curves);
    const dlpc_status status = model->codec->encode(body, model, budget, error);
    body->coded.bytes = body->entry.bytes;
    body->coded.frames = body->entry.frames;
    return status;
}

bool dlpc_plan_rest(dlpc_coded_body *body, const dlpc_duty_map *duty, uint8_t *planes)
{
    const dlpc_pass *pass = &body->coded.pass;
    dlpc_openfmt_clip *entry = &body->entry;
    entry->rest_duty = entry->duty = dlpc_duty_map_range(duty);
    if (!pass->clip->settings->rest || pass->sampling != DLPC_ALL_PICTURES)
        return false;
    const dlpc_rest rest = dlpc_rest_pattern(duty, planes);
    if (rest.seconds == 0)
        return false;
    entry->rest_planes = DLPC_REST_PLANES;
    entry->rest_ms = (uint32_t)fmin(fmax(round(rest.seconds * 1000), 1), UINT32_MAX);
    entry->rest_duty = rest.duty;
    return true;
}

dlpc_cost_model dlpc_cost_model_of(const dlpc_settings *settings)
{
    return (dlpc_cost_model){
        dlpc_codec_of(settings->profile), settings->part.array, settings->part.tick_hz,
        settings->flash.read_bytes_per_s, settings->controller, false};
}

static uint64_t clock_hz(const dlpc_cost_model *model)
{
    return dlpc_decoder_is_ideal(model) ? model->read_bytes_per_s : model->controller.decoder_hz;
}

uint64_t dlpc_ticks_of_clocks(const dlpc_cost_model *model, uint64_t clocks)
{
    const uint64_t hz = clock_hz(model);
    const uint64_t seconds = clocks / hz < LONGEST_S ? clocks / hz : LONGEST_S;
    return seconds * model->tick_hz + (clocks % hz * model->tick_hz + hz - 1) / hz;
}

uint64_t dlpc_clocks_of_ticks(const dlpc_cost_model *model, uint32_t ticks)
{
    return ticks * clock_hz(model) / model->tick_hz;
}

double dlpc_bus_s(const dlpc_array *array, uint32_t row_bytes_per_s)
{
    const double bytes = DLPC_ROW_WORD_BYTES * dlpc_plane_words(array);
    return row_bytes_per_s ? bytes / row_bytes_per_s : 0;
}

double dlpc_counted_bus_s(const dlpc_cost_model *model)
{
    return dlpc_decoder_is_ideal(model)
               ? 0
               : dlpc_bus_s(&model->array, model->controller.row_bytes_per_s);
}

uint32_t dlpc_curve_rate(const dlpc_cost_model *model, uint32_t point)
{
    /* These are close together where the summary's steps of quad SPI are. */
    static const uint8_t bytes_in_span[DLPC_CURVE_POINTS] = {240, 200, 160, 120, 100, 80, 60, 50,
                                                             40,  35,  30,  25,  20,  15, 10, 5};
    const uint64_t rate =
        (uint64_t)model->controller.decoder_hz * bytes_in_span[point] / CURVE_SPAN_CLOCKS;
    return rate && rate < UINT32_MAX ? (uint32_t)rate : UINT32_MAX;
}

void dlpc_curve_raise(dlpc_cost_curve *curve, const dlpc_cost_curve *other)
{
    for (uint32_t i = 0; i < DLPC_CURVE_POINTS; i++)
        if (other->clocks[i] > curve->clocks[i])
            curve->clocks[i] = other->clocks[i];
}

/* Between two points, and beyond the last, it goes straight with the time of a flash byte. */
uint64_t dlpc_curve_clocks(const dlpc_cost_curve *curve, const dlpc_cost_model *model)
{
    const double rate = model->read_bytes_per_s;
    if (dlpc_decoder_is_ideal(model) || rate >= dlpc_curve_rate(model, 0))
        return (uint64_t)curve->clocks[0];
    uint32_t slow = 1;
    while (slow < DLPC_CURVE_POINTS - 1 && dlpc_curve_rate(model, slow) > rate)
        slow++;
    const double fast_s = 1.0 / dlpc_curve_rate(model, slow - 1);
    const double share = (1 / rate - fast_s) / (1.0 / dlpc_curve_rate(model, slow) - fast_s);
    const double rise = fmax((double)curve->clocks[slow] - curve->clocks[slow - 1], 0);
    return (uint64_t)llround(curve->clocks[slow - 1] + share * rise);
}

void dlpc_worst_frames_add(dlpc_worst_frame worst[DLPC_FRAME_KINDS], const dlpc_codec *codec,
                           uint32_t frame, const dlpc_frame_cost *cost)
{
    dlpc_worst_frame *kind = &worst[dlpc_frame_kind(frame)];
    uint64_t total = 0;
    for (uint32_t i = 0; i < cost->planes; i++)
        total += cost->clocks[i];
    const bool costliest = total > kind->total_clocks;
    if (costliest) {
        kind->frame = frame;
        kind->total_clocks = total;
    }
    for (uint32_t i = 0; i < cost->planes; i++)
        if (codec->decodes_ahead ? costliest : cost->clocks[i] > kind->plane_clocks[i])
            kind->plane_clocks[i] = cost->clocks[i];
}
