#include "codec/video/lookahead.h"

#include "codec/video/encoder.h"

#include <stdlib.h>

enum {
    MOST_AHEAD = 32,
    LEAST_AHEAD = 4,
    MIRRORS_AHEAD = 20000000, /* at four bytes each */
};

static bool allocate(dlpc_analysed *own, const dlpc_array *array)
{
    own->picture = own->grey = dlpc_picture_of(array);
    const uint32_t blocks = dlpc_block_count(&own->picture);
    own->picture.codes = calloc(DLPC_VIDEO_CHANNELS, (size_t)blocks * DLPC_VIDEO_MIRRORS);
    own->grey.codes = calloc(blocks, DLPC_VIDEO_MIRRORS);
    own->blocks = calloc(blocks, sizeof *own->blocks);
    return own->picture.codes && own->grey.codes && own->blocks;
}

bool dlpc_lookahead_init(dlpc_lookahead *lookahead, const dlpc_settings *settings, uint32_t workers)
{
    const dlpc_array *array = &settings->part.array;
    lookahead->positions = dlpc_positions(settings);
    lookahead->ahead = (uint32_t)dlpc_video_clamp(
        (int32_t)(MIRRORS_AHEAD / (dlpc_mirror_count(array) * lookahead->positions)), LEAST_AHEAD,
        MOST_AHEAD);
    lookahead->count = lookahead->ahead + workers;
    lookahead->ring = calloc(lookahead->count, sizeof *lookahead->ring);
    bool made = lookahead->ring != NULL;
    for (uint32_t i = 0; made && i < lookahead->count; i++)
        for (uint32_t position = 0; made && position < lookahead->positions; position++)
            made = allocate(&lookahead->ring[i].positions[position], array);
    return made;
}

void dlpc_lookahead_free(dlpc_lookahead *lookahead)
{
    for (uint32_t i = 0; lookahead->ring && i < lookahead->count; i++) {
        for (uint32_t position = 0; position < lookahead->positions; position++) {
            dlpc_analysed *own = &lookahead->ring[i].positions[position];
            free(own->picture.codes);
            free(own->grey.codes);
            free(own->blocks);
        }
        free(lookahead->ring[i].ideal);
    }
    free(lookahead->ring);
    lookahead->ring = NULL;
}

/* The clip's own end is taken to go on too. Otherwise its last pictures would be coarser than its
 * first, which shows where it loops, or is held. */
void dlpc_lookahead_weigh(const dlpc_lookahead *lookahead, uint32_t first, uint32_t last)
{
    for (uint32_t position = 0; position < lookahead->positions; position++) {
        dlpc_waiting_picture *next = dlpc_lookahead_at(lookahead, last);
        dlpc_guess_worth(&next->positions[position], (float)next->repeats, next->step_codes);
        for (uint32_t picture = last; picture-- > first;) {
            dlpc_waiting_picture *own = dlpc_lookahead_at(lookahead, picture);
            dlpc_inherit_worth(&own->positions[position], (float)own->repeats,
                               &next->positions[position], own->step_codes);
            next = own;
        }
    }
}
