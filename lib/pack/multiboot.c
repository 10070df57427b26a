#include "pack/multiboot.h"

#include "base/error.h"
#include "formats/bitstream/bitstream.h"

#include <inttypes.h>

static dlpc_boot_terms terms_of(const dlpc_image *image)
{
    return dlpc_bitstream_terms(image->data, image->info.fpga_bytes);
}

dlpc_status dlpc_keep_second_bitstream(dlpc_plan *plan, dlpc_error *error)
{
    const dlpc_image *old = plan->old;
    if (!old)
        return DLPC_OK;
    const dlpc_second_bitstream second =
        dlpc_bitstream_find_second(old->data, old->info.file_bytes, old->info.fpga_bytes);
    plan->idle_boot_address = second.idle_address;
    if (!second.address)
        return DLPC_OK;
    if (second.bytes && second.address + second.bytes > plan->old_bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: the FPGA boots from a second bitstream at 0x%" PRIX64
                         ", which packing would drop; change the clips with 'update' instead",
                         old->path, second.address);
    if (!second.bytes && plan->job->clip_count)
        dlpc_warn(plan->observer, DLPC_WARN_SECOND_BITSTREAM,
                  "%s: its bitstream jumps to a second one at 0x%" PRIX64
                  " (%s), which the file does not hold, so new clips go only below "
                  "that address; to use the flash above it, start from a file that holds both",
                  old->path, second.address, terms_of(old).jump);
    const uint64_t end =
        second.bytes ? second.address + second.bytes : plan->job->settings.flash.bytes;
    plan->second_bitstream = dlpc_between(second.address, end);
    return DLPC_OK;
}

void dlpc_warn_of_idle_boot_address(const dlpc_plan *plan)
{
    bool reached = false;
    for (uint32_t i = 0; i <= plan->job->clip_count; i++) {
        const dlpc_extent place = i ? plan->places[i - 1] : plan->catalog;
        reached |= place.bytes && dlpc_end_of(place) > plan->idle_boot_address;
    }
    if (plan->idle_boot_address && reached)
        dlpc_warn(plan->observer, DLPC_WARN_WARM_BOOT_ADDRESS,
                  "%s: its warm boot address (%s) is 0x%" PRIX64 ", and new bytes go there or "
                  "above it; if the design reboots from there, start from a file that holds both "
                  "bitstreams",
                  plan->old->path, terms_of(plan->old).address, plan->idle_boot_address);
}
