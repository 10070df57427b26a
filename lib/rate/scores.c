#include "rate/scores.h"

#include "base/error.h"
#include "pipeline/advice.h"
#include "rate/search.h"

#include <math.h>
#include <stdlib.h>

/* A search aims this far above the asked score, so that another tool's rounding agrees. */
#define MARGIN_DB 0.02
/* It stops within this much more, or within the second at the highest effort. A tenth of a decibel
 * is about one percent of size, and each halving costs about one more trial. */
#define TOLERANCE_DB 0.2
#define MAX_EFFORT_TOLERANCE_DB 0.1
/* Where the score jumps, a search stops once the qualities on either side are this close. */
#define NEAR_QUALITY 0.4
/* A first guess only: the score's rise on the bench clips, near the default quality. */
#define DB_PER_QUALITY 0.2

/* The caches of one job together. This holds about 13 s of moving picture on a DLP2021; a clip that
 * does not fit is decoded again for each trial. */
#define CACHE_BYTES (UINT64_C(1) << 30)

enum {
    MOST_CACHES = 64, /* each is an open file */
    RUNGS = 3,
    GUIDED_TRIALS = 4, /* estimates that miss this often are no help */
    NOT_FOUND = 101,   /* above every quality */
};

/* A search starts with these qualities, all in one pass. They span the usual answers. */
static const double ladder[RUNGS] = {80, 50, 20};

void dlpc_name_trial(dlpc_rate *rate, uint32_t index, double quality, char task[DLPC_TASK_BYTES])
{
    snprintf(task, DLPC_TASK_BYTES, "trial %u, quality %.1f: %s", ++rate->clips[index].trials,
             quality, rate->plan->job->clips[index].name);
}

static uint64_t cache_bytes_left(const dlpc_rate *rate)
{
    uint64_t bytes = 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < rate->plan->job->clip_count; i++) {
        bytes += rate->clips[i].cache.bytes;
        count += rate->clips[i].cache.ready;
    }
    return count < MOST_CACHES ? CACHE_BYTES - bytes : 0;
}

/* Fills the cache and the baseline. With a `count` of 1 it also scores the asked quality. */
static dlpc_status first_measure(dlpc_rate *rate, uint32_t index, uint32_t count, dlpc_error *error)
{
    dlpc_rated_clip *clip = &rate->clips[index];
    dlpc_pass pass = dlpc_rate_pass(rate, index, DLPC_ALL_PICTURES);
    pass.baseline = &clip->baseline;
    snprintf(pass.task, sizeof pass.task, "scoring: %s", pass.clip->name);
    dlpc_light_cache_record(&clip->cache, rate->plan->job->output, cache_bytes_left(rate));
    clip->scored = true;
    return rate->target->measure(&pass, &clip->asked, count, &clip->asked_scores, error);
}

dlpc_status dlpc_scores_measure_asked(dlpc_rate *rate, uint32_t index, dlpc_error *error)
{
    return rate->clips[index].scored ? DLPC_OK : first_measure(rate, index, 1, error);
}

/* Without a cache the decoder needs the memory, so each quality then has a pass of its own. */
static dlpc_status measure(dlpc_rate *rate, uint32_t index, dlpc_sampling sampling,
                           const double *qualities, uint32_t count, dlpc_scores *scores,
                           dlpc_error *error)
{
    dlpc_pass pass = dlpc_rate_pass(rate, index, sampling);
    const uint32_t at_once = pass.cache->ready && rate->target->measures_several ? count : 1;
    for (uint32_t i = 0; i < count; i += at_once) {
        dlpc_name_trial(rate, index, qualities[i], pass.task);
        DLPC_TRY(rate->target->measure(&pass, qualities + i, at_once, scores + i, error));
    }
    return DLPC_OK;
}

/* How far the worse of the two scores is above its minimum. */
static double spare_db(const dlpc_settings *asked, dlpc_scores scores)
{
    return fmin(asked->min_score_db > 0 ? scores.score_db - asked->min_score_db : INFINITY,
                asked->min_close_score_db > 0 ? scores.close_score_db - asked->min_close_score_db
                                              : INFINITY);
}

static double tolerance_db(const dlpc_settings *asked)
{
    return asked->effort == DLPC_EFFORT_MAX ? MAX_EFFORT_TOLERANCE_DB : TOLERANCE_DB;
}

/* The search aims at the middle of the tolerance. */
static double excess_of(const dlpc_settings *asked, dlpc_scores scores)
{
    return spare_db(asked, scores) - MARGIN_DB - tolerance_db(asked) / 2;
}

/* Anything inside the tolerance is a hit. */
static dlpc_trial trial_of(const dlpc_settings *asked, double quality, dlpc_scores scores)
{
    const double excess = excess_of(asked, scores);
    return (dlpc_trial){quality, fabs(excess) <= tolerance_db(asked) / 2 ? 0 : excess};
}

static dlpc_status refuse_score(const dlpc_job_clip *clip, dlpc_scores best, dlpc_error *error)
{
    const bool close = best.score_db >= clip->settings.min_score_db;
    return dlpc_fail(
        error, DLPC_NO_FIT,
        "%s: the best %sscore that it can reach is %.2f dB, below the --min-%sscore of "
        "%g; ask for less, or for more --bits",
        clip->source, close ? "close " : "",
        floor((close ? best.close_score_db : best.score_db) * 100) / 100, close ? "close-" : "",
        close ? clip->settings.min_close_score_db : clip->settings.min_score_db);
}

/* Starts from the lowest rung that is enough, or else from quality 100, and the rung below it. */
static dlpc_status begin_search(dlpc_rate *rate, uint32_t index, dlpc_search *search,
                                dlpc_error *error)
{
    const dlpc_job_clip *clip = &rate->plan->job->clips[index];
    dlpc_scores *best = &rate->clips[index].asked_scores;
    dlpc_scores scores[RUNGS];
    DLPC_TRY(measure(rate, index, DLPC_ALL_PICTURES, ladder, RUNGS, scores, error));
    uint32_t below = RUNGS;
    while (below && trial_of(&clip->settings, 0, scores[below - 1]).excess < 0)
        below--;
    double quality = below ? ladder[below - 1] : 100;
    if (below)
        *best = scores[below - 1];
    else
        DLPC_TRY(measure(rate, index, DLPC_ALL_PICTURES, &quality, 1, best, error));
    /* Where something else limits the score, such as enlarging, 100 need not be the best. */
    for (uint32_t i = 0; !below && i < RUNGS; i++)
        if (spare_db(&clip->settings, scores[i]) > spare_db(&clip->settings, *best)) {
            *best = scores[i];
            quality = ladder[i];
        }
    if (spare_db(&clip->settings, *best) < 0)
        return refuse_score(clip, *best, error);
    *search = dlpc_search_begin(trial_of(&clip->settings, quality, *best), DB_PER_QUALITY);
    if (below < RUNGS)
        search->under = trial_of(&clip->settings, ladder[below], scores[below]);
    return DLPC_OK;
}

/* One clip's search for its minimum scores. */
typedef struct seeker {
    dlpc_guide guide;
    dlpc_rate *rate;
    uint32_t index;
    dlpc_search search; /* of whole trials; `over` has the quality NOT_FOUND until one is enough */
    dlpc_output *store; /* trials encode into it too, unless it is NULL */
    dlpc_coded_clip **coded; /* the encoding of `search.over`, or NULL */
} seeker;

/* From the scored pictures alone. It misses only what the quantiser keeps of the frame before. */
static dlpc_status estimate_several(seeker *self, const double *qualities, uint32_t count,
                                    dlpc_error *error)
{
    dlpc_scores scores[RUNGS];
    DLPC_TRY(
        measure(self->rate, self->index, DLPC_SCORED_PICTURES, qualities, count, scores, error));
    for (uint32_t i = 0; i < count; i++)
        self->guide.estimates[self->guide.count++] = (dlpc_trial){
            qualities[i], excess_of(self->rate->plan->clips[self->index].settings, scores[i])};
    return DLPC_OK;
}

static dlpc_status estimate(dlpc_guide *guide, double quality, dlpc_error *error)
{
    return estimate_several((seeker *)guide, &quality, 1, error);
}

static dlpc_status try_whole(seeker *self, double quality, dlpc_scores *scores, dlpc_error *error)
{
    dlpc_rated_clip *clip = &self->rate->clips[self->index];
    dlpc_coded_clip *coded = NULL;
    clip->quality = quality;
    const dlpc_status status =
        self->store
            ? dlpc_rate_encode_clip(self->rate, self->index, DLPC_ALL_PICTURES, self->store, true,
                                    &coded, error)
            : measure(self->rate, self->index, DLPC_ALL_PICTURES, &quality, 1, scores, error);
    if (coded)
        *scores = coded->scores;
    const dlpc_settings *settings = &self->rate->plan->job->clips[self->index].settings;
    if (status == DLPC_OK)
        dlpc_search_record(&self->search, trial_of(settings, quality, *scores));
    if (self->search.over.quality == quality) {
        clip->asked_scores = *scores;
        free(*self->coded);
        *self->coded = coded;
    } else {
        free(coded);
    }
    return status;
}

/* Makes whole trials only where estimates point. `*done` is false if that did not settle it. */
static dlpc_status search_by_estimates(seeker *self, bool *done, dlpc_error *error)
{
    const dlpc_settings *settings = &self->rate->plan->job->clips[self->index].settings;
    /* The middle two thirds of the tolerance leave room for the estimates' own error. */
    self->guide = (dlpc_guide){.estimate = estimate,
                               .slope = DB_PER_QUALITY,
                               .tolerance = tolerance_db(settings) / 3,
                               .near_quality = NEAR_QUALITY};
    DLPC_TRY(estimate_several(self, ladder, RUNGS, error));
    for (int i = 0; i < GUIDED_TRIALS && self->search.over.excess > 0; i++) {
        dlpc_search estimated;
        double unused = 0;
        DLPC_TRY(dlpc_guide_follow(&self->guide, &estimated, &unused, error));
        if (estimated.over.excess < 0) /* they expect not even the ladder's top to be enough */
            break;
        const double quality = estimated.over.quality;
        *done = quality == self->search.over.quality && self->guide.count < DLPC_MAX_ESTIMATES;
        if (!dlpc_search_is_open(&self->search, quality))
            break;
        dlpc_scores scores = {0};
        DLPC_TRY(try_whole(self, quality, &scores, error));
        dlpc_guide_correct(&self->guide, (dlpc_trial){quality, excess_of(settings, scores)});
    }
    self->search.streak = 0; /* what these trials replaced says nothing of the slope */
    return DLPC_OK;
}

dlpc_status dlpc_scores_choose_quality(dlpc_rate *rate, uint32_t index, dlpc_output *store,
                                       dlpc_coded_clip **coded, dlpc_error *error)
{
    const dlpc_settings *settings = &rate->plan->job->clips[index].settings;
    dlpc_rated_clip *clip = &rate->clips[index];
    clip->asked = settings->quality;
    if (!dlpc_has_min_score(settings)) {
        if (rate->may_shrink)
            dlpc_light_cache_record(&clip->cache, rate->plan->job->output, cache_bytes_left(rate));
        clip->quality = clip->asked;
        return dlpc_rate_encode_clip(rate, index, DLPC_ALL_PICTURES, store,
                                     settings->score || rate->may_shrink, coded, error);
    }
    /* A guided trial is likely to be the last, so it encodes too, unless that is slow. */
    seeker self = {.rate = rate,
                   .index = index,
                   .search = dlpc_search_begin((dlpc_trial){NOT_FOUND, 1}, DB_PER_QUALITY),
                   .store = settings->effort == DLPC_EFFORT_MAX ? NULL : store,
                   .coded = coded};
    bool done = false;
    DLPC_TRY(first_measure(rate, index, 0, error));
    if (dlpc_rate_estimates(rate) && clip->cache.pictures >= DLPC_ESTIMATED_PICTURES)
        DLPC_TRY(search_by_estimates(&self, &done, error));
    self.store = NULL;
    if (self.search.over.quality == NOT_FOUND)
        DLPC_TRY(begin_search(rate, index, &self.search, error));
    double quality = 0;
    dlpc_scores scores = {0};
    while (!done && self.search.over.excess > 0 &&
           dlpc_search_next(&self.search, NEAR_QUALITY, &quality))
        DLPC_TRY(try_whole(&self, quality, &scores, error));
    clip->asked = self.search.over.quality;
    return DLPC_OK;
}

static dlpc_status report_scores(dlpc_rate *rate, uint32_t index, dlpc_error *error)
{
    const dlpc_rated_clip *clip = &rate->clips[index];
    dlpc_clip_result *result = &rate->plan->results[index];
    const dlpc_coded_clip *coded = rate->plan->coded[index];
    dlpc_scores scores = clip->asked_scores;
    if (result->quality < clip->asked || coded->coarsened.frames) {
        result->asked_score_db = scores.score_db;
        result->asked_close_score_db = scores.close_score_db;
        scores = coded->scores;
        if (!coded->scored)
            DLPC_TRY(measure(rate, index, DLPC_ALL_PICTURES, &result->quality, 1, &scores, error));
    }
    const dlpc_job_clip *asked = &rate->plan->job->clips[index];
    if (coded->coarsened.frames && spare_db(&asked->settings, scores) < 0)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: with its frames coarse enough to be decoded in time, it scores only "
                         "%.2f dB, and %.2f dB close up; ask for less, or for a lower --fps",
                         asked->source, scores.score_db, scores.close_score_db);
    result->scored = true;
    result->score_db = scores.score_db;
    result->close_score_db = scores.close_score_db;
    result->baseline_db = clip->baseline.scores.score_db;
    result->baseline_close_db = clip->baseline.scores.close_score_db;
    result->stock_bytes = clip->baseline.stock_bytes;
    return DLPC_OK;
}

dlpc_status dlpc_scores_report(dlpc_rate *rate, dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        const dlpc_clip_plan *clip = &plan->clips[i];
        plan->results[i].quality = dlpc_coded_quality(plan->coded[i]);
        plan->results[i].coarsened = plan->coded[i]->coarsened;
        plan->results[i].look = dlpc_look_of_grade(
            clip->settings,
            dlpc_grade_of(clip->settings, plan->results[i].quality, plan->coded[i]->grain));
        dlpc_warn_of_dither(clip, plan->results[i].quality, plan->results[i].look, plan->observer);
        if (rate->shrunk || clip->settings->score || dlpc_has_min_score(clip->settings))
            DLPC_TRY(report_scores(rate, i, error));
    }
    return DLPC_OK;
}
