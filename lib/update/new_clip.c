#include "update/new_clip.h"

#include "base/error.h"
#include "dlpc/sequence.h"
#include "image/open.h"

#include <math.h>
#include <sys/mman.h>

static dlpc_result first_frame_bytes(const dlpc_open_reader *reader, uint32_t index,
                                     uint32_t bytes[DLPC_MAX_PLANES])
{
    dlpc_rom_frame frame;
    dlpc_result result = dlpc_rom_get_frame(&reader->rom, &reader->clips[index], 0, &frame);
    for (uint32_t i = 0; result == DLPC_ROM_OK && i < frame.count; i++)
        result =
            dlpc_rom_plane_bytes(&reader->rom, &reader->clips[index], frame.planes[i], &bytes[i]);
    return result;
}

static dlpc_status time_other(dlpc_new_clip *clip, const dlpc_image *image, uint32_t index,
                              dlpc_error *error)
{
    const dlpc_open_reader *reader = dlpc_open_reader_of(image);
    const dlpc_open_clip *other = &reader->entries[index];
    uint32_t bytes[DLPC_MAX_PLANES] = {0};
    DLPC_TRY(dlpc_open_explain(first_frame_bytes(reader, index, bytes), error, "%s: clip '%s'",
                               image->path, other->name));
    dlpc_deadlines deadlines;
    dlpc_deadlines_init(&deadlines, &image->info.settings, other->sequence);
    const uint64_t entry_ticks = dlpc_time_frame(&deadlines, bytes).entry_ticks;
    const uint64_t exit_ticks = dlpc_exit_ticks(image->info.settings.profile, other->sequence);
    if (entry_ticks > clip->others_entry_ticks)
        clip->others_entry_ticks = entry_ticks;
    if (exit_ticks < clip->others_exit_ticks)
        clip->others_exit_ticks = exit_ticks;
    return DLPC_OK;
}

static void unmap_body(dlpc_new_clip *clip)
{
    if (clip->mapping)
        munmap(clip->mapping, clip->mapped_bytes);
    clip->mapping = NULL;
}

static dlpc_status map_body(dlpc_new_clip *clip, dlpc_error *error)
{
    DLPC_TRY(dlpc_output_flush(clip->set.bodies, error));
    const size_t offset = (size_t)clip->set.packed->offset;
    clip->mapped_bytes = offset + dlpc_new_clip_entry(clip)->bytes;
    uint8_t *mapping = mmap(NULL, clip->mapped_bytes, PROT_READ, MAP_PRIVATE,
                            fileno(dlpc_output_stream(clip->set.bodies)), 0);
    if (mapping == MAP_FAILED)
        return dlpc_out_of_memory(error);
    clip->mapping = mapping;
    clip->body = mapping + offset;
    return DLPC_OK;
}

/* An image does not record a clip's own settings, but its sequence shows the weightiest of them. */
static void warn_if_timed_otherwise(const dlpc_new_clip *clip, const dlpc_update_run *run,
                                    uint32_t index)
{
    const dlpc_image_info *info = &run->image->info;
    if (index >= info->clip_count)
        return;
    const dlpc_sequence *was = &info->sequences[info->clips[index].sequence];
    const dlpc_sequence *now = &clip->set.packed->sequence;
    const double lit_was = dlpc_sequence_lit_percent(was);
    const double lit_now = dlpc_sequence_lit_percent(now);
    if (was->planes != now->planes ||
        fabs(info->clips[index].fps - clip->set.clips->settings.fps) > 0.001 ||
        fabs(lit_was - lit_now) > 1)
        dlpc_warn(
            run->observer,
            "clip '%s' had %u planes at %g fps, lit %.0f%% of the time, and now has %u at %g "
            "fps, lit %.0f%%; options of its own (--fps, --mono, --balance, --corners and the "
            "like) are not inherited, so give again any that it should keep",
            info->clips[index].name, was->planes, info->clips[index].fps, lit_was, now->planes,
            clip->set.clips->settings.fps, lit_now);
}

dlpc_status dlpc_new_clip_pack(dlpc_new_clip *clip, const dlpc_update_run *run, uint32_t index,
                               dlpc_error *error)
{
    clip->others_exit_ticks = UINT64_MAX;
    for (uint32_t i = 0; i < run->image->info.clip_count; i++)
        if (i != index)
            DLPC_TRY(time_other(clip, run->image, i, error));
    clip->set = (dlpc_clip_set){.clips = run->clip,
                                .count = 1,
                                .output_path = run->request->output,
                                .observer = run->observer};
    DLPC_TRY(dlpc_clip_set_pack(&clip->set, error));
    warn_if_timed_otherwise(clip, run, index);
    return map_body(clip, error);
}

dlpc_status dlpc_new_clip_shrink(dlpc_new_clip *clip, uint64_t budget_bytes, dlpc_error *error)
{
    unmap_body(clip);
    DLPC_TRY(dlpc_clip_set_shrink(&clip->set, budget_bytes,
                                  budget_bytes * DLPC_SHRINK_SLACK_PERCENT / 100, error));
    return map_body(clip, error);
}

dlpc_status dlpc_new_clip_finish(dlpc_new_clip *clip, dlpc_clip_result *result, dlpc_error *error)
{
    const dlpc_packed_clip *packed = clip->set.packed;
    const dlpc_job_clip *asked = clip->set.clips;
    if (packed->encoded.timing.entry_ticks > clip->others_exit_ticks)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: its first frame cannot be read from flash while another clip ends; "
                         "use a lower --quality, or pack the whole image again",
                         asked->source);
    if (dlpc_exit_ticks(asked->settings.profile, &packed->sequence) < clip->others_entry_ticks)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: another clip's first frame cannot be read from flash while it ends; "
                         "use a lower --fps, or pack the whole image again",
                         asked->source);
    DLPC_TRY(dlpc_clip_set_finish(&clip->set, error));
    *result = packed->result;
    return DLPC_OK;
}

void dlpc_new_clip_free(dlpc_new_clip *clip)
{
    unmap_body(clip);
    dlpc_clip_set_free(&clip->set);
}
