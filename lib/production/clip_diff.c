#include "production/clip_diff.h"

#include "base/buffer.h"
#include "base/error.h"
#include "base/slot.h"
#include "config/table.h"
#include "production/recorded.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    RANGES_IN_WORDS = 8
};

typedef struct frame_list {
    dlpc_frame_range *ranges;
    uint32_t range_count;
    uint32_t frames;
} frame_list;

static const dlpc_image_info *info_of(const dlpc_clip_pair *pair, size_t side)
{
    return dlpc_image_describe(pair->images[side]);
}

static const dlpc_clip_info *clip_of(const dlpc_clip_pair *pair, size_t side)
{
    return &info_of(pair, side)->clips[pair->clips[side]];
}

static void list_frame(frame_list *list, uint32_t frame)
{
    if (!list->range_count || list->ranges[list->range_count - 1].last + 1 != frame)
        list->ranges[list->range_count++].first = frame;
    list->ranges[list->range_count - 1].last = frame;
    list->frames++;
}

static bool are_same_planes(const dlpc_clip_pair *pair, const dlpc_planes planes[2])
{
    const dlpc_array *one = &info_of(pair, 0)->settings.part.array;
    const dlpc_array *other = &info_of(pair, 1)->settings.part.array;
    return one->columns == other->columns && one->rows == other->rows &&
           planes[0].count == planes[1].count &&
           (!planes[0].count ||
            memcmp(planes[0].bits, planes[1].bits, planes[0].count * dlpc_plane_bytes(one)) == 0);
}

/* A frame that only one clip has differs. So does the first that cannot be decoded, and there the
 * comparison stops, since later frames may build on it. */
static dlpc_status list_frames(dlpc_comparison *self, const dlpc_clip_pair *pair, uint32_t frames,
                               frame_list *list, dlpc_error *error)
{
    for (uint32_t frame = 0; frame < frames; frame++) {
        const bool in_both = frame < clip_of(pair, 0)->frames && frame < clip_of(pair, 1)->frames;
        dlpc_planes planes[2] = {{0}};
        dlpc_status status = DLPC_OK;
        for (size_t side = 0; in_both && status == DLPC_OK && side < 2; side++)
            status = dlpc_image_read_frame(pair->images[side], pair->clips[side], frame,
                                           &planes[side], error);
        if (!in_both || status != DLPC_OK || !are_same_planes(pair, planes))
            list_frame(list, frame);
        DLPC_TRY(status);
        dlpc_progress(self->observer, "comparing", frame + 1, frames);
    }
    return DLPC_OK;
}

static bool sequences_differ(const dlpc_clip_pair *pair)
{
    if (!info_of(pair, 0)->sequence_count || !info_of(pair, 1)->sequence_count)
        return false;
    const dlpc_sequence *a = &info_of(pair, 0)->sequences[clip_of(pair, 0)->sequence];
    const dlpc_sequence *b = &info_of(pair, 1)->sequences[clip_of(pair, 1)->sequence];
    bool same = a->slot_count == b->slot_count && a->positions == b->positions;
    for (uint32_t i = 0; same && i < a->slot_count; i++)
        same = dlpc_same_slot(&a->slots[i], &b->slots[i]);
    return !same;
}

static bool rests_differ(const dlpc_clip_pair *pair)
{
    dlpc_planes planes[2];
    dlpc_error unused;
    for (size_t side = 0; side < 2; side++)
        if (dlpc_image_read_rest(pair->images[side], pair->clips[side], &planes[side], &unused) !=
            DLPC_OK)
            return true;
    return clip_of(pair, 0)->rest_s != clip_of(pair, 1)->rest_s ||
           ((planes[0].count || planes[1].count) && !are_same_planes(pair, planes));
}

static const char *follower_of(const dlpc_clip_pair *pair, size_t side)
{
    return dlpc_follower_name(info_of(pair, side), pair->clips[side]);
}

static bool endings_differ(const dlpc_clip_pair *pair)
{
    const dlpc_clip_info *a = clip_of(pair, 0);
    const dlpc_clip_info *b = clip_of(pair, 1);
    return a->loop != b->loop || a->repeat != b->repeat ||
           strcmp(follower_of(pair, 0), follower_of(pair, 1)) != 0;
}

static void tell_frames(const frame_list *list, dlpc_buffer *words)
{
    dlpc_buffer_printf(words, "; frame%s", list->frames == 1 ? "" : "s");
    for (uint32_t i = 0; i < list->range_count && i < RANGES_IN_WORDS; i++) {
        dlpc_buffer_printf(words, "%s %" PRIu32, i ? "," : "", list->ranges[i].first);
        if (list->ranges[i].last != list->ranges[i].first)
            dlpc_buffer_printf(words, " to %" PRIu32, list->ranges[i].last);
    }
    if (list->range_count > RANGES_IN_WORDS)
        dlpc_buffer_printf(words, " and more, %" PRIu32 " in all,", list->frames);
    dlpc_buffer_printf(words, " differ%s", list->frames == 1 ? "s" : "");
}

/* Appends clauses, each of which starts with "; ". */
static void tell_change(const dlpc_clip_pair *pair, const frame_list *list, dlpc_buffer *words)
{
    if (list->frames)
        tell_frames(list, words);
    if (clip_of(pair, 0)->frames != clip_of(pair, 1)->frames)
        dlpc_buffer_printf(words, "; its number of frames went from %" PRIu32 " to %" PRIu32,
                           clip_of(pair, 0)->frames, clip_of(pair, 1)->frames);
    if (sequences_differ(pair))
        dlpc_buffer_printf(words, "; its LED sequence differs");
    if (rests_differ(pair))
        dlpc_buffer_printf(words, "; its rest pattern differs");
    if (endings_differ(pair))
        dlpc_buffer_printf(words, "; it loops or ends differently");
    if (!words->bytes)
        dlpc_buffer_printf(words, "; its frames are the same, but are stored differently");
}

void dlpc_compare_frames(dlpc_comparison *self, const dlpc_clip_pair *pair, dlpc_finding change)
{
    const uint32_t counts[] = {clip_of(pair, 0)->frames, clip_of(pair, 1)->frames};
    const uint32_t frames = counts[0] > counts[1] ? counts[0] : counts[1];
    /* At most every other frame starts a range. */
    frame_list list = {.ranges = calloc(frames / 2 + 1, sizeof *list.ranges)};
    self->failed |= !list.ranges;
    if (!list.ranges)
        return;
    dlpc_error fault;
    dlpc_buffer words = {0};
    const dlpc_status status = list_frames(self, pair, frames, &list, &fault);
    tell_change(pair, &list, &words);
    if (status != DLPC_OK)
        dlpc_buffer_printf(&words, "; no later frame was compared, because of this: %s",
                           fault.message);
    change.frames = list.ranges;
    change.range_count = list.range_count;
    self->failed |= words.failed;
    if (!words.failed)
        dlpc_differ(self, change, "clip '%s' changed:%s", change.clip,
                    (const char *)words.data + 1);
    dlpc_buffer_free(&words);
    free(list.ranges);
}

void dlpc_compare_clip_settings(dlpc_comparison *self, const dlpc_clip_pair *pair)
{
    const bool recorded = clip_of(pair, 0)->settings_known && clip_of(pair, 1)->settings_known;
    dlpc_settings own[2];
    for (size_t side = 0; side < 2; side++) {
        own[side] = recorded ? clip_of(pair, side)->settings : info_of(pair, side)->settings;
        dlpc_take_entry_settings(&own[side], info_of(pair, side), pair->clips[side]);
    }
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        /* A change that the clip only inherits is told once, for the whole image, unless it is in
         * how the source was read. */
        if (key->scope & DLPC_SCOPES_OF_CLIP &&
            (key->scope == DLPC_SCOPE_SOURCE ||
             dlpc_setting_differs(key, &own[0], &info_of(pair, 0)->settings, NULL) ||
             dlpc_setting_differs(key, &own[1], &info_of(pair, 1)->settings, NULL)))
            dlpc_compare_setting(self, clip_of(pair, 1)->name, key, &own[0], &own[1]);
    }
}
