/* The timing proof: whether each plane can be read from flash and loaded before it is due. The
 * packer and `verify` both use it. */
#ifndef DLPC_FORMATS_OPEN_TIMING_H
#define DLPC_FORMATS_OPEN_TIMING_H

#include "dlpc/settings.h"

typedef struct dlpc_deadlines {
    const dlpc_sequence *sequence;
    dlpc_profile profile;
    uint32_t read_bytes_per_s;
    /* For each plane, the shortest slot that comes before a showing of it. */
    uint32_t window_ticks[DLPC_MAX_PLANES];
} dlpc_deadlines;

void dlpc_deadlines_init(dlpc_deadlines *deadlines, const dlpc_settings *settings,
                         const dlpc_sequence *sequence);

typedef struct dlpc_frame_timing {
    int64_t margin_ticks;   /* the least time to spare after a read; negative: too late */
    uint64_t longest_ticks; /* the longest read: a plane in `stream`, the frame in `store` */
    uint64_t entry_ticks;   /* the read that must be done before the frame begins */
} dlpc_frame_timing;

/* `plane_bytes` has each plane's record length; 0 for a blank plane. */
dlpc_frame_timing dlpc_time_frame(const dlpc_deadlines *deadlines, const uint32_t *plane_bytes);

/* The time that a clip's last frame leaves for the next clip's entry. */
uint32_t dlpc_exit_ticks(dlpc_profile profile, const dlpc_sequence *sequence);

#endif
