#include "rate/shrink.h"

#include "base/error.h"
#include "rate/scores.h"
#include "rate/search.h"

#include <math.h>
#include <stdlib.h>

/* A first guess only: a point of quality changes the bench clips' size by about 1.8%. */
#define LOG_SIZE_PER_QUALITY 0.018
/* A late trial says nothing of how late, so it counts as this much too large: some 17 points. */
#define LATE_EXCESS 0.3
/* The search for a quality stops at this gap between its two sides, which is too small to see. */
#define NEAR_QUALITY 1.0
/* Small clips that together hold less than the first share of the bytes keep their quality: even
 * halving them would save only 5%. From the second share up a clip is lowered as far as any. */
#define SPARED_SHARE 0.1
#define FULL_SHARE 0.4
/* Estimates are used if the first is within this share of the known size. On footage it is.
 * Graphics share planes between distant frames, so there it is often far off, and later ones
 * mislead. */
#define TRUSTED_BIAS 0.05
/* Once an estimate is this near to the goal, the line to the other side errs by less than the
 * estimates themselves do, which is a few percent. */
#define NEAR_EXCESS 0.08

enum {
    /* Clips within this factor of each other's size count together, so that many equal ones are not
     * each taken for small. */
    ALIKE_FACTOR = 2,
    /* The most trials for the share of frames at a jump in size. Two are usually enough. */
    JUMP_TRIALS = 5,
    /* With this many frames, one more at the higher quality is a step of 4% of the jump. */
    SHARED_FRAMES = 25,
    GUIDED_TRIALS = 2, /* estimates that miss this often are no help */
};

typedef enum stage {
    LATE_CLIPS,
    LARGE_CLIPS,
    ALL_CLIPS,
} stage;

typedef struct shrinker {
    dlpc_guide guide;
    dlpc_rate *rate;
    dlpc_extent space;
    uint64_t slack_bytes;
    stage stage;
    /* A stage searches one ceiling for all clips. A clip goes from its start towards that ceiling
     * by its weight: 0 to 1 of the way. */
    double starts[DLPC_MAX_CLIPS];
    double weights[DLPC_MAX_CLIPS];
} shrinker;

static uint64_t bytes_of(const shrinker *self, dlpc_coded_clip *const *coded)
{
    return dlpc_rate_end(self->rate->plan->job, coded, self->space.address) - self->space.address;
}

static bool will_do(const shrinker *self, dlpc_coded_clip *const *coded, const dlpc_error *late)
{
    return late->status == DLPC_OK &&
           (self->stage == LATE_CLIPS || bytes_of(self, coded) <= self->space.bytes);
}

static bool best_will_do(const shrinker *self)
{
    return will_do(self, self->rate->plan->coded, &self->rate->late);
}

static bool has_space_left(const shrinker *self)
{
    return bytes_of(self, self->rate->plan->coded) + self->slack_bytes < self->space.bytes;
}

/* The search aims at the middle of the slack. */
static double goal_bytes(const shrinker *self)
{
    return fmax((double)self->space.bytes - (double)self->slack_bytes / 2, 1);
}

static double excess_of(const shrinker *self, dlpc_coded_clip *const *coded, const dlpc_error *late)
{
    const double excess = self->stage == LATE_CLIPS
                              ? -LATE_EXCESS
                              : log((double)bytes_of(self, coded) / goal_bytes(self));
    return late->status == DLPC_OK ? excess : fmax(excess, LATE_EXCESS);
}

static double weight_of(const shrinker *self, uint32_t index)
{
    const dlpc_plan *plan = self->rate->plan;
    if (dlpc_has_min_score(&plan->job->clips[index].settings))
        return 0;
    if (self->stage != LARGE_CLIPS)
        return self->stage == ALL_CLIPS || plan->coded[index]->late;
    double alike = 0;
    double all = 0;
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        if (dlpc_has_min_score(&plan->job->clips[i].settings))
            continue;
        all += (double)plan->coded[i]->bytes;
        if (plan->coded[i]->bytes <= ALIKE_FACTOR * plan->coded[index]->bytes)
            alike += (double)plan->coded[i]->bytes;
    }
    return fmin(fmax((alike / all - SPARED_SHARE) / (FULL_SHARE - SPARED_SHARE), 0), 1);
}

static double quality_under(const shrinker *self, uint32_t index, double ceiling)
{
    const double start = self->starts[index];
    const double drop = self->weights[index] * fmax(start - ceiling, 0);
    return drop > 0 ? fmin(round((start - drop) * 100) / 100, start) : start;
}

/* The first `finer_share` of each clip's frames get the quality of `finer_ceiling`. */
static void set_qualities(const shrinker *self, double ceiling, double finer_ceiling,
                          double finer_share)
{
    const dlpc_plan *plan = self->rate->plan;
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        dlpc_rated_clip *clip = &self->rate->clips[i];
        clip->quality = quality_under(self, i, ceiling);
        clip->finer_quality = quality_under(self, i, finer_ceiling);
        clip->finer_frames = (uint32_t)(finer_share * plan->coded[i]->frames);
    }
}

/* Encodes the clips again, and keeps them if they will do, or are the smallest while none does. */
static dlpc_status try_qualities(shrinker *self, double *excess, dlpc_error *error)
{
    dlpc_rate *rate = self->rate;
    dlpc_encoding trial = {0};
    const dlpc_status status = dlpc_rate_try(rate, &trial, error);
    if (status == DLPC_OK) {
        *excess = excess_of(self, trial.coded, &trial.late);
        if (will_do(self, trial.coded, &trial.late) ||
            (!best_will_do(self) &&
             bytes_of(self, trial.coded) < bytes_of(self, rate->plan->coded)))
            dlpc_rate_make_best(rate, &trial);
    }
    dlpc_encoding_free(rate, &trial);
    return status;
}

/* Size can jump, as where two planes become equal. Between the qualities on either side of a jump,
 * each clip gets the higher for as many of its first frames as fit. That is searched in percent. */
static dlpc_status fill_jump(shrinker *self, const dlpc_search *jump, dlpc_error *error)
{
    dlpc_search search = {.over = {100, jump->over.excess}, .under = {0, jump->under.excess}};
    dlpc_trial trial = {0};
    for (int i = 0;
         i < JUMP_TRIALS && has_space_left(self) && dlpc_search_next(&search, 1, &trial.quality);
         i++) {
        set_qualities(self, jump->under.quality, jump->over.quality, trial.quality / 100);
        DLPC_TRY(try_qualities(self, &trial.excess, error));
        dlpc_search_record(&search, trial);
    }
    return DLPC_OK;
}

/* The clip's bytes at its present quality, scaled up from a sample of its pictures. */
static dlpc_status estimate_clip(const shrinker *self, uint32_t index, double *bytes,
                                 dlpc_error *error)
{
    const dlpc_light_cache *cache = &self->rate->clips[index].cache;
    const bool whole = cache->pictures < DLPC_ESTIMATED_PICTURES;
    const uint32_t sampled = cache->pictures / DLPC_PAIR_EVERY;

    dlpc_output *store = NULL;
    dlpc_coded_clip *coded = NULL;
    DLPC_TRY(dlpc_output_open_scratch(&store, self->rate->plan->job->output, error));
    const dlpc_status status =
        dlpc_rate_encode_clip(self->rate, index, whole ? DLPC_ALL_PICTURES : DLPC_PICTURE_PAIRS,
                              store, false, &coded, error);
    if (status == DLPC_OK)
        *bytes = (double)coded->bytes * (whole ? 1 : (double)cache->pictures / sampled);
    free(coded);
    dlpc_output_discard(&store);
    return status;
}

static dlpc_status estimate(dlpc_guide *guide, double ceiling, dlpc_error *error)
{
    shrinker *self = (shrinker *)guide;
    dlpc_coded_clip *const *best = self->rate->plan->coded;
    double bytes = (double)bytes_of(self, best);
    set_qualities(self, ceiling, ceiling, 0);
    for (uint32_t i = 0; i < self->rate->plan->job->clip_count; i++) {
        double clip_bytes = (double)best[i]->bytes;
        if (self->weights[i] > 0)
            DLPC_TRY(estimate_clip(self, i, &clip_bytes, error));
        bytes += clip_bytes - (double)best[i]->bytes;
    }
    self->guide.estimates[self->guide.count++] =
        (dlpc_trial){ceiling, log(bytes / goal_bytes(self))};
    return DLPC_OK;
}

/* Estimates know nothing of time, and pay only if the clips to be lowered are long on average. The
 * first is made at the stage's start, where the size is known, to see if they can be trusted. */
static dlpc_status begin_guide(shrinker *self, dlpc_trial start, bool *trusted, dlpc_error *error)
{
    int64_t spare_pictures = 0;
    for (uint32_t i = 0; i < self->rate->plan->job->clip_count; i++)
        if (self->weights[i] > 0)
            spare_pictures +=
                (int64_t)self->rate->clips[i].cache.pictures - DLPC_ESTIMATED_PICTURES;
    self->guide = (dlpc_guide){.estimate = estimate,
                               .slope = LOG_SIZE_PER_QUALITY,
                               .near_quality = NEAR_QUALITY / 4,
                               .near_excess = NEAR_EXCESS};
    if (!dlpc_rate_estimates(self->rate) || spare_pictures < 0 ||
        self->rate->late.status != DLPC_OK)
        return DLPC_OK;
    DLPC_TRY(estimate(&self->guide, start.quality, error));
    dlpc_guide_correct(&self->guide, start);
    *trusted = fabs(self->guide.bias) < TRUSTED_BIAS;
    return DLPC_OK;
}

/* Replaces `*ceiling` by the one that the estimates expect to fit, if that is still open. */
static dlpc_status follow_guide(shrinker *self, const dlpc_search *whole, double *ceiling,
                                dlpc_error *error)
{
    dlpc_search estimated;
    double next = 0;
    DLPC_TRY(dlpc_guide_follow(&self->guide, &estimated, &next, error));
    next = fmax(next, 0);
    if (dlpc_search_is_open(whole, next))
        *ceiling = next;
    return DLPC_OK;
}

/* Graphics can halve in size where halftone begins, so a search that would cross there tries its
 * two sides. Closing in on it would take several trials more. */
static double beside_halftone(const dlpc_search *search, double quality)
{
    const double last_halftone = DLPC_HALFTONE_BELOW - 0.01;
    if (search->over.quality == DLPC_HALFTONE_BELOW && dlpc_search_is_open(search, last_halftone))
        return last_halftone;
    const bool crosses = quality < DLPC_HALFTONE_BELOW || search->under.quality >= 0;
    return crosses && dlpc_search_is_open(search, DLPC_HALFTONE_BELOW) ? DLPC_HALFTONE_BELOW
                                                                       : quality;
}

static dlpc_status run_stage(shrinker *self, dlpc_error *error)
{
    const dlpc_plan *plan = self->rate->plan;
    const bool for_size = self->stage != LATE_CLIPS;
    uint32_t frames = 0;
    dlpc_trial trial = {0, excess_of(self, plan->coded, &self->rate->late)};
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        self->starts[i] = plan->coded[i]->pass.quality;
        self->weights[i] = weight_of(self, i);
        if (self->weights[i] > 0) {
            trial.quality = fmax(trial.quality, self->starts[i]);
            frames = plan->coded[i]->frames > frames ? plan->coded[i]->frames : frames;
        }
    }
    /* A short clip has too few frames to share out, so there the quality alone must come close. */
    const double near = for_size && frames < SHARED_FRAMES ? 0 : NEAR_QUALITY;
    dlpc_search search = dlpc_search_begin(trial, LOG_SIZE_PER_QUALITY);
    bool trusted = false;
    if (for_size)
        DLPC_TRY(begin_guide(self, trial, &trusted, error));
    int guided = trusted ? GUIDED_TRIALS : 0;
    while ((!for_size || !best_will_do(self) || has_space_left(self)) &&
           dlpc_search_next(&search, near, &trial.quality)) {
        if (guided-- > 0)
            DLPC_TRY(follow_guide(self, &search, &trial.quality, error));
        else if (for_size)
            trial.quality = beside_halftone(&search, trial.quality);
        set_qualities(self, trial.quality, trial.quality, 0);
        DLPC_TRY(try_qualities(self, &trial.excess, error));
        dlpc_guide_correct(&self->guide, trial);
        dlpc_search_record(&search, trial);
    }
    if (for_size && best_will_do(self) && search.under.quality >= 0)
        return fill_jump(self, &search, error);
    return DLPC_OK;
}

dlpc_status dlpc_shrink(dlpc_rate *rate, dlpc_extent space, uint64_t slack_bytes, dlpc_error *error)
{
    shrinker self = {.rate = rate, .space = space, .slack_bytes = slack_bytes};
    rate->shrunk = true;
    for (uint32_t i = 0; i < rate->plan->job->clip_count; i++)
        DLPC_TRY(dlpc_scores_measure_asked(rate, i, error));
    for (self.stage = LATE_CLIPS; self.stage <= ALL_CLIPS; self.stage++)
        if (!best_will_do(&self))
            DLPC_TRY(run_stage(&self, error));
    return DLPC_OK;
}
