#include "targets/common/plan.h"

#include "base/error.h"

#include <string.h>
#include <unistd.h>

int32_t dlpc_listed_number(const dlpc_plan *plan, int32_t old)
{
    for (uint32_t i = 0; old >= 0 && i < plan->listed_count; i++)
        if (plan->listed[i].old == old)
            return (int32_t)i;
    return -1;
}

void dlpc_plan_claim(dlpc_plan *plan, dlpc_use use, dlpc_extent extent)
{
    const dlpc_claim claim = {extent, use};
    dlpc_buffer_append(&plan->claims, (const uint8_t *)&claim, sizeof claim);
}

bool dlpc_plan_was_erased(const dlpc_plan *plan, dlpc_extent extent)
{
    if (extent.address >= plan->old_bytes || !extent.bytes)
        return true;
    const uint64_t left = plan->old_bytes - extent.address;
    const uint8_t *first = plan->old->data + extent.address;
    return *first == 0xFF &&
           memcmp(first, first + 1, (size_t)(extent.bytes < left ? extent.bytes : left) - 1) == 0;
}

void dlpc_plan_put_stored(dlpc_plan *plan, dlpc_step step, dlpc_extent extent, uint64_t offset)
{
    const dlpc_piece piece = {extent, step, offset};
    if (extent.bytes)
        dlpc_buffer_append(&plan->pieces, (const uint8_t *)&piece, sizeof piece);
}

dlpc_status dlpc_plan_put(dlpc_plan *plan, dlpc_step step, dlpc_extent extent, const uint8_t *data,
                          dlpc_error *error)
{
    dlpc_plan_put_stored(plan, step, extent, dlpc_store_end(plan->store));
    return extent.bytes ? dlpc_output_write(plan->store, data, (size_t)extent.bytes, error)
                        : DLPC_OK;
}

uint64_t dlpc_store_end(dlpc_output *store)
{
    return (uint64_t)ftello(dlpc_output_stream(store));
}

dlpc_status dlpc_plan_read(const dlpc_plan *plan, uint64_t offset, uint8_t *to, size_t bytes,
                           dlpc_error *error)
{
    DLPC_TRY(dlpc_output_flush(plan->store, error));
    if (pread(fileno(dlpc_output_stream(plan->store)), to, bytes, (off_t)offset) != (ssize_t)bytes)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "%s: cannot read back the working file beside it; check the disk",
                         plan->job->output);
    return DLPC_OK;
}
