#include "targets/common/image.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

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
