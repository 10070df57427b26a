/* A clip's bit planes, from which the page draws single mirrors. */
#include "preview/report/report.h"

#include "base/error.h"
#include "preview/report/frame_store.h"

#include <zlib.h>

enum {
    PLANE_ZLIB_LEVEL = 4 /* of 1 to 9; a higher level takes longer and gives a smaller page */
};

typedef struct plane_pass {
    dlpc_frame_store store;
    dlpc_run run;
    dlpc_buffer encoded;
} plane_pass;

static dlpc_status add_run(plane_pass *self, dlpc_error *error)
{
    const dlpc_buffer *planes = &self->run.planes;
    uLongf bytes = compressBound(planes->bytes);
    self->encoded.bytes = 0;
    uint8_t *packed = dlpc_buffer_extend(&self->encoded, bytes);
    if (!packed || compress2(packed, &bytes, planes->data, planes->bytes, PLANE_ZLIB_LEVEL) != Z_OK)
        return dlpc_out_of_memory(error);
    self->encoded.bytes = bytes;
    return dlpc_frame_store_add(&self->store, &self->run, &self->encoded, error);
}

static dlpc_status collect(plane_pass *self, const dlpc_report_clip *task, dlpc_error *error)
{
    const uint32_t frames = dlpc_image_describe(task->image)->clips[task->clip].frames;
    dlpc_runs runs = {.image = task->image, .clip = task->clip, .end = frames};
    while (dlpc_runs_remain(&runs)) {
        DLPC_TRY(dlpc_runs_take(&runs, &self->run, error));
        if (dlpc_frame_store_wants(&self->store, &self->run))
            DLPC_TRY(add_run(self, error));
        dlpc_progress(task->observer, "Adding planes", task->frames_before + runs.next,
                      task->total_frames);
    }
    return DLPC_OK;
}

dlpc_status dlpc_report_write_planes(const dlpc_report_clip *task, FILE *page,
                                     dlpc_report_tally *tally, dlpc_error *error)
{
    plane_pass self = {.store =
                           dlpc_frame_store_of(task->image, task->clip, task->budget.plane_bytes)};
    self.store.lone_bytes = task->budget.lone_plane_bytes;
    const dlpc_status status = collect(&self, task, error);
    if (status == DLPC_OK) {
        fprintf(page, "{\"planeCount\":%u,\"planes\":", self.run.plane_count);
        tally->plane_frames += dlpc_frame_store_write(&self.store, page);
        tally->plane_bytes += self.store.used_bytes;
        fputc('}', page);
    }
    dlpc_frame_store_close(&self.store);
    dlpc_buffer_free(&self.run.planes);
    dlpc_buffer_free(&self.encoded);
    return status;
}
