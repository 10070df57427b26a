#include "preview/render/runs.h"

#include "base/error.h"

#include <string.h>

static dlpc_status read_ahead(dlpc_runs *runs, dlpc_error *error)
{
    return dlpc_image_read_frame(runs->image, runs->clip, runs->next, &runs->ahead, error);
}

dlpc_status dlpc_runs_take(dlpc_runs *runs, dlpc_run *run, dlpc_error *error)
{
    if (!runs->ahead.bits)
        DLPC_TRY(read_ahead(runs, error));
    const dlpc_array *array = &dlpc_image_describe(runs->image)->settings.part.array;
    const size_t bytes = runs->ahead.count * dlpc_plane_bytes(array);
    run->first = runs->next;
    run->plane_count = runs->ahead.count;
    run->planes.bytes = 0;
    dlpc_buffer_append(&run->planes, runs->ahead.bits, bytes);
    if (run->planes.failed)
        return dlpc_out_of_memory(error);
    while (++runs->next < runs->end) {
        const uint32_t record = runs->ahead.record;
        DLPC_TRY(read_ahead(runs, error));
        /* A stock image may store a held frame again. */
        if (runs->ahead.record != record && memcmp(runs->ahead.bits, run->planes.data, bytes) != 0)
            break;
    }
    run->frames = runs->next - run->first;
    return DLPC_OK;
}

const dlpc_sequence *dlpc_sequence_of_clip(const dlpc_image *image, uint32_t clip)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const uint32_t index = info->clips[clip].sequence;
    return index < info->sequence_count ? &info->sequences[index] : NULL;
}
