#include "pipeline/palette.h"

#include "base/error.h"
#include "picture/palette/fit.h"
#include "pipeline/palette_channels.h"
#include "pipeline/pipeline.h"
#include "pipeline/source_colors.h"
#include "sequence/leds.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The close score that `auto` may give up. */
#define MOST_LOSS_DB 0.5
/* A palette that fits worse than -30 dB is not worth scoring. */
#define HOPELESS_ERROR 1e-3
/* A named palette that leaves less of the light than this gets a warning. */
#define DIMMING_TOLD 0.9

typedef struct color_counter {
    dlpc_stages stages;
    dlpc_histogram *histogram;
    dlpc_source_colors *source;
} color_counter;

static dlpc_status count_colors(dlpc_stages *stages, const dlpc_work *work, dlpc_error *error)
{
    (void)error;
    const color_counter *self = (color_counter *)stages;
    dlpc_histogram_add(self->histogram, work->light, &(dlpc_colors){0}, work->repeats, 1);
    dlpc_source_colors_add(self->source, work);
    return DLPC_OK;
}

/* Sharpening overshoots under some LEDs only, and so makes colours that the source has not. */
static dlpc_status count_clip(const dlpc_clip_plan *clip, color_counter *self,
                              dlpc_observer *observer, dlpc_error *error)
{
    self->stages = (dlpc_stages){.write_in_order = count_colors, .filter = DLPC_FILTER_AREA};
    DLPC_TRY(dlpc_histogram_create(&self->histogram, error));
    DLPC_TRY(dlpc_source_colors_create(&self->source, clip, error));
    dlpc_pass pass = {.clip = clip, .observer = observer};
    snprintf(pass.task, sizeof pass.task, "%s: finding its colours", clip->name);
    return dlpc_pipeline_run(&pass, &self->stages, error);
}

static dlpc_status plan_named(dlpc_clip_plan *clip, dlpc_swatches swatches,
                              dlpc_source_colors *source, dlpc_observer *observer,
                              dlpc_error *error)
{
    const dlpc_colors palette = dlpc_named_colors(clip);
    if (!palette.count)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: its palette gives no light; name a colour that is brighter than "
                         "black and --black-level",
                         clip->source);
    const dlpc_planned rgb = dlpc_plan_channels(clip, swatches, &(dlpc_colors){0});
    /* A black clip is given no palette, so that the palette is not blamed for it later. */
    const dlpc_planned planned =
        swatches.count ? dlpc_plan_channels(clip, swatches, &palette) : rgb;
    clip->light = planned.plan;
    const dlpc_misfit misfit = dlpc_misfit_of(swatches, &palette, &planned.plan.channels);
    if (dlpc_is_visible_area(clip, misfit.mirrors)) {
        uint8_t codes[3];
        dlpc_source_colors_name(source, misfit.worst, codes);
        dlpc_warn(observer, DLPC_WARN_OUTSIDE_PALETTE,
                  "%s: some of its colours, such as #%02X%02X%02X, are outside the palette and "
                  "will show as the nearest one; add them, or use --palette auto",
                  clip->source, codes[0], codes[1], codes[2]);
    }
    if (planned.light_gain > 0 && planned.light_gain < DIMMING_TOLD * fmin(rgb.light_gain, 1))
        dlpc_warn(observer, DLPC_WARN_PALETTE_DIMS,
                  "%s: its palette needs more LED time than a frame has, so it gets %.0f%% of the "
                  "usual light; --palette rgb keeps all of it",
                  clip->source, 100 * planned.light_gain);
    return DLPC_OK;
}

static dlpc_status score_plan(const dlpc_clip_plan *clip, dlpc_measurer *measure,
                              const dlpc_light_plan *plan, dlpc_scores *scores,
                              dlpc_observer *observer, dlpc_error *error)
{
    dlpc_clip_plan trial = *clip;
    trial.light = *plan;
    dlpc_pass pass = {.clip = &trial, .observer = observer};
    snprintf(pass.task, sizeof pass.task, "%s: trying %s", clip->name,
             plan->palette.count ? "a palette" : "rgb");
    return measure(&pass, &clip->settings->quality, 1, scores, error);
}

/* A minimum score does not allow a larger loss: the score is a mean, so the error that it allows
 * would go into a shift of hue, which is easier to see than dither. */
static bool is_good_enough(const dlpc_settings *settings, dlpc_scores rgb, dlpc_scores palette)
{
    return palette.close_score_db >= rgb.close_score_db - MOST_LOSS_DB &&
           palette.close_score_db >= settings->min_close_score_db &&
           palette.score_db >= settings->min_score_db;
}

static dlpc_status plan_auto(dlpc_clip_plan *clip, dlpc_measurer *measure, dlpc_swatches swatches,
                             dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    const dlpc_planned rgb = dlpc_plan_channels(clip, swatches, &(dlpc_colors){0});
    dlpc_light_plan best = rgb.plan;
    double best_saving = 1;
    dlpc_scores rgb_scores = {0};
    for (uint32_t count = 1; count <= 2; count++) {
        dlpc_planned planned;
        if (!dlpc_plan_own_colors(clip, swatches, count, HOPELESS_ERROR, &rgb, &planned))
            continue;
        const double saving = dlpc_palette_saving(clip, swatches, &planned.plan.channels);
        if (saving < best_saving)
            continue;
        if (rgb_scores.score_db == 0)
            DLPC_TRY(score_plan(clip, measure, &rgb.plan, &rgb_scores, observer, error));
        dlpc_scores scores;
        DLPC_TRY(score_plan(clip, measure, &planned.plan, &scores, observer, error));
        if (is_good_enough(settings, rgb_scores, scores)) {
            best_saving = saving;
            best = planned.plan;
        }
    }
    clip->light = best;
    return DLPC_OK;
}

static dlpc_status plan_from_histogram(dlpc_clip_plan *clip, dlpc_measurer *measure,
                                       color_counter *counter, dlpc_observer *observer,
                                       dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    DLPC_TRY(count_clip(clip, counter, observer, error));
    const dlpc_swatches swatches = dlpc_histogram_finish(counter->histogram);
    clip->black = !swatches.count;
    if (settings->palette.mode == DLPC_PALETTE_NAMED)
        return plan_named(clip, swatches, counter->source, observer, error);
    if (settings->palette.mode == DLPC_PALETTE_AUTO && !settings->mono)
        return plan_auto(clip, measure, swatches, observer, error);
    clip->light = dlpc_plan_channels(clip, swatches, &(dlpc_colors){0}).plan;
    return DLPC_OK;
}

static void report_palette(const dlpc_clip_plan *clip, dlpc_source_colors *source,
                           dlpc_color_result *result)
{
    const dlpc_settings *settings = clip->settings;
    const dlpc_colors *found = &clip->light.palette;
    if (settings->palette.mode == DLPC_PALETTE_NAMED) {
        result->palette_count = settings->palette.count;
        memcpy(result->palette, settings->palette.colors, sizeof result->palette);
        return;
    }
    result->palette_count = found->count;
    for (uint32_t i = 0; i < found->count; i++)
        dlpc_source_colors_name(source, dlpc_triple_of(found->at[i]), result->palette[i]);
}

dlpc_status dlpc_plan_light(dlpc_clip_plan *clip, dlpc_measurer *measure, dlpc_color_result *result,
                            dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_settings *settings = clip->settings;
    *result = (dlpc_color_result){0};
    DLPC_TRY(dlpc_plan_leds(clip, error));
    if (!settings->boost && settings->palette.mode == DLPC_PALETTE_RGB)
        return DLPC_OK;
    color_counter counter = {0};
    const dlpc_status status = plan_from_histogram(clip, measure, &counter, observer, error);
    if (status == DLPC_OK)
        report_palette(clip, counter.source, result);
    dlpc_histogram_destroy(&counter.histogram);
    dlpc_source_colors_destroy(&counter.source);
    return status;
}
