/* Reordering keeps every slot and the sequence's promises, and never makes planes later. */
#include "suites.h"
#include "timing_settings.h"

#include "sequence/order.h"
#include "sequence/sequence.h"

static dlpc_error error;
static dlpc_sequence usual;
static dlpc_sequence ordered;

static uint64_t lateness(const dlpc_sequence *sequence, const uint64_t *need_ticks)
{
    uint64_t ticks = 0;
    for (uint32_t i = 1; i < sequence->slot_count; i++) {
        const uint8_t plane = sequence->slots[i].plane;
        const uint32_t before = sequence->slots[i - 1].duration_ticks;
        if (plane != DLPC_NO_PLANE && need_ticks[plane] > before)
            ticks += need_ticks[plane] - before;
    }
    return ticks;
}

static bool same_slot(const dlpc_slot *a, const dlpc_slot *b)
{
    return a->duration_ticks == b->duration_ticks && a->lit_ticks == b->lit_ticks &&
           a->plane == b->plane && a->led == b->led && a->position == b->position &&
           a->invert == b->invert;
}

static uint32_t count_of(const dlpc_sequence *sequence, const dlpc_slot *slot)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        count += same_slot(&sequence->slots[i], slot);
    return count;
}

/* From the end of a slot's light until the same LED lights again. */
static uint64_t gap_after(const dlpc_sequence *sequence, uint32_t index)
{
    const dlpc_slot *slot = &sequence->slots[index];
    uint64_t ticks = slot->duration_ticks - slot->lit_ticks;
    for (uint32_t i = index + 1; sequence->slots[i % sequence->slot_count].led != slot->led; i++)
        ticks += sequence->slots[i % sequence->slot_count].duration_ticks;
    return ticks;
}

static void expect_promises_kept(void)
{
    bool same = ordered.slot_count == usual.slot_count;
    bool steady = true;
    for (uint32_t i = 0; same && i < usual.slot_count; i++) {
        const dlpc_slot *was = &usual.slots[i];
        same = count_of(&ordered, was) == count_of(&usual, was) &&
               ordered.slots[i].position == was->position &&
               (was->led != DLPC_LED_NONE || same_slot(&ordered.slots[i], was));
        steady &= ordered.slots[i].led == DLPC_LED_NONE ||
                  gap_after(&ordered, i) <= ordered.tick_hz / 200;
    }
    ck_assert(same);
    ck_assert(steady);
}

START_TEST(random_needs_keep_the_slots_and_cause_no_flicker)
{
    uint64_t seed = 5;
    uint32_t improved = 0;
    for (uint32_t i = 0; i < 100; i++) {
        dlpc_settings settings = timing_settings(10 + next_random(&seed) % 50, 150000);
        settings.pixel_shift = i % 4 == 1;
        settings.balance = i % 4 == 2 ? 20 : 0;
        ck_assert_int_eq(dlpc_sequence_compile(clip_of(&settings), 0, &usual, &error), DLPC_OK);
        uint64_t need_ticks[DLPC_MAX_PLANES];
        for (uint32_t plane = 0; plane < DLPC_MAX_PLANES; plane++)
            need_ticks[plane] = next_random(&seed) % (8000 + 200 * i);
        ordered = usual;
        const bool met = dlpc_sequence_reorder(&ordered, clip_of(&settings), need_ticks);
        expect_promises_kept();
        ck_assert(met == (lateness(&ordered, need_ticks) == 0));
        ck_assert_uint_le(lateness(&ordered, need_ticks), lateness(&usual, need_ticks));
        improved += lateness(&ordered, need_ticks) < lateness(&usual, need_ticks);
    }
    ck_assert_uint_ge(improved, 80);
}
END_TEST

START_TEST(a_slow_plane_moves_behind_a_long_slot)
{
    dlpc_settings settings = timing_settings(1000, 1000);
    settings.mono = true;
    settings.bits[0] = 4;
    ordered = (dlpc_sequence){.tick_hz = 40000000, .planes = 4, .positions = 1, .slot_count = 4};
    for (uint8_t i = 0; i < 4; i++)
        ordered.slots[i] = (dlpc_slot){
            .duration_ticks = 800U >> i, .lit_ticks = 1, .plane = i, .led = DLPC_LED_WHITE};
    ck_assert(
        dlpc_sequence_reorder(&ordered, clip_of(&settings), (const uint64_t[]){0, 200, 800, 400}));
    ck_assert_uint_eq(ordered.slots[1].plane, 2);
    ck_assert_uint_eq(ordered.slots[2].plane, 1);
}
END_TEST

Suite *order_suite(void)
{
    const TTest *const tests[] = {random_needs_keep_the_slots_and_cause_no_flicker,
                                  a_slow_plane_moves_behind_a_long_slot, NULL};
    return suite_of("order", tests);
}
