#include "pack/list.h"

#include "base/error.h"
#include "config/builder.h"
#include "config/table.h"
#include "config/text.h"
#include "dlpc/config.h"
#include "dlpc/target.h"

#include <string.h>

static int32_t find_listed(const dlpc_plan *plan, const char *name)
{
    for (uint32_t i = 0; i < plan->listed_count; i++)
        if (dlpc_listed_name(plan, i) && strcmp(dlpc_listed_name(plan, i), name) == 0)
            return (int32_t)i;
    return -1;
}

/* The other clip's name that is most like `name`, or NULL if none is near. */
static const char *near_name(const dlpc_plan *plan, const char *name)
{
    dlpc_guess guess = {.typed = name};
    for (uint32_t i = 0; i < plan->listed_count; i++)
        if (strcmp(dlpc_listed_name(plan, i), name) != 0)
            dlpc_guess_consider(&guess, dlpc_listed_name(plan, i));
    return guess.best;
}

static dlpc_status refuse_name(const dlpc_plan *plan, const char *option, const char *name,
                               dlpc_error *error)
{
    const char *near = near_name(plan, name);
    if (near)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image has no clip '%s'; did you mean '%s'?", option, name, near);
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "%s: the image has no clip '%s'; name one of its clips, such as '%s'", option,
                     name, dlpc_listed_name(plan, 0));
}

static dlpc_status list_kept(dlpc_plan *plan, const dlpc_update_request *request, dlpc_error *error)
{
    bool removed[DLPC_MAX_CLIPS] = {false};
    for (uint32_t i = 0; i < request->remove_count; i++) {
        uint32_t clip = 0;
        DLPC_TRY(dlpc_image_find_clip(plan->old, request->remove[i] ? request->remove[i] : "",
                                      &clip, error));
        if (request->clip_name && strcmp(request->clip_name, plan->old->info.clips[clip].name) == 0)
            return dlpc_fail(
                error, DLPC_BAD_USAGE,
                "clip '%s' cannot be both replaced and removed; give --clip or --remove",
                request->clip_name);
        removed[clip] = true;
    }
    for (uint32_t i = 0; i < plan->old->info.clip_count; i++)
        if (!removed[i])
            plan->listed[plan->listed_count++] = (dlpc_listed_clip){.old = (int32_t)i, .fresh = -1};
    if (request->remove_count && !plan->listed_count && !request->clip_name)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: an image needs a clip, so the last cannot be removed; replace it",
                         plan->old->path);
    return DLPC_OK;
}

dlpc_status dlpc_list_update(dlpc_plan *plan, const dlpc_update_request *request, int32_t *autoplay,
                             dlpc_error *error)
{
    DLPC_TRY(list_kept(plan, request, error));
    const int32_t replaced = request->clip_name ? find_listed(plan, request->clip_name) : -1;
    if (replaced >= 0)
        plan->listed[replaced].fresh = 0;
    else if (request->clip_name && plan->listed_count == DLPC_MAX_CLIPS)
        return dlpc_fail(error, DLPC_NO_FIT, "%s: it has %d clips, which is the limit; replace one",
                         plan->old->path, DLPC_MAX_CLIPS);
    else if (request->clip_name)
        plan->listed[plan->listed_count++] = (dlpc_listed_clip){.old = -1, .fresh = 0};
    const int32_t old_autoplay = plan->old->info.autoplay;
    *autoplay = request->autoplay ? find_listed(plan, request->autoplay)
                                  : dlpc_listed_number(plan, old_autoplay);
    plan->lost_autoplay = !request->autoplay && old_autoplay >= 0 && *autoplay < 0;
    if (request->autoplay && *autoplay < 0 && plan->listed_count &&
        !dlpc_same_word(request->autoplay, "none"))
        return refuse_name(plan, "--autoplay", request->autoplay, error);
    return DLPC_OK;
}

static void settle_none(const dlpc_plan *plan, dlpc_settings *settings)
{
    if (strnlen(settings->then, sizeof "none") == strlen("none") &&
        dlpc_same_word(settings->then, "none") && find_listed(plan, settings->then) < 0)
        settings->then[0] = '\0';
}

void dlpc_list_settle_none(const dlpc_plan *plan, dlpc_job *job)
{
    settle_none(plan, &job->settings);
    for (uint32_t i = 0; i < job->clip_count; i++)
        settle_none(plan, &job->clips[i].settings);
}

dlpc_status dlpc_list_link(dlpc_plan *plan, dlpc_error *error)
{
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        dlpc_listed_clip *clip = &plan->listed[i];
        if (clip->fresh >= 0) {
            const char *name = plan->job->clips[clip->fresh].settings.then;
            clip->then = *name ? find_listed(plan, name) : -1;
            if (!*name || clip->then >= 0)
                continue;
            refuse_name(plan, "--then", name, error);
            dlpc_error_prefix(error, "clip '%s'", dlpc_listed_name(plan, i));
            return error->status;
        }
        const dlpc_clip_info *old = plan->old->info.clips;
        clip->then = dlpc_listed_number(plan, old[clip->old].then);
        if (old[clip->old].then >= 0 && clip->then < 0)
            return dlpc_fail(
                error, DLPC_BAD_USAGE,
                "%s: clip '%s' goes on to '%s', so that cannot be removed alone; remove "
                "both, or replace '%s' with another --then",
                plan->old->path, old[clip->old].name, old[old[clip->old].then].name,
                old[clip->old].name);
    }
    return DLPC_OK;
}

/* Old values that are replaced stay out, so that they do not count against the limit. */
dlpc_status dlpc_list_metadata(dlpc_job *job, const dlpc_image *old, dlpc_job *pairs,
                               dlpc_error *error)
{
    for (uint32_t i = 0; i < job->metadata_count + (old ? old->info.metadata_count : 0); i++) {
        const bool is_old = i >= job->metadata_count;
        const dlpc_metadata *pair =
            is_old ? &old->info.metadata[i - job->metadata_count] : &job->metadata[i];
        if (!pair->key || !pair->value)
            return dlpc_fail(error, DLPC_BAD_USAGE, "metadata needs a key and a value");
        bool replaced = false;
        for (uint32_t j = 0; is_old && j < job->metadata_count; j++)
            replaced |= dlpc_compare_folded(job->metadata[j].key, pair->key) == 0;
        if (!replaced)
            DLPC_TRY(
                dlpc_job_set_metadata(pairs, pair->key, strlen(pair->key), pair->value, error));
    }
    job->metadata = pairs->metadata;
    job->metadata_count = pairs->metadata_count;
    return DLPC_OK;
}

static void warn_of_settings(const dlpc_plan *plan, const dlpc_clip_info *old,
                             const dlpc_settings *settings)
{
    const dlpc_key *key = NULL;
    for (size_t i = 0; (key = dlpc_key_at(i)); i++) {
        dlpc_value_pair values;
        if (key->scope & DLPC_SCOPES_OF_CLIP &&
            dlpc_setting_differs(key, &old->settings, settings, &values))
            dlpc_warn(plan->observer, DLPC_WARN_SETTING_CHANGED,
                      "clip '%s': %s changes from %s to %s; --keep-settings starts from the clip's "
                      "own settings",
                      old->name, key->name, *values.one ? values.one : "none",
                      *values.other ? values.other : "none");
    }
}

/* A target that records no settings names its clips by number, and any two numbers look alike. */
static void warn_of_added(const dlpc_plan *plan, const char *name, bool recorded)
{
    const char *near = recorded ? near_name(plan, name) : NULL;
    if (near)
        dlpc_warn(plan->observer, DLPC_WARN_SIMILAR_NAME,
                  "clip '%s' is added beside '%s'; to replace that one, give its name to --clip",
                  name, near);
    else if (plan->keep_settings)
        dlpc_warn(plan->observer, DLPC_WARN_SETTINGS_UNKNOWN,
                  "clip '%s' is added, so it has no settings to keep", name);
}

/* The image's flip may have been meant for the one arrow that it was packed with. A clip that gives
 * a flip of its own gets another warning. */
static void warn_of_inherited_flip(const dlpc_plan *plan, const dlpc_job_clip *added)
{
    const dlpc_picture_settings *picture = &added->settings.picture;
    if (picture->flip != DLPC_FLIP_NONE && picture->replaced_flip == DLPC_FLIP_NONE &&
        picture->flip == plan->old->info.settings.picture.flip)
        dlpc_warn(plan->observer, DLPC_WARN_FLIP_INHERITED,
                  "clip '%s' is mirrored, because the whole image was packed with a flip; unless "
                  "that is for the module's optics, give --flip none",
                  added->name);
}

static void warn_of_new_clip(const dlpc_plan *plan, dlpc_listed_clip clip)
{
    const dlpc_job_clip *fresh = &plan->job->clips[clip.fresh];
    const bool recorded = dlpc_target_capabilities(plan->old->info.target)->records_settings;
    if (clip.old < 0) {
        warn_of_added(plan, fresh->name, recorded);
        if (recorded)
            warn_of_inherited_flip(plan, fresh);
        return;
    }
    const dlpc_clip_info *old = &plan->old->info.clips[clip.old];
    if (!old->settings_known && (recorded || plan->keep_settings))
        dlpc_warn(
            plan->observer, DLPC_WARN_SETTINGS_UNKNOWN,
            "clip '%s': its own settings are unknown, because the image does not record them; "
            "give again any that it should keep, such as --rotate, --flip, --corners or --fps",
            old->name);
    else if (old->settings_known && !plan->keep_settings)
        warn_of_settings(plan, old, &fresh->settings);
}

void dlpc_list_warn_of_changes(const dlpc_plan *plan)
{
    for (uint32_t i = 0; plan->updating && i < plan->listed_count; i++)
        if (plan->listed[i].fresh >= 0)
            warn_of_new_clip(plan, plan->listed[i]);
    if (plan->lost_autoplay)
        dlpc_warn(plan->observer, DLPC_WARN_AUTOPLAY_REMOVED,
                  "the power-up clip '%s' is removed, so the module will stay dark until its host "
                  "starts a clip; give --autoplay CLIP, or --autoplay none",
                  plan->old->info.clips[plan->old->info.autoplay].name);
}

void dlpc_list_warn_of_brief_stills(const dlpc_plan *plan)
{
    for (uint32_t i = 0; i < plan->job->clip_count; i++) {
        const dlpc_job_clip *clip = &plan->job->clips[i];
        const dlpc_settings *settings = &clip->settings;
        if (plan->coded[i]->frames == 1 && *settings->then && settings->repeat <= 1 &&
            settings->source.duration_s == 0 && strcmp(settings->then, clip->name) != 0)
            dlpc_warn(
                plan->observer, DLPC_WARN_BRIEF_STILL,
                "%s: this still shows for one frame before '%s' follows; give it a --duration",
                clip->source, settings->then);
    }
}
