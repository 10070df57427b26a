/* Finds room for the encoded clips, shrinks them if that is asked and needed, or says why not. */
#ifndef DLPC_PACK_FIT_H
#define DLPC_PACK_FIT_H

#include "pack/allocator.h"
#include "rate/rate.h"

typedef struct dlpc_fit_result {
    uint64_t unshrunk_bytes; /* what a new image needed before shrinking; 0 if it was not shrunk */
    bool overwrites;         /* new bytes go where the old content still lies */
} dlpc_fit_result;

/* On success the plan's clips are in time, and they and its catalog have addresses. */
dlpc_status dlpc_fit_clips(dlpc_rate *rate, dlpc_allocator *allocator, dlpc_fit_result *result,
                           dlpc_error *error);

#endif
