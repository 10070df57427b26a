#include "sequence/calibration.h"

#include "base/error.h"
#include "sequence/leds.h"

#include <math.h>
#include <string.h>

enum {
    FULL_SCALE = 1000000,
    /* An LED's time may be off by one part in this many, which moves white by about 0.001. */
    TOLERANCE_DIVISOR = 400,
    LONGEST_DARK_HZ = 200, /* as the sequence compiler's rule against flicker */
    /* A caller that predates the setting leaves it 0. This is the setting's initial value. */
    USUAL_MAX_LOSS_PERCENT = 25,
    /* Assumed to lie between what LEDs of one type differ by and a slip of the decimal point. */
    MOST_STRENGTH_RATIO = 4,
};

static const char *const led_names[3] = {"red", "green", "blue"};

/* The LED that needs the most time, beside what it has, keeps all of it. */
static uint32_t weakest_led(const double wanted[3], const double present[3])
{
    uint32_t weakest = 0;
    for (uint32_t led = 1; led < 3; led++)
        if (wanted[led] / present[led] > wanted[weakest] / present[weakest])
            weakest = led;
    return weakest;
}

static void find_scales(const double wanted[3], const double present[3], double scales[3])
{
    const uint32_t weakest = weakest_led(wanted, present);
    for (uint32_t led = 0; led < 3; led++)
        scales[led] = wanted[led] / present[led] / (wanted[weakest] / present[weakest]);
}

dlpc_status dlpc_correction_solve(const dlpc_settings *release, const dlpc_measurement *measured,
                                  dlpc_correction *correction, dlpc_error *error)
{
    *correction = (dlpc_correction){.facts = {.present = true, .measured = *measured}};
    dlpc_calibration *facts = &correction->facts;
    dlpc_led_settings unit = {0};
    memcpy(unit.flux, measured->flux, sizeof unit.flux);
    memcpy(unit.xy, measured->xy[0][1] > 0 ? measured->xy : release->leds.xy, sizeof unit.xy);
    dlpc_led_white(&release->leds, unit.white_xy);
    dlpc_led_plan released;
    dlpc_led_plan wanted;
    if (dlpc_led_plan_solve(&release->leds, &released, error) != DLPC_OK ||
        dlpc_led_plan_solve(&unit, &wanted, error) != DLPC_OK)
        return error->status = DLPC_BAD_INPUT;

    double scales[3];
    double lumens_before = 0;
    double lumens_after = 0;
    find_scales(wanted.share, released.share, scales);
    for (uint32_t led = 0; led < 3; led++) {
        correction->share[led] = wanted.share[led];
        facts->lit_percent[led] = 100 * scales[led];
        lumens_before += unit.flux[led] * released.share[led];
        lumens_after += unit.flux[led] * released.share[led] * scales[led];
    }
    memcpy(facts->white_xy, unit.white_xy, sizeof facts->white_xy);
    facts->loss_percent = 100 * (1 - lumens_after / lumens_before);
    facts->max_loss_percent =
        release->max_calibration_loss > 0 ? release->max_calibration_loss : USUAL_MAX_LOSS_PERCENT;
    if (facts->loss_percent <= facts->max_loss_percent)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the %s LED is so weak beside the others that correcting white would cost "
                     "%.1f%% of the light, and the release's max-calibration-loss is %g%%; measure "
                     "the unit again, or reject it%s",
                     led_names[weakest_led(wanted.share, released.share)], facts->loss_percent,
                     facts->max_loss_percent,
                     release->leds.flux[0] > 0
                         ? ""
                         : "; if all units are like this one, give the release their led-flux");
}

/* Red has the greatest x, and green the greatest y. */
static dlpc_status check_order(const double xy[3][2], dlpc_error *error)
{
    for (uint32_t led = 0; led < 2; led++)
        if (xy[led][led] < fmax(xy[1 - led][led], xy[2][led]))
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "%s-xy is less %s than another LED's; check the order of the "
                             "measurements, and of the LEDs' wires",
                             led_names[led], led_names[led]);
    return DLPC_OK;
}

/* Blue gives so few of white's lumens that a tenth of its time can be within the limit of loss. */
dlpc_status dlpc_correction_check_plausible(const dlpc_settings *release,
                                            const dlpc_calibration *facts, dlpc_error *error)
{
    DLPC_TRY(check_order(facts->measured.xy, error));
    for (uint32_t led = 0; release->leds.flux[0] > 0 && led < 3; led++) {
        const double lit = facts->lit_percent[led];
        if (lit * MOST_STRENGTH_RATIO < 100 && 100 - lit > facts->max_loss_percent)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "the %s LED is %.1f times as strong beside the others as the "
                             "release's led-flux has it, so it would keep %.0f%% of its time; "
                             "check its figure, or measure the unit again",
                             led_names[led], 100 / lit, lit);
    }
    return DLPC_OK;
}

/* One LED's slots. Planes whose lit times halve from one to the next make a channel. */
typedef struct led_slots {
    dlpc_sequence *sequence;
    dlpc_led led;
    uint64_t lit[DLPC_MAX_PLANES + 1]; /* of each plane in the release; the last stays 0 */
    uint32_t channel[DLPC_MAX_PLANES]; /* named by its first plane */
    /* For each slot, the ticks that it can give up before its channel is dark for too long. */
    uint32_t spare[DLPC_MAX_SLOTS];
} led_slots;

static bool is_lit_by(const dlpc_slot *slot, dlpc_led led)
{
    return slot->led == led && slot->lit_ticks > 0 && slot->plane < DLPC_MAX_PLANES;
}

static bool is_twice_the_next(const led_slots *self, uint32_t plane)
{
    return self->lit[plane] == 2 * self->lit[plane + 1];
}

static void find_channels(led_slots *self)
{
    const dlpc_sequence *sequence = self->sequence;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        if (is_lit_by(&sequence->slots[i], self->led))
            self->lit[sequence->slots[i].plane] += sequence->slots[i].lit_ticks;
    for (uint32_t plane = 1; plane < DLPC_MAX_PLANES; plane++)
        self->channel[plane] =
            is_twice_the_next(self, plane - 1) ? self->channel[plane - 1] : plane;
}

/* Goes backwards through the slots twice, to see the dark times across the frame's end. */
static void find_spare_ticks(led_slots *self)
{
    const dlpc_sequence *sequence = self->sequence;
    const uint64_t longest_dark = sequence->tick_hz / LONGEST_DARK_HZ;
    uint64_t next_start[DLPC_MAX_PLANES] = {0};
    uint64_t start = 2 * (uint64_t)sequence->frame_ticks;
    for (uint32_t i = 2 * sequence->slot_count; i-- > 0;) {
        const dlpc_slot *slot = &sequence->slots[i % sequence->slot_count];
        start -= slot->duration_ticks;
        if (!is_lit_by(slot, self->led))
            continue;
        uint64_t *next = &next_start[self->channel[slot->plane]];
        if (i < sequence->slot_count) {
            const uint64_t dark = *next - start - slot->lit_ticks;
            const uint64_t room = dark < longest_dark ? longest_dark - dark : 0;
            self->spare[i] = room < slot->lit_ticks ? (uint32_t)room : slot->lit_ticks;
        }
        *next = start;
    }
}

/* Takes up to `ticks` from the plane's slots in proportion to what each can give, which is its
 * spare ticks or else all that it has. Returns what is still to be taken. */
static uint64_t take_ticks(led_slots *self, uint32_t plane, uint64_t ticks, bool only_spare)
{
    dlpc_slot *slots = self->sequence->slots;
    uint32_t offered[DLPC_MAX_SLOTS];
    uint64_t total = 0;
    for (uint32_t i = 0; i < self->sequence->slot_count; i++) {
        const uint32_t has = only_spare ? self->spare[i] : slots[i].lit_ticks;
        offered[i] = slots[i].led == self->led && slots[i].plane == plane ? has : 0;
        total += offered[i];
    }
    const uint64_t taken = ticks < total ? ticks : total;
    uint64_t so_far = 0;
    for (uint32_t i = 0; taken > 0 && i < self->sequence->slot_count; i++) {
        const uint64_t before = taken * so_far / total;
        so_far += offered[i];
        slots[i].lit_ticks -= (uint32_t)(taken * so_far / total - before);
    }
    return ticks - taken;
}

static uint64_t scaled(uint64_t ticks, uint32_t scale)
{
    return (ticks * scale + FULL_SCALE / 2) / FULL_SCALE;
}

static bool is_near(uint64_t value, uint64_t ideal)
{
    return (value > ideal ? value - ideal : ideal - value) <= ideal / TOLERANCE_DIVISOR;
}

/* A plane stays exactly twice the next, unless that one has so few ticks that doubling its rounding
 * would move white. */
static void dim_led(dlpc_sequence *sequence, dlpc_led led, uint32_t scale)
{
    led_slots self = {.sequence = sequence, .led = led};
    find_channels(&self);
    find_spare_ticks(&self);
    uint64_t kept = 0;
    for (uint32_t plane = sequence->planes; plane-- > 0;) {
        const uint64_t lit = self.lit[plane];
        const bool doubles =
            is_twice_the_next(&self, plane) && is_near(2 * kept * FULL_SCALE, lit * scale);
        kept = doubles ? 2 * kept : scaled(lit, scale);
        if (kept < lit)
            take_ticks(&self, plane, take_ticks(&self, plane, lit - kept, true), false);
    }
}

/* Each LED's ticks in white. The sequence's own are used, so that its rounding is corrected too. */
static bool find_white(const dlpc_sequence *sequence, double white[3])
{
    for (uint32_t led = 0; led < 3; led++) {
        white[led] = sequence->white_ticks[led];
        for (uint32_t i = 0; !sequence->white_ticks[led] && i < sequence->slot_count; i++)
            if (is_lit_by(&sequence->slots[i], (dlpc_led)(DLPC_LED_RED + led)))
                white[led] += sequence->slots[i].lit_ticks;
    }
    return white[0] > 0 && white[1] > 0 && white[2] > 0;
}

bool dlpc_sequence_mixes_white(const dlpc_sequence *sequence)
{
    double white[3];
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        if (sequence->slots[i].led == DLPC_LED_WHITE)
            return false;
    return find_white(sequence, white);
}

void dlpc_correction_apply(const dlpc_correction *correction, dlpc_sequence *sequence)
{
    if (!dlpc_sequence_mixes_white(sequence))
        return;
    double white[3];
    double scales[3];
    find_white(sequence, white);
    find_scales(correction->share, white, scales);
    for (uint32_t led = 0; led < 3; led++) {
        const uint32_t scale = (uint32_t)floor(scales[led] * FULL_SCALE + 0.5);
        if (is_near(scale, FULL_SCALE))
            continue;
        dim_led(sequence, (dlpc_led)(DLPC_LED_RED + led), scale);
        sequence->white_ticks[led] = (uint32_t)scaled(sequence->white_ticks[led], scale);
    }
}
