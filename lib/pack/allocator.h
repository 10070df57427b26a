/* The allocator: what each stretch of the flash holds, and so where new bytes may go. */
#ifndef DLPC_PACK_ALLOCATOR_H
#define DLPC_PACK_ALLOCATOR_H

#include "targets/common/plan.h"

/* Start from {0} but for the first two, and free `map` afterwards. */
typedef struct dlpc_allocator {
    dlpc_plan *plan;
    bool whole_sectors; /* new bytes may share no sector with bytes that stay */
    dlpc_buffer map;    /* an array of dlpc_claim that covers the flash, in address order */
} dlpc_allocator;

/* Maps the flash from the plan's claims and its old clips. Any other byte that is not erased is
 * someone else's. */
dlpc_status dlpc_allocator_map(dlpc_allocator *allocator, dlpc_error *error);

/* Gives the plan's catalog and clips their addresses, overwriting nothing above `costliest`. */
bool dlpc_allocator_place(dlpc_allocator *allocator, dlpc_use costliest);

/* The largest stretch that the clips could have beside the catalog, overwriting nothing above
 * `costliest`. */
dlpc_extent dlpc_allocator_largest_free(const dlpc_allocator *allocator, dlpc_use costliest);

/* The bytes of all the whole sectors that are left to the new clips, or to later updates, once the
 * catalog is written and the outgoing content is gone. */
uint64_t dlpc_allocator_all_free(const dlpc_allocator *allocator);

/* How many of the extent's bytes have this use. */
uint64_t dlpc_allocator_count(const dlpc_allocator *allocator, dlpc_use use, dlpc_extent extent);

/* Adds pieces that erase what is stale or outgoing, so that a later update finds it free, and the
 * rest of each sector that new bytes go to. Later pieces override them. The old clip at `spared`,
 * which may be empty, is not erased. */
void dlpc_allocator_release(const dlpc_allocator *allocator, dlpc_extent spared);

#endif
