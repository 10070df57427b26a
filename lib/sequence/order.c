/* A local search. Its one move exchanges two neighbouring runs of slots, which changes only three
 * of the pairs of slots that follow each other. */
#include "sequence/order.h"

#include "sequence/schedule.h"

#include <string.h>

enum {
    /* The most slots that one move may touch. It is about one round, so the pieces of a plane stay
     * spread over the frame. */
    WIDEST_MOVE = 12
};

typedef struct ordering {
    dlpc_sequence *sequence;
    const uint64_t *need_ticks;
    uint8_t channel_of[DLPC_MAX_PLANES];
    uint64_t allowed_gap;
} ordering;

/* The longest time between two lightings of one channel by one LED. It goes through the slots
 * twice, to see the gaps across the frame's end. */
static uint64_t longest_gap(const ordering *self)
{
    const dlpc_sequence *sequence = self->sequence;
    uint64_t went_dark[DLPC_MAX_PALETTE_COLORS][DLPC_LED_WHITE + 1] = {{0}};
    uint64_t now = 0;
    uint64_t longest = 0;
    for (uint32_t i = 0; i < 2 * sequence->slot_count; i++) {
        const dlpc_slot *slot = &sequence->slots[i % sequence->slot_count];
        if (slot->led != DLPC_LED_NONE) {
            uint64_t *since = &went_dark[self->channel_of[slot->plane]][slot->led];
            longest = now - *since > longest ? now - *since : longest;
            *since = now + slot->lit_ticks;
        }
        now += slot->duration_ticks;
    }
    return longest;
}

/* How late the plane of slot `next` would be if that slot followed slot `before`. */
static uint64_t lateness(const ordering *self, uint32_t before, uint32_t next)
{
    const dlpc_slot *slots = self->sequence->slots;
    const uint8_t plane = slots[next].plane;
    const uint64_t need = plane == DLPC_NO_PLANE ? 0 : self->need_ticks[plane];
    return need > slots[before].duration_ticks ? need - slots[before].duration_ticks : 0;
}

/* Puts the slots from `middle` up to `end` in front of those from `first` up to `middle`. */
static void exchange(dlpc_slot *slots, uint32_t first, uint32_t middle, uint32_t end)
{
    dlpc_slot front[WIDEST_MOVE];
    memcpy(front, slots + first, (middle - first) * sizeof *slots);
    memmove(slots + first, slots + middle, (end - middle) * sizeof *slots);
    memcpy(slots + first + (end - middle), front, (middle - first) * sizeof *slots);
}

static bool try_exchange(const ordering *self, uint32_t first, uint32_t middle, uint32_t end)
{
    const uint64_t now = lateness(self, first - 1, first) + lateness(self, middle - 1, middle) +
                         lateness(self, end - 1, end);
    const uint64_t then = lateness(self, first - 1, middle) + lateness(self, end - 1, first) +
                          lateness(self, middle - 1, end);
    if (then >= now)
        return false;
    exchange(self->sequence->slots, first, middle, end);
    if (longest_gap(self) <= self->allowed_gap)
        return true;
    exchange(self->sequence->slots, first, first + (end - middle), end);
    return false;
}

static bool may_move(const dlpc_slot *slots, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (slots[i].led == DLPC_LED_NONE || slots[i].position != slots[0].position)
            return false;
    return true;
}

/* Makes every move of `width` slots that helps, and returns whether there was one. */
static bool improve(const ordering *self, uint32_t width)
{
    bool improved = false;
    for (uint32_t first = 1; first + width < self->sequence->slot_count; first++) {
        if (!may_move(self->sequence->slots + first, width))
            continue;
        for (uint32_t middle = first + 1; middle < first + width; middle++)
            improved |= try_exchange(self, first, middle, first + width);
    }
    return improved;
}

bool dlpc_sequence_reorder(dlpc_sequence *sequence, const dlpc_clip_plan *clip,
                           const uint64_t *need_ticks)
{
    ordering self = {sequence, need_ticks, {0}, sequence->tick_hz / DLPC_FLICKER_HZ};
    for (uint32_t plane = 0, i = 0; plane < sequence->planes; i++) {
        const uint32_t channel = i % dlpc_clip_channels(clip);
        memset(self.channel_of + plane, (int)channel, dlpc_clip_bits(clip)[channel]);
        plane += dlpc_clip_bits(clip)[channel];
    }
    const uint64_t gap = longest_gap(&self);
    self.allowed_gap = gap > self.allowed_gap ? gap : self.allowed_gap;
    /* Narrow moves come first, because they keep each colour's slots together. */
    for (uint32_t width = 2; width <= WIDEST_MOVE;)
        width = improve(&self, width) ? 2 : width + 1;
    bool met = true;
    for (uint32_t i = 1; i < sequence->slot_count; i++)
        met &= lateness(&self, i - 1, i) == 0;
    return met;
}

void dlpc_sequence_rotate(dlpc_sequence *sequence)
{
    const dlpc_slot first = sequence->slots[0];
    memmove(sequence->slots, sequence->slots + 1, (sequence->slot_count - 1) * sizeof first);
    sequence->slots[sequence->slot_count - 1] = first;
}
