#include "dlpc/play.h"

#include "base/error.h"
#include "formats/ihex/guard.h"
#include "sequence/sequence.h"
#include "simulate/vcd.h"
#include "targets/target.h"

#include <stdlib.h>

enum {
    LEAST_CUT_PLAYS = 2 /* so that a clip's first frame is seen to follow its last */
};

typedef struct run {
    dlpc_image *image;
    const dlpc_play_request *request;
    dlpc_observer *observer;
    dlpc_play_result *result;
    dlpc_dmd *dmd;
    dlpc_outputs outputs;
    dlpc_output *trace;
    dlpc_vcd vcd;
    uint16_t *cut_plays; /* for each of the image's clips, until the player has been told */
} run;

static dlpc_status step(run *r, bool resting, dlpc_error *error)
{
    /* A step shows the frame that the player has made current, or the first. */
    const dlpc_player *player = &r->dmd->player;
    const dlpc_cursor at = player->state == DLPC_PLAYER_STARTING ? *player->next : *player->current;
    const char *name = r->image->info.clips[at.index].name;
    const dlpc_status status = dlpc_dmd_step(r->dmd, error);
    if (status != DLPC_OK && !resting)
        dlpc_error_prefix(error, "%s: clip \"%s\", at frame %u", r->image->path, name, at.frame);
    else if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s: clip \"%s\", at rest", r->image->path, name);
    return status == DLPC_OK && r->trace ? dlpc_output_flush(r->trace, error) : status;
}

static bool has_played(const dlpc_play_result *result, uint32_t clip)
{
    for (uint32_t i = 0; i < result->clip_count; i++)
        if (result->clips[i].clip == clip)
            return true;
    return false;
}

static dlpc_status list_clips(run *r, dlpc_error *error)
{
    dlpc_play_result *result = r->result;
    const uint32_t plays = r->request->plays;
    for (uint32_t at = r->request->clip; at != DLPC_CLIP_NO_THEN && !has_played(result, at);) {
        dlpc_rom_clip clip;
        if (dlpc_rom_get_clip(&r->dmd->player.rom, at, &clip) != DLPC_ROM_OK)
            return dlpc_fail(error, DLPC_BAD_INPUT, "%s: a clip's entry is damaged",
                             r->image->path);
        const dlpc_played_clip played = {at, plays ? plays : clip.repeat ? clip.repeat : 1};
        result->clips[result->clip_count++] = played;
        at = plays ? DLPC_CLIP_NO_THEN : clip.then;
    }
    return DLPC_OK;
}

/* Of the listed clips, if none is played more than `most_plays` times. */
static uint64_t count_frames(const run *r, uint32_t most_plays)
{
    uint64_t frames = 0;
    for (uint32_t i = 0; i < r->result->clip_count; i++) {
        const dlpc_played_clip *played = &r->result->clips[i];
        frames += (uint64_t)r->image->info.clips[played->clip].frames *
                  (played->plays < most_plays ? played->plays : most_plays);
    }
    return frames;
}

static void cut_repeats(run *r)
{
    const uint64_t most_frames = count_frames(r, 1) + DLPC_MAX_REPEATED_FRAMES;
    uint32_t most = LEAST_CUT_PLAYS;
    while (most <= DLPC_MAX_REPEATED_FRAMES && count_frames(r, most + 1) <= most_frames)
        most++;
    for (uint32_t i = 0; i < r->result->clip_count; i++) {
        dlpc_played_clip *played = &r->result->clips[i];
        if (played->plays > most) {
            r->cut_plays[played->clip] = (uint16_t)(played->plays - most);
            played->plays = most;
        }
    }
}

/* Lists the clips that will play, and makes room for their frames' checksums. */
static dlpc_status plan(run *r, dlpc_error *error)
{
    dlpc_play_result *result = r->result;
    result->clips = calloc(r->image->info.clip_count, sizeof *result->clips);
    r->cut_plays = calloc(r->image->info.clip_count, sizeof *r->cut_plays);
    if (!result->clips || !r->cut_plays)
        return dlpc_out_of_memory(error);
    DLPC_TRY(list_clips(r, error));
    if (!r->request->plays)
        cut_repeats(r);
    const uint64_t frames = count_frames(r, UINT32_MAX);
    if (frames > (uint64_t)DLPC_MAX_FRAMES * DLPC_MAX_PLAYS)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: its repeats come to %llu frames; --plays 1 plays the clip alone",
                         r->image->path, (unsigned long long)frames);
    result->frames = (uint32_t)frames;
    result->checksums = calloc(frames + 1, sizeof *result->checksums);
    return result->checksums ? DLPC_OK : dlpc_out_of_memory(error);
}

/* The player counts a clip's cut plays as done, so it still finds the end of the repeats and the
 * next clip by itself. It decides that from the last frame that it has chosen, which with `store`
 * is one ahead. */
static void skip_cut_plays(run *r)
{
    const dlpc_player *player = &r->dmd->player;
    const bool ahead =
        player->state == DLPC_PLAYER_STARTING || player->rom.profile != DLPC_OPEN_STREAM;
    dlpc_cursor *chosen = ahead ? player->next : player->current;
    chosen->plays = (uint16_t)(chosen->plays + r->cut_plays[chosen->index]);
    r->cut_plays[chosen->index] = 0;
}

static dlpc_status show_frames(run *r, dlpc_error *error)
{
    dlpc_play_result *result = r->result;
    dlpc_dmd *dmd = r->dmd;
    const bool chained = result->clip_count > 1;
    const dlpc_ending ending = chained                      ? DLPC_PLAY_AS_PACKED
                               : result->clips[0].plays > 1 ? DLPC_PLAY_LOOP
                                                            : DLPC_PLAY_ONCE;
    if (dlpc_player_play(&dmd->player, r->request->clip, ending) != DLPC_ROM_OK)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s: the clip's entry is damaged", r->image->path);
    uint64_t began = 0;
    for (uint32_t frame = 0; frame < result->frames; frame++) {
        skip_cut_plays(r);
        DLPC_TRY(step(r, false, error));
        began = frame == 0 ? dmd->step_began : began;
        result->checksums[frame] = dmd->checksum;
        dlpc_progress(r->observer, "playing", frame + 1, result->frames);
    }
    dmd->port.wait_until(&dmd->port, dmd->player.due);
    result->slots = dmd->latches;
    result->play_ns = dlpc_dmd_ns(dmd, dmd->now - began);
    result->lit_ns = dlpc_dmd_ns(dmd, dmd->lit_ticks);
    return DLPC_OK;
}

static dlpc_status rest_and_park(run *r, dlpc_error *error)
{
    dlpc_dmd *dmd = r->dmd;
    const uint64_t began = dmd->now;
    dlpc_player_rest(&dmd->player);
    while (r->request->rest && dmd->player.state != DLPC_PLAYER_PARKED)
        DLPC_TRY(step(r, true, error));
    dlpc_player_stop(&dmd->player);
    r->result->rest_ns = r->request->rest ? dlpc_dmd_ns(dmd, dmd->now - began) : 0;
    return DLPC_OK;
}

static dlpc_status simulate(run *r, dlpc_error *error)
{
    const dlpc_image *image = r->image;
    if (dlpc_dmd_create(&r->dmd, image->data, image->info.file_bytes, error) != DLPC_OK) {
        dlpc_error_prefix(error, "%s", image->path);
        return error->status;
    }
    DLPC_TRY(plan(r, error));
    r->dmd->move_ticks =
        dlpc_ticks_of_ns(r->dmd->hardware.tick_hz, image->info.settings.part.move_ns);
    r->dmd->least_switch_ticks =
        dlpc_ticks_of_ns(r->dmd->hardware.tick_hz, image->info.settings.least_switch_ns);
    if (r->request->trace) {
        dlpc_outputs_protect(&r->outputs, image->path);
        DLPC_TRY(
            dlpc_outputs_open(&r->outputs, &r->trace, r->request->trace, DLPC_OUTPUT_TEXT, error));
        dlpc_vcd_attach(&r->vcd, dlpc_output_stream(r->trace), r->dmd);
    }
    DLPC_TRY(show_frames(r, error));
    return rest_and_park(r, error);
}

dlpc_status dlpc_play(dlpc_image *image, const dlpc_play_request *request, dlpc_observer *observer,
                      dlpc_play_result *result, dlpc_error *error)
{
    *result = (dlpc_play_result){0};
    if (image->info.target != DLPC_TARGET_OPEN)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this image is for TI's stock FPGA, whose timing is not known, so it "
                         "cannot be played here; `dlpc-pack dump` shows its frames",
                         image->path);
    if (request->clip >= image->info.clip_count || request->plays > DLPC_MAX_PLAYS)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: choose one of its %u clips, and up to %d plays", image->path,
                         image->info.clip_count, DLPC_MAX_PLAYS);
    run r = {.image = image, .request = request, .observer = observer, .result = result};
    const dlpc_status status = dlpc_outputs_end(&r.outputs, simulate(&r, error), error);
    dlpc_dmd_destroy(&r.dmd);
    free(r.cut_plays);
    return status;
}

void dlpc_play_result_free(dlpc_play_result *result)
{
    free(result->checksums);
    free(result->clips);
    *result = (dlpc_play_result){0};
}
