#include "targets/common/image.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    STEPS_BETWEEN_TRIMS = 8 /* fewer would cost more system calls, and more would hold more pages */
};

void dlpc_image_trim_memory(const dlpc_image *image, uint64_t step)
{
    if (step % STEPS_BETWEEN_TRIMS || image->file < 0 || image->format != DLPC_FORMAT_BIN)
        return;
        /* Linux's C library ignores the POSIX form of this advice. */
#if defined(__linux__) && !defined(DLPC_PORTABLE)
    madvise((uint8_t *)image->data, image->info.file_bytes, MADV_DONTNEED);
#else
    posix_madvise((uint8_t *)image->data, image->info.file_bytes, POSIX_MADV_DONTNEED);
#endif
}

dlpc_status dlpc_image_add_region(dlpc_image *image, const char *kind, const char *name,
                                  uint32_t address, uint32_t bytes, dlpc_error *error)
{
    dlpc_image_info *info = &image->info;
    dlpc_region *regions = realloc(info->regions, (info->region_count + 1) * sizeof *regions);
    if (!regions)
        return dlpc_out_of_memory(error);
    info->regions = regions;
    uint32_t at = info->region_count++;
    for (; at > 0 && regions[at - 1].address > address; at--)
        regions[at] = regions[at - 1];
    regions[at] = (dlpc_region){.address = address, .bytes = bytes};
    snprintf(regions[at].name, sizeof regions[at].name, "%s%s%s", kind, name ? " " : "",
             name ? name : "");
    if (address + bytes > info->image_bytes)
        info->image_bytes = address + bytes;
    return DLPC_OK;
}
