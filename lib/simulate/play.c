#include "dlpc/play.h"

#include "base/error.h"
#include "dlpc/output.h"
#include "image/reader.h"
#include "sequence/sequence.h"
#include "simulate/vcd.h"

#include <stdlib.h>

typedef struct run {
    dlpc_image *image;
    const dlpc_play_request *request;
    dlpc_observer *observer;
    dlpc_play_result *result;
    dlpc_dmd *dmd;
    dlpc_output *trace;
    dlpc_vcd vcd;
} run;

static dlpc_status step(run *r, uint32_t frame, dlpc_error *error)
{
    const dlpc_clip_info *clip = &r->image->info.clips[r->request->clip];
    const dlpc_status status = dlpc_dmd_step(r->dmd, error);
    if (status != DLPC_OK && frame < r->result->frames)
        dlpc_error_prefix(error, "%s: clip \"%s\", at frame %u", r->image->path, clip->name,
                          frame % clip->frames);
    else if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s: clip \"%s\", at rest", r->image->path, clip->name);
    return status == DLPC_OK && r->trace ? dlpc_output_flush(r->trace, error) : status;
}

static dlpc_status show_frames(run *r, dlpc_error *error)
{
    dlpc_play_result *result = r->result;
    dlpc_dmd *dmd = r->dmd;
    const dlpc_ending ending = r->request->plays > 1 ? DLPC_PLAY_LOOP : DLPC_PLAY_ONCE;
    if (dlpc_player_play(&dmd->player, r->request->clip, ending) != DLPC_ROM_OK)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s: the clip's entry is damaged", r->image->path);
    uint64_t began = 0;
    for (uint32_t frame = 0; frame < result->frames; frame++) {
        DLPC_TRY(step(r, frame, error));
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
        DLPC_TRY(step(r, r->result->frames, error));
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
    r->dmd->move_ticks =
        dlpc_ticks_of_ns(r->dmd->hardware.tick_hz, image->info.settings.part.move_ns);
    if (r->request->trace) {
        DLPC_TRY(dlpc_output_check_distinct(r->request->trace, image->path, error));
        DLPC_TRY(dlpc_output_open(&r->trace, r->request->trace, error));
        dlpc_vcd_attach(&r->vcd, dlpc_output_stream(r->trace), r->dmd);
    }
    DLPC_TRY(show_frames(r, error));
    DLPC_TRY(rest_and_park(r, error));
    return r->trace ? dlpc_output_commit(&r->trace, false, error) : DLPC_OK;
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
    result->frames =
        image->info.clips[request->clip].frames * (request->plays ? request->plays : 1);
    result->checksums = calloc(result->frames, sizeof *result->checksums);
    if (!result->checksums)
        return dlpc_out_of_memory(error);

    run r = {.image = image, .request = request, .observer = observer, .result = result};
    const dlpc_status status = simulate(&r, error);
    dlpc_output_discard(&r.trace);
    dlpc_dmd_destroy(&r.dmd);
    return status;
}

void dlpc_play_result_free(dlpc_play_result *result)
{
    free(result->checksums);
    *result = (dlpc_play_result){0};
}
