#include "print/notes.h"

#include "console.h"
#include "dlpc/ground.h"
#include "print/print.h"

#include <math.h>
#include <string.h>

/* Gains that are nearer than this are not the cause of a jump. */
#define SAME_GAIN 1.02

static const char *remedy_for_jump(const dlpc_clip_info *one, const dlpc_clip_info *other)
{
    if (fmax(one->light_gain / other->light_gain, other->light_gain / one->light_gain) < SAME_GAIN)
        return "give both the same --brightness, --balance, --even-brightness, place and width";
    return one->settings.boost && other->settings.boost
               ? "pack them together, so that they share a gain"
               : "boost both, or neither";
}

static void note_jump(const dlpc_image_info *info, uint32_t index)
{
    const dlpc_clip_info *clip = &info->clips[index];
    const dlpc_clip_info *next = &info->clips[clip->then];
    const double ratio = dlpc_light_jump(info, index);
    if (ratio > 0)
        console_note("the light jumps %s %.2f times where '%s' goes on to '%s'; to match them, %s",
                     ratio > 1 ? "up" : "down", fmax(ratio, 1 / ratio), clip->name, next->name,
                     remedy_for_jump(clip, next));
}

/* An update cannot lower the gain of the clips that stay. */
static void note_group(const dlpc_image_info *info, uint32_t updated)
{
    const dlpc_clip_info *own = &info->clips[updated];
    if (!own->settings.boost || !*own->settings.gain_group || dlpc_clip_is_black(own))
        return;
    for (const dlpc_clip_info *other = info->clips; other < info->clips + info->clip_count; other++)
        if (other->settings.boost && !dlpc_clip_is_black(other) &&
            strcmp(other->settings.gain_group, own->settings.gain_group) == 0 &&
            other->light_gain > own->light_gain * SAME_GAIN) {
            console_note("'%s' is %.2f times as bright as '%s', though they are of one gain group; "
                         "to match them, pack them together",
                         other->name, other->light_gain / own->light_gain, own->name);
            return;
        }
}

static bool judder_alike(packed_clip one, packed_clip other)
{
    return other.result && other.result->motion.judder_fps == one.result->motion.judder_fps &&
           other.asked->fps == one.asked->fps;
}

/* The first of the clips that judder alike speaks for them all. */
static void note_judder(const description *self, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const packed_clip packed = describe_packing(self, index);
    const dlpc_motion_result *motion = &packed.result->motion;
    uint32_t others = 0;
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const bool alike = i != index && judder_alike(packed, describe_packing(self, i));
        if (alike && i < index)
            return;
        others += alike;
    }
    phrase also = {""};
    phrase remedy;
    snprintf(remedy.text, sizeof remedy.text, "export it at %.5g fps", packed.asked->fps);
    if (others)
        snprintf(also.text, sizeof also.text, " and %u other clip%s", others, plural(others));
    if (motion->steady_fps > 0 && capabilities_of(self)->sequences)
        snprintf(remedy.text, sizeof remedy.text, "--fps %.5g would not", motion->steady_fps);
    console_note("'%s'%s, made at %.5g fps, will judder at %.5g; %s", info->clips[index].name,
                 also.text, motion->judder_fps, packed.asked->fps, remedy.text);
}

/* The first of the clips that lose black speaks for them all. */
static void note_lost_black(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const char *name = NULL;
    double share = 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_clip_result *result = describe_packing(self, i).result;
        if (result && result->lost_black > 0 && !count++) {
            name = info->clips[i].name;
            share = result->lost_black;
        }
    }
    phrase also = {""};
    if (count > 1)
        snprintf(also.text, sizeof also.text, ", as is part of %u other clip%s", count - 1,
                 plural(count - 1));
    if (count)
        console_note("about %.0f%% of the artwork in '%s' is black on transparency%s, and black "
                     "will not show; export that part in white or a colour, or give a --background",
                     100 * share, name, also.text);
}

void note_clips(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const int32_t updated = updated_clip(self);
    if (updated >= 0)
        note_group(info, (uint32_t)updated);
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_clip_info *clip = &info->clips[i];
        if (clip->repeat && clip->then >= 0 &&
            (!self->request || updated == (int32_t)i || updated == clip->then))
            note_jump(info, i);
        const dlpc_clip_result *result = describe_packing(self, i).result;
        if (result && result->motion.judder_fps > 0)
            note_judder(self, i);
        if (result && result->motion.loop_s > 0)
            console_note("the last frame of '%s' repeats its first, so the loop will stumble; "
                         "--duration %.6g leaves it out",
                         clip->name, result->motion.loop_s);
        if (result && result->coarsened.frames)
            console_note("to be decoded in time, '%s' has %u frame%s coded more coarsely, at worst "
                         "frame %u with %.2g times the step; a lower --fps or a faster controller "
                         "would avoid that, and a lower --quality would be more even",
                         clip->name, result->coarsened.frames, plural(result->coarsened.frames),
                         result->coarsened.worst_frame, result->coarsened.most_times);
    }
    note_lost_black(self);
}
