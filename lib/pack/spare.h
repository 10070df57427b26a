/* How much of the flash the clips may take, when some is to stay free for later updates. */
#ifndef DLPC_PACK_SPARE_H
#define DLPC_PACK_SPARE_H

#include "pack/allocator.h"

/* The clip that an update replaces, or NULL. */
const dlpc_clip_info *dlpc_replaced_clip(const dlpc_plan *plan);

/* The spare that the settings ask for, in whole sectors. */
uint64_t dlpc_spare_bytes(const dlpc_settings *settings);

/* These two are of the clips as they are now encoded. The flash must be mapped. */
uint64_t dlpc_bytes_left_free(const dlpc_allocator *allocator);
bool dlpc_leaves_spare(const dlpc_allocator *allocator);

/* The stretch that shrinking aims at. It is empty if the spare leaves none. With `cautious`, an
 * update that has a spare gets the stretch beside the old clip, if that is nearly as large. */
dlpc_extent dlpc_space_for_clips(const dlpc_allocator *allocator, bool cautious);

#endif
