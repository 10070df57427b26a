#include "rate/rate.h"

#include "base/bytes.h"
#include "base/error.h"
#include "codec/codec.h"
#include "rate/scores.h"

#include <stdlib.h>

void dlpc_encoding_free(const dlpc_rate *rate, dlpc_encoding *encoding)
{
    for (uint32_t i = 0; encoding->coded && i < rate->plan->job->clip_count; i++)
        free(encoding->coded[i]);
    free(encoding->coded);
    dlpc_output_discard(&encoding->store);
}

void dlpc_rate_make_best(dlpc_rate *rate, dlpc_encoding *better)
{
    const dlpc_encoding worse = {rate->plan->coded, rate->plan->store, rate->late};
    rate->plan->coded = better->coded;
    rate->plan->store = better->store;
    rate->late = better->late;
    *better = worse;
}

dlpc_pass dlpc_rate_pass(dlpc_rate *rate, uint32_t index, dlpc_sampling sampling)
{
    dlpc_pass pass = {.clip = &rate->plan->clips[index],
                      .sampling = sampling,
                      .cache = &rate->clips[index].cache,
                      .opened = index == 0 ? &rate->first_source : NULL,
                      .observer = rate->plan->observer};
    snprintf(pass.task, sizeof pass.task, "%s", pass.clip->name);
    return pass;
}

bool dlpc_rate_estimates(const dlpc_rate *rate)
{
    return dlpc_codec_of(rate->plan->job->settings.profile)->estimates;
}

dlpc_status dlpc_rate_encode_clip(dlpc_rate *rate, uint32_t index, dlpc_sampling sampling,
                                  dlpc_output *store, bool score, dlpc_coded_clip **coded,
                                  dlpc_error *error)
{
    dlpc_rated_clip *clip = &rate->clips[index];
    dlpc_pass pass = dlpc_rate_pass(rate, index, sampling);
    pass.store = store;
    pass.quality = clip->quality;
    pass.finer_frames = clip->finer_frames;
    pass.finer_quality = clip->finer_quality;
    pass.score = score;
    pass.warn = !clip->encoded;
    /* Boost and palettes need sequences of our own, so no other target is advised of them. */
    if (!clip->encoded && rate->target->can.sequences)
        pass.colors = &rate->plan->results[index].colors;
    pass.motion = clip->encoded ? NULL : &rate->plan->results[index].motion;
    pass.lost_black = &rate->plan->results[index].lost_black;
    pass.baseline = score && !clip->scored ? &clip->baseline : NULL;
    if (clip->encoded || (score && clip->scored))
        dlpc_name_trial(rate, index, pass.quality, pass.task);
    clip->encoded = true;
    DLPC_TRY(rate->target->encode(rate->plan, &pass, coded, error));
    if (pass.baseline)
        clip->asked_scores = (*coded)->scores;
    clip->scored |= score;
    return DLPC_OK;
}

static dlpc_status encode_clip(dlpc_rate *rate, uint32_t index, dlpc_encoding *trial,
                               dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    dlpc_rated_clip *clip = &rate->clips[index];
    dlpc_coded_clip **coded = &trial->coded[index];
    if (!plan->coded) {
        DLPC_TRY(dlpc_scores_choose_quality(rate, index, trial->store, coded, error));
        clip->quality = clip->asked;
    }
    /* A lowered clip's scores are reported, and cost far less now than in a pass of their own. */
    const bool score = clip->quality < clip->asked && !clip->finer_frames;
    if (!*coded)
        DLPC_TRY(dlpc_rate_encode_clip(rate, index, DLPC_ALL_PICTURES, trial->store, score, coded,
                                       error));
    /* Nothing else is likely to need it, so the next clip can have its disk space. */
    if (!plan->job->settings.shrink)
        dlpc_light_cache_drop(&clip->cache);
    return DLPC_OK;
}

dlpc_status dlpc_rate_try(dlpc_rate *rate, dlpc_encoding *trial, dlpc_error *error)
{
    dlpc_plan *plan = rate->plan;
    const uint32_t count = plan->job->clip_count;
    DLPC_TRY(dlpc_output_open_scratch(&trial->store, plan->job->output, error));
    trial->coded = calloc(count + 1, sizeof(dlpc_coded_clip *));
    if (!trial->coded)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < count; i++)
        DLPC_TRY(encode_clip(rate, i, trial, error));
    if (!count || !rate->target->fix_late)
        return DLPC_OK;
    const dlpc_status status = rate->target->fix_late(plan, trial->coded, error);
    if (status != DLPC_NO_FIT)
        return status;
    trial->late = *error;
    return DLPC_OK;
}

dlpc_status dlpc_rate_encode(dlpc_rate *rate, dlpc_error *error)
{
    const uint32_t count = rate->plan->job->clip_count;
    if (!rate->clips)
        rate->clips = calloc(count + 1, sizeof *rate->clips);
    if (!rate->clips)
        return dlpc_out_of_memory(error);

    for (uint32_t i = 0; i < count; i++) {
        rate->clips[i].quality = rate->clips[i].asked;
        rate->clips[i].finer_frames = 0;
    }
    rate->shrunk = false;
    dlpc_encoding encoding = {0};
    const dlpc_status status = dlpc_rate_try(rate, &encoding, error);
    dlpc_rate_make_best(rate, &encoding);
    dlpc_encoding_free(rate, &encoding);
    return status;
}

uint64_t dlpc_rate_end(const dlpc_job *job, dlpc_coded_clip *const *coded, uint64_t address)
{
    for (uint32_t i = 0; i < job->clip_count; i++)
        address = (i ? dlpc_round_up(address, job->settings.flash.sector_bytes) : address) +
                  coded[i]->bytes;
    return address;
}

void dlpc_rate_free(dlpc_rate *rate)
{
    dlpc_encoding none = {0};
    dlpc_rate_make_best(rate, &none);
    dlpc_encoding_free(rate, &none);
    for (uint32_t i = 0; rate->clips && i < rate->plan->job->clip_count; i++)
        dlpc_light_cache_drop(&rate->clips[i].cache);
    free(rate->clips);
    dlpc_source_close(&rate->first_source);
}
