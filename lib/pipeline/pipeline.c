#include "pipeline/pipeline.h"

#include "base/error.h"
#include "picture/resample/sampler.h"
#include "pipeline/advice.h"
#include "pipeline/fade.h"
#include "pipeline/light_cache.h"
#include "pipeline/motion.h"
#include "pipeline/palette_advice.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* Each worker holds a source frame and several copies of the array, so their default number is
 * bounded by memory as well as by processors. */
enum {
    DEFAULT_WORKERS = 6,
    MIRRORS_IN_FLIGHT = 4500000
};

typedef struct pipeline {
    const dlpc_pass *pass;
    dlpc_stages *stages;
    dlpc_advice advice;
    dlpc_motion motion;
    dlpc_histogram *histogram; /* these two are NULL unless the pass asks for `colors` */
    dlpc_source_colors *source_colors;

    pthread_mutex_t source_lock; /* guards the next five */
    dlpc_fader input;
    uint32_t seen; /* pictures, taken or not */
    uint32_t pictures;
    uint32_t frames;
    bool drained;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    uint32_t decided[DLPC_QUANTISER_STEPS];
    uint32_t written;
    uint32_t expected_frames;
    uint32_t failed_at; /* pictures before it still finish, so the earliest error is the one told */
    dlpc_error error;
} pipeline;

typedef struct worker {
    pipeline *shared;
    uint32_t index;
    dlpc_sampler *sampler;
    pthread_t thread;
    dlpc_error error;
} worker;

uint32_t dlpc_pipeline_workers(const dlpc_settings *settings)
{
    if (settings->threads)
        return settings->threads < DLPC_MAX_THREADS ? settings->threads : DLPC_MAX_THREADS;
    const size_t mirrors = dlpc_mirror_count(&settings->part.array) * dlpc_positions(settings);
    const long processors = sysconf(_SC_NPROCESSORS_ONLN);
    /* One more than the processors: a worker is often waiting for the decoder or for its turn. */
    size_t workers = processors > 1 ? (size_t)processors + 1 : 1;
    if (workers > DEFAULT_WORKERS)
        workers = DEFAULT_WORKERS;
    while (workers > 2 && workers * mirrors > MIRRORS_IN_FLIGHT)
        workers--;
    return (uint32_t)workers;
}

static void record_failure(pipeline *self, uint32_t index, const dlpc_error *error)
{
    pthread_mutex_lock(&self->lock);
    if (index < self->failed_at) {
        self->failed_at = index;
        self->error = *error;
    }
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

/* NULL at the end, and after a failure. */
static dlpc_frame *next_picture(worker *me, dlpc_work *work)
{
    pipeline *self = me->shared;
    dlpc_frame *frame = NULL;
    *work = (dlpc_work){.worker = me->index, .index = self->pictures, .first_frame = self->frames};
    if (!self->input.pictures.source) {
        frame = dlpc_light_cache_next(self->pass->cache, work);
    } else if (!self->drained &&
               dlpc_fader_next(&self->input, &frame, &work->repeats, &me->error) != DLPC_OK) {
        record_failure(self, work->index, &me->error);
        frame = NULL;
    }
    self->drained = !frame;
    self->frames += frame ? work->repeats : 0;
    work->frame = frame;
    return frame;
}

static bool skips(pipeline *self, dlpc_work *work)
{
    if (self->pass->sampling == DLPC_ALL_PICTURES)
        return false;
    if (self->pass->sampling == DLPC_SCORED_PICTURES)
        return !dlpc_scored_frames(work->first_frame, work->repeats);
    work->leads_in = ++self->seen % DLPC_PAIR_EVERY == DLPC_PAIR_EVERY - 1;
    return !work->leads_in && self->seen % DLPC_PAIR_EVERY;
}

/* The next that this pass does not skip. */
static dlpc_frame *take_picture(worker *me, dlpc_work *work)
{
    pipeline *self = me->shared;
    dlpc_frame *frame = NULL;
    pthread_mutex_lock(&self->source_lock);
    while ((frame = next_picture(me, work)) && skips(self, work))
        frame->release(frame);
    if (frame) {
        dlpc_light_cache_add(self->pass->cache, work);
        self->pictures++;
    }
    pthread_mutex_unlock(&self->source_lock);
    return frame;
}

/* False when an earlier picture has failed, and the turn will never come. */
static bool await_turn(pipeline *self, const uint32_t *turn, uint32_t index)
{
    pthread_mutex_lock(&self->lock);
    while (*turn != index && self->failed_at > index)
        pthread_cond_wait(&self->changed, &self->lock);
    const bool come = self->failed_at > index;
    pthread_mutex_unlock(&self->lock);
    return come;
}

static void pass_turn(pipeline *self, uint32_t *turn)
{
    pthread_mutex_lock(&self->lock);
    ++*turn;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

static bool run_stage(worker *me, dlpc_stage *stage, const dlpc_work *work)
{
    if (!stage || stage(me->shared->stages, work, &me->error) == DLPC_OK)
        return true;
    record_failure(me->shared, work->index, &me->error);
    return false;
}

static bool process(worker *me, dlpc_work *work)
{
    pipeline *self = me->shared;
    const dlpc_stages *stages = self->stages;
    const dlpc_pass *pass = self->pass;
    if (dlpc_light_cache_sample(pass->cache, me->sampler, work, &me->error) != DLPC_OK) {
        dlpc_error_prefix(&me->error, "%s", pass->clip->source);
        record_failure(self, work->index, &me->error);
        return false;
    }
    for (work->step = 0; stages->decide_in_order && work->step < DLPC_QUANTISER_STEPS;
         work->step++) {
        if (!await_turn(self, &self->decided[work->step], work->index) ||
            !run_stage(me, stages->decide_in_order, work))
            return false;
        pass_turn(self, &self->decided[work->step]);
    }
    if (!run_stage(me, work->leads_in ? NULL : stages->encode, work) ||
        !await_turn(self, &self->written, work->index) ||
        !run_stage(me, work->leads_in ? NULL : stages->write_in_order, work))
        return false;
    if (pass->warn)
        dlpc_advice_observe(&self->advice, work->frame, work->repeats, work->light, pass->clip);
    if (pass->motion)
        dlpc_motion_observe(&self->motion, pass->clip, work);
    if (self->histogram) {
        dlpc_palette_advice_observe(self->histogram, pass->clip, work->light, work->index,
                                    work->repeats);
        dlpc_source_colors_add(self->source_colors, work);
    }
    dlpc_progress(pass->observer, pass->task, work->first_frame + work->repeats,
                  self->expected_frames);
    pass_turn(self, &self->written);
    return true;
}

static void *work_through(void *argument)
{
    worker *me = argument;
    bool going = true;
    dlpc_work work;
    dlpc_frame *frame = NULL;
    while (going && (frame = take_picture(me, &work))) {
        going = process(me, &work);
        frame->release(frame);
    }
    return NULL;
}

static dlpc_status run_workers(pipeline *self, worker *workers, uint32_t count, dlpc_error *error)
{
    if (self->pass->colors) {
        DLPC_TRY(dlpc_histogram_create(&self->histogram, error));
        DLPC_TRY(dlpc_source_colors_create(&self->source_colors, self->pass->clip, error));
    }
    for (uint32_t i = 0; i < count; i++) {
        workers[i].shared = self;
        workers[i].index = i;
        DLPC_TRY(dlpc_sampler_create(&workers[i].sampler, self->pass->clip, self->stages->filter,
                                     error));
        if (self->stages->baseline)
            dlpc_sampler_add_filter(workers[i].sampler, DLPC_FILTER_TENT);
    }
    /* The result does not depend on the number of workers, so one that cannot start is no error. */
    uint32_t started = 1;
    while (started < count &&
           pthread_create(&workers[started].thread, NULL, work_through, &workers[started]) == 0)
        started++;
    work_through(&workers[0]);
    for (uint32_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    if (self->failed_at == UINT32_MAX)
        return DLPC_OK;
    *error = self->error;
    return error->status;
}

static dlpc_status open_input(pipeline *self, dlpc_error *error)
{
    const dlpc_pass *pass = self->pass;
    const dlpc_light_cache *cache = pass->cache;
    if (cache && cache->ready) {
        self->expected_frames = cache->frames;
        return DLPC_OK;
    }
    if (pass->opened && *pass->opened) {
        self->input.pictures.source = *pass->opened;
        *pass->opened = NULL;
    } else {
        DLPC_TRY(dlpc_source_open(&self->input.pictures.source, pass->clip->source,
                                  pass->clip->settings,
                                  cache && !cache->source_read ? pass->observer : NULL, error));
    }
    const uint32_t expected = dlpc_source_expected_frames(self->input.pictures.source);
    self->expected_frames = expected ? expected + pass->clip->fade.hold : 0;
    return DLPC_OK;
}

dlpc_status dlpc_pipeline_run(const dlpc_pass *pass, dlpc_stages *stages, dlpc_error *error)
{
    pipeline self = {.pass = pass,
                     .stages = stages,
                     .input = {.clip = pass->clip},
                     .source_lock = PTHREAD_MUTEX_INITIALIZER,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .changed = PTHREAD_COND_INITIALIZER,
                     .failed_at = UINT32_MAX};
    DLPC_TRY(open_input(&self, error));
    const uint32_t count = dlpc_pipeline_workers(pass->clip->settings);
    worker *workers = calloc(count, sizeof *workers);
    const dlpc_status status =
        workers ? run_workers(&self, workers, count, error) : dlpc_out_of_memory(error);
    for (uint32_t i = 0; workers && i < count; i++)
        dlpc_sampler_destroy(&workers[i].sampler);
    free(workers);
    if (pass->cache && self.input.pictures.source)
        pass->cache->picture_fps = dlpc_source_picture_fps(self.input.pictures.source);
    dlpc_fader_close(&self.input);
    dlpc_light_cache_end_pass(pass->cache, status == DLPC_OK);
    if (status == DLPC_OK && pass->warn)
        dlpc_advice_give(&self.advice, pass->clip, pass->observer);
    if (status == DLPC_OK && pass->warn && pass->lost_black)
        *pass->lost_black = dlpc_advice_lost_black(&self.advice);
    if (status == DLPC_OK && self.histogram)
        dlpc_palette_advice_give(self.histogram, self.source_colors, pass->clip, pass->colors);
    if (status == DLPC_OK && pass->motion && pass->cache)
        *pass->motion = dlpc_motion_judge(&self.motion, pass->clip, pass->cache->picture_fps);
    dlpc_motion_free(&self.motion);
    dlpc_histogram_destroy(&self.histogram);
    dlpc_source_colors_destroy(&self.source_colors);
    return status;
}
