#include "production/outline.h"

#include "base/error.h"
#include "config/measurement.h"
#include "config/table.h"
#include "config/text.h"
#include "dlpc/target.h"
#include "production/clip_diff.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void dlpc_outline_of_image(dlpc_outline *outline, dlpc_image *image)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    *outline =
        (dlpc_outline){.image = image,
                       .content = dlpc_image_release(image),
                       .has_addresses = dlpc_target_capabilities(info->target)->plays_by_address,
                       .clip_count = info->clip_count,
                       .autoplay = info->autoplay < 0 ? NULL : info->clips[info->autoplay].name};
    for (uint32_t i = 0; i < info->clip_count; i++) {
        outline->names[i] = info->clips[i].name;
        outline->addresses[i] = info->clips[i].address;
    }
}

static bool is_same(const dlpc_digest *one, const dlpc_digest *other)
{
    return strcmp(one->text, other->text) == 0;
}

/* The clip's number, or the number of clips if there is none of that name. */
static uint32_t find_name(const dlpc_outline *outline, const char *name)
{
    uint32_t clip = 0;
    while (clip < outline->clip_count && strcmp(outline->names[clip], name) != 0)
        clip++;
    return clip;
}

static bool has_name(const dlpc_outline *outline, const char *name)
{
    return find_name(outline, name) < outline->clip_count;
}

/* A clip's number in `after`: that of the same name, or else of the same content under a new name
 * and not yet `matched`. Without either it is the number of clips. */
static uint32_t find_match(const dlpc_outline *before, uint32_t clip, const dlpc_outline *after,
                           const bool *matched)
{
    const uint32_t named = find_name(after, before->names[clip]);
    for (uint32_t i = 0; named == after->clip_count && before->content && i < named; i++)
        if (!matched[i] && is_same(&before->content->clips[clip], &after->content->clips[i]) &&
            !has_name(before, after->names[i]))
            return i;
    return named;
}

/* The content hash leaves addresses out, but the packets of a host that plays by them do not. */
static void compare_address(dlpc_comparison *self, const char *name, uint32_t before,
                            uint32_t after)
{
    if (before == after)
        return;
    char texts[2][16];
    snprintf(texts[0], sizeof texts[0], "0x%08" PRIX32, before);
    snprintf(texts[1], sizeof texts[1], "0x%08" PRIX32, after);
    self->diff->same_content = false;
    dlpc_differ(self,
                (dlpc_finding){"clip_address", .clip = name, .key = "address", .before = texts[0],
                               .after = texts[1]},
                "clip '%s' moved from %s to %s, so a host needs another header and other SPI "
                "packets to play it",
                name, texts[0], texts[1]);
}

static void compare_matched(dlpc_comparison *self, const dlpc_outline *before, uint32_t clip,
                            const dlpc_outline *after, uint32_t match)
{
    const char *name = after->names[match];
    if (strcmp(before->names[clip], name) != 0)
        dlpc_differ(self,
                    (dlpc_finding){"clip_renamed", .clip = name, .before = before->names[clip],
                                   .after = name},
                    "clip '%s' was renamed '%s'", before->names[clip], name);
    if (clip != match) {
        char numbers[2][16];
        snprintf(numbers[0], sizeof numbers[0], "%" PRIu32, clip);
        snprintf(numbers[1], sizeof numbers[1], "%" PRIu32, match);
        dlpc_compare_value(self, (dlpc_finding){"clip_moved", .clip = name, .key = "number",
                                                .before = numbers[0], .after = numbers[1]});
    }
    if (!before->content)
        return;
    const dlpc_finding change = {"clip_changed", .clip = name,
                                 .before = before->content->clips[clip].text,
                                 .after = after->content->clips[match].text};
    const bool changed = strcmp(change.before, change.after) != 0;
    if (!before->image) {
        if (changed)
            dlpc_differ(self, change, "clip '%s' differs", name);
        return;
    }
    const dlpc_clip_pair pair = {{before->image, after->image}, {clip, match}};
    if (changed)
        dlpc_compare_frames(self, &pair, change);
    dlpc_compare_clip_settings(self, &pair);
}

static void compare_clips(dlpc_comparison *self, const dlpc_outline *before,
                          const dlpc_outline *after)
{
    bool matched[DLPC_MAX_CLIPS] = {false};
    for (uint32_t clip = 0; clip < before->clip_count; clip++) {
        const uint32_t match = find_match(before, clip, after, matched);
        if (match == after->clip_count) {
            dlpc_differ(self, (dlpc_finding){"clip_removed", .clip = before->names[clip]},
                        "clip '%s' was removed", before->names[clip]);
            continue;
        }
        matched[match] = true;
        compare_matched(self, before, clip, after, match);
        if (before->has_addresses && after->has_addresses)
            compare_address(self, after->names[match], before->addresses[clip],
                            after->addresses[match]);
    }
    for (uint32_t clip = 0; clip < after->clip_count; clip++)
        if (!matched[clip])
            dlpc_differ(self, (dlpc_finding){"clip_added", .clip = after->names[clip]},
                        "clip '%s' was added, as number %" PRIu32, after->names[clip], clip);
}

static void compare_digest(dlpc_comparison *self, const char *kind, const dlpc_digest *before,
                           const dlpc_digest *after, const char *words)
{
    if (!is_same(before, after))
        dlpc_differ(self, (dlpc_finding){kind, .before = before->text, .after = after->text}, "%s",
                    words);
}

static const char *bitstream_words(const dlpc_outline *before, const dlpc_outline *after)
{
    if (!dlpc_image_describe(after->image)->fpga_bytes)
        return "the FPGA bitstream was removed";
    if (before->image && !dlpc_image_describe(before->image)->fpga_bytes)
        return "an FPGA bitstream was added";
    return "the FPGA bitstream differs";
}

static void compare_autoplay(dlpc_comparison *self, const char *before, const char *after)
{
    const dlpc_finding finding = {"autoplay", .key = "autoplay", .before = before, .after = after};
    if (before && after && strcmp(before, after) != 0)
        dlpc_differ(self, finding, "the power-up clip changed from '%s' to '%s'", before, after);
    else if (before && !after)
        dlpc_differ(self, finding, "no clip plays at power-up; '%s' did", before);
    else if (!before && after)
        dlpc_differ(self, finding, "clip '%s' plays at power-up; none did", after);
}

void dlpc_compare_outlines(dlpc_comparison *self, const dlpc_outline *before,
                           const dlpc_outline *after)
{
    if (before->content) {
        self->diff->before = before->content->whole;
        self->diff->same_content = is_same(&before->content->whole, &after->content->whole);
        compare_digest(self, "bitstream", &before->content->bitstream, &after->content->bitstream,
                       bitstream_words(before, after));
        compare_digest(self, "controller", &before->content->controller,
                       &after->content->controller,
                       "the controller's values differ, such as its array, timing or registers");
    }
    compare_autoplay(self, before->autoplay, after->autoplay);
    compare_clips(self, before, after);
}

void dlpc_compare_calibration(dlpc_comparison *self, const dlpc_measurement *before,
                              const dlpc_measurement *after)
{
    dlpc_value_pair texts;
    dlpc_measurement_print(before, texts.one);
    dlpc_measurement_print(after, texts.other);
    if (strcmp(texts.one, texts.other) == 0)
        return;
    const dlpc_finding finding = {"calibration", .before = before->flux[0] > 0 ? texts.one : NULL,
                                  .after = after->flux[0] > 0 ? texts.other : NULL};
    if (!finding.before)
        dlpc_differ(self, finding, "a calibration was added, for LEDs measured as %s", texts.other);
    else if (!finding.after)
        dlpc_differ(self, finding, "the calibration for LEDs measured as %s was removed",
                    texts.one);
    else
        dlpc_differ(self, finding, "the calibration changed from LEDs measured as %s to %s",
                    texts.one, texts.other);
}

static const char *metadata_value(const dlpc_image *image, const char *key)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    for (uint32_t i = 0; i < info->metadata_count; i++)
        if (dlpc_compare_folded(info->metadata[i].key, key) == 0)
            return info->metadata[i].value;
    return NULL;
}

void dlpc_compare_metadata(dlpc_comparison *self, const char *key, const char *before,
                           const dlpc_image *image)
{
    const char *after = metadata_value(image, key);
    const dlpc_finding finding = {"metadata", .key = key, .before = before, .after = after};
    if (before && after && strcmp(before, after) != 0)
        dlpc_differ(self, finding, "metadata %s changed from '%s' to '%s'", key, before, after);
    else if (before && !after)
        dlpc_differ(self, finding, "metadata %s was removed; it was '%s'", key, before);
    else if (!before && after)
        dlpc_differ(self, finding, "metadata %s was added: '%s'", key, after);
}

dlpc_status dlpc_diff_images(dlpc_image *before, dlpc_image *after, dlpc_observer *observer,
                             dlpc_diff *diff, dlpc_error *error)
{
    *diff = (dlpc_diff){0};
    dlpc_comparison self = {.diff = diff, .observer = observer};
    dlpc_outline outlines[2];
    dlpc_outline_of_image(&outlines[0], before);
    dlpc_outline_of_image(&outlines[1], after);
    dlpc_compare_outlines(&self, &outlines[0], &outlines[1]);

    const dlpc_image_info *old = dlpc_image_describe(before);
    const dlpc_image_info *new = dlpc_image_describe(after);
    diff->before = dlpc_image_content(before)->whole;
    diff->same_content &= is_same(&diff->before, &dlpc_image_content(after)->whole);
    dlpc_compare_calibration(&self, &old->calibration.measured, &new->calibration.measured);
    for (size_t i = 0; dlpc_key_at(i); i++)
        if (dlpc_key_at(i)->scope & (DLPC_SCOPE_CLIP | DLPC_SCOPES_OF_IMAGE))
            dlpc_compare_setting(&self, NULL, dlpc_key_at(i), &old->settings, &new->settings);
    for (uint32_t i = 0; i < old->metadata_count; i++)
        dlpc_compare_metadata(&self, old->metadata[i].key, old->metadata[i].value, after);
    for (uint32_t i = 0; i < new->metadata_count; i++)
        if (!metadata_value(before, new->metadata[i].key))
            dlpc_compare_metadata(&self, new->metadata[i].key, NULL, after);
    return self.failed ? dlpc_out_of_memory(error) : DLPC_OK;
}
