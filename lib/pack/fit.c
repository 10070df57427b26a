#include "pack/fit.h"

#include "base/bytes.h"
#include "base/error.h"
#include "pack/spare.h"
#include "rate/scores.h"
#include "rate/shrink.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    /* Shrinking fills at least this much of its limit. Estimates of size on footage err by about
     * half of what is left, so less room would often cost a second whole trial. */
    LEAST_FILL_PERCENT = 95,
    CLIPS_LISTED = 12, /* more would not fit an error's message */
};

/* Places the clips as they are now encoded, overwriting as little as it can. */
static dlpc_status place(dlpc_rate *rate, dlpc_allocator *allocator, bool *fits,
                         dlpc_fit_result *result, dlpc_error *error)
{
    dlpc_plan *plan = rate->plan;
    plan->claims.bytes = 0;
    for (uint32_t i = 0; i < plan->job->clip_count; i++)
        plan->places[i] = (dlpc_extent){.bytes = plan->coded[i]->bytes};
    DLPC_TRY(rate->target->lay_out(plan, error));
    DLPC_TRY(dlpc_allocator_map(allocator, error));
    *fits = false;
    for (dlpc_use use = DLPC_USE_ERASED; !*fits && use <= DLPC_USE_OUTGOING; use++) {
        *fits = dlpc_allocator_place(allocator, use);
        result->overwrites = use == DLPC_USE_OUTGOING;
    }
    return DLPC_OK;
}

/* Whether adding --shrink could help: it never lowers a clip that has a minimum score. */
static bool could_shrink(const dlpc_job *job)
{
    for (uint32_t i = 0; !job->settings.shrink && i < job->clip_count; i++)
        if (!dlpc_has_min_score(&job->clips[i].settings))
            return true;
    return false;
}

static dlpc_status refuse_spare(const dlpc_rate *rate, const dlpc_allocator *allocator,
                                dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: %" PRIu64 " bytes of flash would be free%s, and --spare asks for %" PRIu64
                     "; %suse a smaller --spare or a larger --flash-size",
                     plan->job->output, dlpc_bytes_left_free(allocator),
                     rate->shrunk ? " even at the lowest quality allowed" : "",
                     plan->job->settings.spare_bytes,
                     could_shrink(plan->job) && dlpc_space_for_clips(allocator, false).bytes
                         ? "add --shrink, or "
                         : "");
}

/* Where a new image's clips begin. */
static uint64_t clips_address(const dlpc_plan *plan)
{
    return plan->first_choice +
           dlpc_round_up(plan->catalog.bytes, plan->job->settings.flash.sector_bytes);
}

/* By the profile in use, those that take less flash. */
static const char *const smaller_profiles[] = {
    [DLPC_PROFILE_STREAM] =
        ", --profile store or the much smaller --profile video if the controller can play it,",
    [DLPC_PROFILE_STORE] = ", the much smaller --profile video if the controller can play it,",
    [DLPC_PROFILE_VIDEO] = "",
};

static dlpc_status refuse_pack(const dlpc_rate *rate, dlpc_error *error)
{
    const dlpc_job *job = rate->plan->job;
    const dlpc_settings *settings = &job->settings;
    const uint64_t bytes = dlpc_rate_end(job, rate->plan->coded, clips_address(rate->plan));
    const bool has_room = clips_address(rate->plan) < settings->flash.bytes;
    char fix[256];
    if (has_room)
        snprintf(fix, sizeof fix, "%suse %sa shorter --duration%s or a larger --flash-size",
                 settings->shrink ? "" : "add --shrink to lower the quality just enough, or ",
                 rate->target->can.sequences ? "a lower --fps, " : "",
                 rate->target->can.sequences ? smaller_profiles[settings->profile] : "");
    else
        snprintf(fix, sizeof fix, "the %sheaders alone fill it, so use a larger --flash-size",
                 job->fpga || job->base ? "bitstream and " : "");
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: the image needs %" PRIu64
                     " bytes (%.2f MiB)%s, and the flash holds %" PRIu64 " bytes (%.2f MiB); %s",
                     job->output, bytes, (double)bytes / (1 << 20),
                     rate->shrunk && has_room ? " even when shrunk to the lowest quality allowed"
                                              : "",
                     settings->flash.bytes, (double)settings->flash.bytes / (1 << 20), fix);
}

/* Refuses an update that does not fit, and warns of one that fits only over the old content. */
static dlpc_status explain_update(const dlpc_allocator *allocator, bool fits, dlpc_error *error)
{
    const dlpc_plan *plan = allocator->plan;
    const dlpc_settings *settings = &plan->job->settings;
    const uint64_t foreign_bytes =
        dlpc_allocator_count(allocator, DLPC_USE_FOREIGN, (dlpc_extent){0, settings->flash.bytes});
    char reclaim[128] = "";
    if (foreign_bytes)
        snprintf(reclaim, sizeof reclaim,
                 "; --reclaim would overwrite up to %" PRIu64 " bytes that are not the image's own",
                 foreign_bytes);
    if (fits) {
        dlpc_warn(plan->observer, DLPC_WARN_NOT_POWER_SAFE,
                  "this update is not power-safe: the flash has no room for it beside the old "
                  "content, so it overwrites that, and a power cut while writing can leave a "
                  "module that does not play; --spare keeps such room when an image is packed%s",
                  reclaim);
        return DLPC_OK;
    }
    const uint64_t free_bytes = dlpc_allocator_largest_free(allocator, DLPC_USE_OUTGOING).bytes;
    if (!plan->places[0].bytes || (plan->catalog.bytes && !free_bytes))
        return dlpc_fail(
            error, DLPC_NO_FIT,
            "%s: the new catalog needs %" PRIu64 " bytes, and the flash has no room "
            "for %s; pack the whole image again with --spare, or use a larger --flash-size%s",
            plan->old->path, plan->catalog.bytes,
            plan->places[0].bytes ? "it beside the clip" : "it", reclaim);
    return dlpc_fail(error, DLPC_NO_FIT,
                     "%s: the new clip needs %" PRIu64 " bytes%s, and the largest free stretch of "
                     "flash has %" PRIu64
                     " bytes; %spack the whole image again%s or use a larger --flash-size%s",
                     plan->old->path, plan->places[0].bytes,
                     settings->shrink && free_bytes ? " even when shrunk" : "", free_bytes,
                     could_shrink(plan->job) ? "add --shrink, " : "",
                     settings->target == DLPC_TARGET_OPEN && settings->profile != DLPC_PROFILE_VIDEO
                         ? ", with --profile video if the controller can play it,"
                         : ",",
                     reclaim);
}

static uint64_t listed_bytes(const dlpc_plan *plan, uint32_t index)
{
    const dlpc_listed_clip clip = plan->listed[index];
    return clip.fresh >= 0 ? plan->coded[clip.fresh]->bytes : plan->old->info.clips[clip.old].bytes;
}

static void add_size(const dlpc_plan *plan, uint32_t index, dlpc_buffer *text)
{
    const int32_t fresh = plan->listed[index].fresh;
    dlpc_buffer_printf(text, "\n  %s: %" PRIu64 " bytes", dlpc_listed_name(plan, index),
                       listed_bytes(plan, index));
    if (fresh < 0)
        return;
    const dlpc_settings *settings = &plan->job->clips[fresh].settings;
    dlpc_buffer_printf(text, " at quality %.4g", plan->coded[fresh]->pass.quality);
    if (dlpc_has_min_score(settings))
        dlpc_buffer_printf(text, ", which its --min-%sscore needs",
                           settings->min_score_db > 0 ? "" : "close-");
}

/* Adds a line for each clip to the error, the largest first. */
static void list_sizes(const dlpc_plan *plan, dlpc_error *error)
{
    bool told[DLPC_MAX_CLIPS] = {false};
    dlpc_buffer text = {0};
    dlpc_buffer_printf(&text, "%s", error->message);
    for (uint32_t line = 0; line < plan->listed_count && line < CLIPS_LISTED; line++) {
        uint32_t largest = 0;
        for (uint32_t i = 1; i < plan->listed_count; i++)
            if (!told[i] && (told[largest] || listed_bytes(plan, i) > listed_bytes(plan, largest)))
                largest = i;
        told[largest] = true;
        add_size(plan, largest, &text);
    }
    if (plan->listed_count > CLIPS_LISTED)
        dlpc_buffer_printf(&text, "\n  and %u more, none larger",
                           plan->listed_count - CLIPS_LISTED);
    if (!text.failed)
        dlpc_error_set(error, error->status, "%s", (const char *)text.data);
    dlpc_buffer_free(&text);
}

/* An image records the quality that was asked for, so that is what --keep-settings brings back. */
static void tell_of_earlier_shrink(const dlpc_plan *plan, dlpc_error *error)
{
    const dlpc_clip_info *old = dlpc_replaced_clip(plan);
    if (!old || !could_shrink(plan->job) || !old->settings_known ||
        !(old->quality < old->settings.quality) || dlpc_has_min_score(&old->settings) ||
        plan->job->clips[0].settings.quality != old->settings.quality)
        return;
    const size_t length = strlen(error->message);
    snprintf(error->message + length, sizeof error->message - length,
             ". The clip that it replaces was shrunk from quality %.4g to %.4g, and an update "
             "does that again only with --shrink",
             old->settings.quality, old->quality);
}

static dlpc_status shrink_into(dlpc_rate *rate, dlpc_extent space, dlpc_fit_result *result,
                               dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    const dlpc_settings *settings = &plan->job->settings;
    const uint64_t limit =
        plan->updating ? space.bytes : settings->flash.bytes - dlpc_spare_bytes(settings);
    const uint64_t unusable = plan->updating ? 0 : limit - dlpc_end_of(space);
    const uint64_t slack = limit * (100 - LEAST_FILL_PERCENT) / 100;
    result->unshrunk_bytes = dlpc_rate_end(plan->job, plan->coded, space.address);
    return dlpc_shrink(rate, space, unusable < slack / 2 ? slack - unusable : slack / 2, error);
}

static dlpc_status shrink_if_needed(dlpc_rate *rate, dlpc_allocator *allocator, bool *fits,
                                    dlpc_fit_result *result, dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    const bool has_spare = plan->job->settings.spare_bytes > 0;
    const dlpc_extent space = dlpc_space_for_clips(allocator, true);
    const bool too_large =
        !*fits || (has_spare && dlpc_rate_end(plan->job, plan->coded, 0) > space.bytes);
    if (!space.bytes || (!too_large && rate->late.status == DLPC_OK))
        return DLPC_OK;
    const dlpc_extent widest = dlpc_space_for_clips(allocator, false);
    DLPC_TRY(shrink_into(rate, space, result, error));
    DLPC_TRY(place(rate, allocator, fits, result, error));
    if (!*fits || !result->overwrites || widest.bytes == space.bytes)
        return DLPC_OK;
    /* The old clip is overwritten even so, and the quality was given up for nothing. */
    DLPC_TRY(dlpc_rate_encode(rate, error));
    DLPC_TRY(shrink_into(rate, widest, result, error));
    return place(rate, allocator, fits, result, error);
}

dlpc_status dlpc_fit_clips(dlpc_rate *rate, dlpc_allocator *allocator, dlpc_fit_result *result,
                           dlpc_error *error)
{
    const dlpc_plan *plan = rate->plan;
    const dlpc_settings *settings = &plan->job->settings;
    bool fits = false;
    DLPC_TRY(place(rate, allocator, &fits, result, error));
    if (settings->shrink && plan->job->clip_count)
        DLPC_TRY(shrink_if_needed(rate, allocator, &fits, result, error));
    if (rate->late.status != DLPC_OK) {
        tell_of_earlier_shrink(plan, &rate->late);
        *error = rate->late;
        return error->status;
    }
    /* A spare that leaves no space at all is the cause, even if the clips are too large as well. */
    const bool no_space = settings->spare_bytes && !dlpc_space_for_clips(allocator, false).bytes;
    dlpc_status status = DLPC_OK;
    if ((fits || no_space) && !dlpc_leaves_spare(allocator))
        status = refuse_spare(rate, allocator, error);
    else if (!fits || result->overwrites)
        status = plan->updating ? explain_update(allocator, fits, error) : refuse_pack(rate, error);
    if (status != DLPC_OK) {
        tell_of_earlier_shrink(plan, error);
        list_sizes(plan, error);
    }
    return status;
}
