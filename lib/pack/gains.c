#include "pack/gains.h"

#include "dlpc/ground.h"
#include "pipeline/palette_channels.h"

#include <math.h>
#include <string.h>

static const dlpc_settings *settings_of(const dlpc_plan *plan, uint32_t index)
{
    const dlpc_listed_clip clip = plan->listed[index];
    return clip.fresh >= 0 ? plan->clips[clip.fresh].settings
                           : &plan->old->info.clips[clip.old].settings;
}

/* A black clip looks the same at any gain, so it holds no other back. */
static double gain_of(const dlpc_plan *plan, uint32_t index)
{
    const dlpc_listed_clip clip = plan->listed[index];
    if (clip.fresh >= 0)
        return plan->clips[clip.fresh].black ? INFINITY : dlpc_light_gain(&plan->clips[clip.fresh]);
    const dlpc_clip_info *kept = &plan->old->info.clips[clip.old];
    return dlpc_clip_is_black(kept) ? INFINITY : kept->light_gain;
}

static bool share_a_gain(const dlpc_plan *plan, uint32_t one, uint32_t other)
{
    const dlpc_settings *a = settings_of(plan, one);
    const dlpc_settings *b = settings_of(plan, other);
    return a->boost && b->boost &&
           (plan->listed[one].then == (int32_t)other || plan->listed[other].then == (int32_t)one ||
            (*a->gain_group && strcmp(a->gain_group, b->gain_group) == 0));
}

/* Lists `first` and every clip that is linked to it, and marks them as seen. */
static uint32_t gather(const dlpc_plan *plan, uint32_t first, bool *seen, uint32_t *group)
{
    uint32_t count = 0;
    group[count++] = first;
    seen[first] = true;
    for (uint32_t at = 0; at < count; at++)
        for (uint32_t other = 0; other < plan->listed_count; other++)
            if (!seen[other] && share_a_gain(plan, group[at], other)) {
                seen[other] = true;
                group[count++] = other;
            }
    return count;
}

void dlpc_share_gains(dlpc_plan *plan)
{
    bool seen[DLPC_MAX_CLIPS] = {false};
    uint32_t group[DLPC_MAX_CLIPS];
    for (uint32_t first = 0; first < plan->listed_count; first++) {
        const uint32_t count = seen[first] ? 0 : gather(plan, first, seen, group);
        double least = INFINITY;
        for (uint32_t i = 0; count > 1 && i < count; i++)
            least = fmin(least, gain_of(plan, group[i]));
        for (uint32_t i = 0; isfinite(least) && i < count; i++)
            if (plan->listed[group[i]].fresh >= 0)
                dlpc_limit_gain(&plan->clips[plan->listed[group[i]].fresh], least);
    }
}
