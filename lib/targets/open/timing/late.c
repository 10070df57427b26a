#include "targets/open/timing/late.h"

#include "base/error.h"
#include "dlpc/sequence.h"
#include "sequence/sequence.h"
#include "targets/open/clip.h"
#include "targets/open/layout.h"
#include "targets/open/timing/pace.h"
#include "targets/open/timing/proof.h"
#include "targets/open/timing/slow_flash.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A loss of less than this share of a clip's light is not worth a warning. */
#define DIMMING_TOLD 0.011

typedef struct fixer {
    const dlpc_plan *plan;
    dlpc_coded_clip **coded;
    dlpc_cost_model model;
    dlpc_cost_model kept_model;
    dlpc_pace pace; /* the job's clips, and then those that an update keeps */
    dlpc_worst_frame kept[][DLPC_FRAME_KINDS];
} fixer;

static dlpc_status list_clips(fixer *self, dlpc_error *error)
{
    const dlpc_plan *plan = self->plan;
    dlpc_pace *pace = &self->pace;
    self->model = dlpc_openfmt_model(plan);
    self->kept_model = dlpc_openfmt_image_model(plan);
    for (pace->count = 0; pace->count < plan->job->clip_count; pace->count++) {
        const dlpc_coded_body *encoded = dlpc_body_of(self->coded[pace->count]);
        pace->clips[pace->count] = (dlpc_paced_clip){&self->model, &encoded->sequence,
                                                     encoded->coded.frames, encoded->worst, false};
    }
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        if (plan->listed[i].fresh >= 0)
            continue;
        const uint32_t old = (uint32_t)plan->listed[i].old;
        const dlpc_clip_info *clip = &plan->old->info.clips[old];
        DLPC_TRY(
            dlpc_openfmt_cost_opening(plan->old, old, &self->kept_model, self->kept[i], error));
        pace->clips[pace->count++] =
            (dlpc_paced_clip){&self->kept_model, &plan->old->info.sequences[clip->sequence],
                              clip->frames, self->kept[i], false};
    }
    return DLPC_OK;
}

/* The number of clips if none is late. */
static uint32_t first_late(const fixer *self)
{
    uint32_t clip = 0;
    while (clip < self->pace.count && !dlpc_pace_lateness(&self->pace, clip))
        clip++;
    return clip;
}

static bool in_time(const fixer *self)
{
    return first_late(self) == self->pace.count;
}

static void arrange_all(fixer *self)
{
    for (uint32_t i = 0; i < self->plan->job->clip_count; i++)
        dlpc_pace_arrange(&self->pace, i, &self->plan->clips[i],
                          &dlpc_body_of(self->coded[i])->sequence);
}

static dlpc_budget budget_of(const fixer *self, uint32_t clip)
{
    dlpc_deadlines deadlines;
    dlpc_pace_deadlines(&self->pace, clip, &deadlines);
    return dlpc_deadlines_budget(&deadlines);
}

/* Even a black picture would be late. */
static bool is_hopeless(const fixer *self, uint32_t clip)
{
    const dlpc_cost_model *model = &self->model;
    return model->codec->least_clocks &&
           model->codec->least_clocks(model, self->pace.clips[clip].sequence) >
               budget_of(self, clip).frame_clocks[0];
}

static dlpc_status encode_again(fixer *self, uint32_t clip, dlpc_error *error)
{
    const dlpc_budget budget = budget_of(self, clip);
    /* What the first run told still holds, and so do its scores unless the picture may change. */
    dlpc_pass *pass = &self->coded[clip]->pass;
    pass->warn = false;
    pass->score = self->model.codec->least_clocks != NULL;
    pass->colors = NULL;
    pass->baseline = NULL;
    /* For an ideal decoder the shortest coding is the quickest. */
    return dlpc_openfmt_encode_body(self->plan, dlpc_body_of(self->coded[clip]),
                                    dlpc_decoder_is_ideal(&self->model) ? NULL : &budget, error);
}

static dlpc_status choose_quicker_codings(fixer *self, dlpc_error *error)
{
    for (uint32_t i = 0; i < self->plan->job->clip_count; i++)
        if (dlpc_pace_lateness(&self->pace, i) && !is_hopeless(self, i))
            DLPC_TRY(encode_again(self, i, error));
    arrange_all(self);
    return DLPC_OK;
}

/* Longer slots change the duty and so the rest pattern, and may allow shorter codings, so the clip
 * is encoded again. They may also put another plane first, which an earlier clip's last slot is too
 * short for. The number of rounds is bounded in case two clips keep doing that to each other. */
static dlpc_status lengthen_slots(fixer *self, dlpc_error *error)
{
    const dlpc_job *job = self->plan->job;
    for (uint32_t round = 0; round <= job->clip_count && !in_time(self); round++)
        for (uint32_t i = 0; i < job->clip_count; i++) {
            if (!dlpc_pace_has_short_slots(&self->pace, i))
                continue;
            if (dlpc_pace_lengthen(&self->pace, i, &self->plan->clips[i],
                                   &dlpc_body_of(self->coded[i])->sequence, error) != DLPC_OK) {
                dlpc_error_prefix(error, "%s", job->clips[i].source);
                return error->status;
            }
            DLPC_TRY(encode_again(self, i, error));
        }
    return DLPC_OK;
}

/* Another frame rate changes what each frame holds, so this is the highest rate that is safe for
 * any picture. It is 0 if there is none. */
static double safe_fps(const dlpc_cost_model *model, dlpc_clip_plan clip)
{
    dlpc_settings settings = *clip.settings;
    clip.settings = &settings;
    dlpc_sequence sequence;
    dlpc_worst_frame worst[DLPC_FRAME_KINDS] = {0};
    const uint64_t clocks = model->codec->most_clocks(model);
    for (uint32_t i = 0; i < DLPC_FRAME_KINDS * DLPC_MAX_PLANES; i++)
        worst[i / DLPC_MAX_PLANES].plane_clocks[i % DLPC_MAX_PLANES] = clocks;
    const dlpc_pace alone = {1, {{model, &sequence, DLPC_FRAME_KINDS, worst, false}}};
    const double plane_s = (double)dlpc_ticks_of_clocks(model, clocks) / model->tick_hz;
    const double most = fmin(settings.fps, 1 / (plane_s * dlpc_clip_planes(&clip)));
    const double show = fmin((double)dlpc_show_ticks(model), UINT32_MAX);
    /* Whole rates, and below 1 hundredths. */
    for (int32_t centi = most >= 1 ? 100 * (int32_t)most : (int32_t)(100 * most); centi > 0;
         centi -= centi > 100 ? 100 : 1) {
        dlpc_error unused;
        settings.fps = centi / 100.0;
        if (dlpc_sequence_compile(&clip, (uint32_t)show, &sequence, &unused) == DLPC_OK &&
            !dlpc_pace_lateness(&alone, 0))
            return settings.fps;
    }
    return 0;
}

/* A frame that is decoded ahead cannot be given more time. */
static dlpc_status refuse_frame(const fixer *self, uint32_t index, dlpc_error *error)
{
    const dlpc_clip_plan *clip = &self->plan->clips[index];
    const dlpc_cost_model *model = &self->model;
    const dlpc_paced_clip *paced = &self->pace.clips[index];
    dlpc_deadlines deadlines;
    dlpc_pace_deadlines(&self->pace, index, &deadlines);
    const dlpc_budget budget = dlpc_deadlines_budget(&deadlines);
    uint32_t kind = (paced->frames < DLPC_FRAME_KINDS ? paced->frames : DLPC_FRAME_KINDS) - 1;
    while (kind > 0 && paced->worst[kind].total_clocks <= budget.frame_clocks[kind])
        kind--;
    const dlpc_worst_frame *stuck = &dlpc_body_of(self->coded[index])->stuck;
    const dlpc_worst_frame *worst = stuck->total_clocks ? stuck : &paced->worst[kind];
    const double takes = (double)dlpc_ticks_of_clocks(model, worst->total_clocks);
    const double has =
        takes + (double)dlpc_frame_margin(&deadlines, worst->frame, worst->plane_clocks);
    const double ms_per_tick = 1e3 / model->tick_hz;
    if (!model->codec->most_clocks)
        return dlpc_fail(
            error, DLPC_NO_FIT,
            "%s: frame %u takes %.2f ms to read from flash%s%s, and has %.2f ms; check "
            "--decoder-hz, --flash-bytes-per-s%s and --memory-bytes-per-s, or use a "
            "lower --fps%s",
            clip->source, worst->frame, takes * ms_per_tick,
            dlpc_decoder_is_ideal(model) ? "" : " and decode",
            worst == stuck ? ", even when coded coarsely" : "", fmax(has, 0) * ms_per_tick,
            model->controller.memory_latency_clocks ? ", --memory-latency" : "",
            is_hopeless(self, index) ? "" : " or --quality");
    const double fps = safe_fps(model, *clip);
    char rate[128] = "check the flash's speed and the controller's figures, though";
    if (fps == clip->settings->fps)
        snprintf(rate, sizeof rate, "the clips before it should have no higher --fps, and");
    else if (fps > 0)
        snprintf(rate, sizeof rate, "--fps %g works for any picture, and", fps);
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: frame %u takes %.2f ms to read from flash%s, and has %.2f ms; %s a lower "
                     "--quality or fewer --bits may be enough",
                     clip->source, worst->frame, takes * ms_per_tick,
                     dlpc_decoder_is_ideal(model) ? "" : " and decode", fmax(has, 0) * ms_per_tick,
                     rate);
}

static dlpc_status refuse(const fixer *self, dlpc_error *error)
{
    const dlpc_job *job = self->plan->job;
    const uint32_t late = first_late(self);
    const bool kept_to_blame =
        late >= job->clip_count || (self->plan->updating && !self->model.codec->decodes_ahead);
    if (kept_to_blame && self->model.rereads_catalog)
        return dlpc_fail(
            error, DLPC_NO_FIT,
            "%s: with it the image's tables are over %u KiB, so the core reads them "
            "twice, and a clip that stays has too little time; pack the whole image again",
            job->clips[0].source, DLPC_CATALOG_GUARDED_BYTES / 1024);
    if (late >= job->clip_count)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: another clip's first frame cannot be read from flash while it ends; "
                         "use a lower --fps, or pack the whole image again",
                         job->clips[0].source);
    if (self->model.codec->decodes_ahead)
        return refuse_frame(self, late, error);
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: its first frame cannot be read from flash while another clip ends; "
                     "use a lower --quality%s",
                     job->clips[late].source,
                     self->plan->updating ? ", or pack the whole image again" : "");
}

/* A clip of version 1.0 that an update keeps cannot be fixed, and verifies with a warning. */
static void waive_old_clips(fixer *self)
{
    const dlpc_plan *plan = self->plan;
    for (uint32_t i = 0, paced = plan->job->clip_count; i < plan->listed_count; i++) {
        if (plan->listed[i].fresh >= 0)
            continue;
        if (dlpc_openfmt_clip_is_1_0(plan->old, (uint32_t)plan->listed[i].old) &&
            dlpc_pace_lateness(&self->pace, paced)) {
            self->pace.clips[paced].waived = true;
            self->coded[0]->waived_clip = dlpc_listed_name(plan, i);
        }
        paced++;
    }
}

static dlpc_status fix(fixer *self, dlpc_error *error)
{
    if (!in_time(self))
        arrange_all(self);
    if (!in_time(self) && !dlpc_decoder_is_ideal(&self->model))
        DLPC_TRY(choose_quicker_codings(self, error));
    DLPC_TRY(lengthen_slots(self, error));
    waive_old_clips(self);
    return in_time(self) ? DLPC_OK : refuse(self, error);
}

/* How long the catalog's tables are is known only once the slots are fixed. If the core must then
 * read them twice, every plane costs more, so the clips are encoded and fixed again. */
static dlpc_status fix_with_catalog(fixer *self, dlpc_openfmt_plan *plan, dlpc_error *error)
{
    DLPC_TRY(dlpc_openfmt_order_slots(plan, self->coded, error));
    DLPC_TRY(list_clips(self, error));
    DLPC_TRY(fix(self, error));
    DLPC_TRY(dlpc_openfmt_draft_catalog(plan, self->coded, error));
    if (plan->rereads_catalog || plan->tables_end <= DLPC_CATALOG_GUARDED_BYTES ||
        dlpc_decoder_is_ideal(&self->model))
        return DLPC_OK;
    plan->rereads_catalog = true;
    DLPC_TRY(list_clips(self, error));
    for (uint32_t i = 0; i < self->plan->job->clip_count; i++)
        DLPC_TRY(encode_again(self, i, error));
    return fix(self, error);
}

dlpc_status dlpc_openfmt_fix_late(dlpc_plan *plan, dlpc_coded_clip **coded, dlpc_error *error)
{
    fixer *self = calloc(1, sizeof *self + plan->listed_count * sizeof *self->kept);
    if (!self)
        return dlpc_out_of_memory(error);
    self->plan = plan;
    self->coded = coded;
    const dlpc_status status = fix_with_catalog(self, dlpc_openfmt_plan_of(plan), error);
    for (uint32_t i = 0; status == DLPC_NO_FIT && i < plan->job->clip_count; i++)
        coded[i]->late = dlpc_pace_lateness(&self->pace, i) > 0;
    free(self);
    return status;
}

void dlpc_openfmt_warn_of_fixes(const dlpc_plan *plan, uint32_t clip)
{
    const double usual = dlpc_sequence_lit_percent(&dlpc_openfmt_plan_in(plan)->sequences[clip]);
    const double lit = dlpc_sequence_lit_percent(&dlpc_body_of(plan->coded[clip])->sequence);
    const dlpc_cost_model model = dlpc_openfmt_model(plan);
    const bool dimmed = lit < usual * (1 - DIMMING_TOLD);
    if (dimmed && dlpc_bus_is_slow(&model, &plan->clips[clip]))
        dlpc_warn(plan->observer, DLPC_WARN_LIGHT_LOST,
                  "%s: the DMD's bus is slow, at %.0f us a plane, so its LEDs are lit for %.1f%% "
                  "of the frame and not %.1f%%; check --row-bytes-per-s, or use a lower --fps or "
                  "fewer --bits, which need fewer short slots",
                  plan->clips[clip].source, dlpc_counted_bus_s(&model) * 1e6, lit, usual);
    else if (dimmed)
        dlpc_warn(plan->observer, DLPC_WARN_LIGHT_LOST,
                  "%s: the %s is slow for its largest planes, so its LEDs are lit for %.1f%% of "
                  "the frame and not %.1f%%; %s",
                  plan->clips[clip].source, model.codec->bottleneck(&model), lit, usual,
                  model.codec->decodes_ahead
                      ? "a lower --fps or fewer --bits need fewer short slots"
                      : "a lower --quality makes the planes smaller");
    if (plan->coded[clip]->waived_clip)
        dlpc_warn(plan->observer, DLPC_WARN_LATE_AFTER_CHANGE,
                  "%s: clip '%s' can be late just after a change of clip; pack the whole image "
                  "again, or play its clips without queueing them",
                  plan->old->path, plan->coded[clip]->waived_clip);
}
