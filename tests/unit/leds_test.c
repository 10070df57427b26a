#include "suites.h"

#include "sequence/leds.h"

static dlpc_error error;
static dlpc_led_plan plan;

static const dlpc_led_settings bt2020 = {.duty = {34, 40, 26},
                                         .xy = {{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}},
                                         .flux = {100, 100, 100},
                                         .white_xy = {0.3127, 0.3290}};

/* LEDs of equal flux must share the time as the luminance weights of ITU-R BT.2020 do, and the
 * matrix is that of BT.2087. */
START_TEST(bt2020_leds_give_the_standards_figures)
{
    static const double weights[3] = {0.2627, 0.6780, 0.0593};
    static const double from_709[3][3] = {
        {0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0114}, {0.0164, 0.0880, 0.8956}};
    ck_assert_int_eq(dlpc_led_plan_solve(&bt2020, &plan, &error), DLPC_OK);
    ck_assert(plan.mapped);
    for (int row = 0; row < 3; row++) {
        ck_assert_double_eq_tol(plan.share[row], weights[row], 1e-4);
        for (int column = 0; column < 3; column++) {
            ck_assert_double_eq_tol(plan.from_srgb[row][column], from_709[row][column], 1e-4);
            double back = 0;
            for (int k = 0; k < 3; k++)
                back += plan.to_srgb[row][k] * from_709[k][column];
            ck_assert_double_eq_tol(back, row == column, 3e-4);
        }
    }
}
END_TEST

START_TEST(a_brighter_led_gets_less_time)
{
    dlpc_led_settings leds = bt2020;
    leds.flux[1] = 300;
    ck_assert_int_eq(dlpc_led_plan_solve(&leds, &plan, &error), DLPC_OK);
    ck_assert_double_eq_tol(plan.share[1] / plan.share[0], 0.6780 / 3 / 0.2627, 1e-3);
}
END_TEST

START_TEST(a_given_duty_wins_and_white_stays_full)
{
    dlpc_led_settings leds = bt2020;
    leds.duty_given = true;
    ck_assert_int_eq(dlpc_led_plan_solve(&leds, &plan, &error), DLPC_OK);
    for (int c = 0; c < 3; c++) {
        const double *row = plan.from_srgb[c];
        ck_assert_double_eq_tol(plan.share[c], leds.duty[c] / 100, 1e-12);
        ck_assert_double_eq_tol(row[0] + row[1] + row[2], 1, 1e-12);
    }
}
END_TEST

START_TEST(impossible_leds_are_refused)
{
    dlpc_led_settings leds = bt2020;
    leds.white_xy[0] = 0.05;
    ck_assert_int_eq(dlpc_led_plan_solve(&leds, &plan, &error), DLPC_BAD_USAGE);
    leds = (dlpc_led_settings){.duty = {34, 40, 26}, .xy = {{0.7, 0.3}, {0.7, 0.3}, {0.1, 0.1}}};
    ck_assert_int_eq(dlpc_led_plan_solve(&leds, &plan, &error), DLPC_BAD_USAGE);
    leds = (dlpc_led_settings){.duty = {100, 0, 0}};
    ck_assert_int_eq(dlpc_led_plan_solve(&leds, &plan, &error), DLPC_BAD_USAGE);
}
END_TEST

Suite *leds_suite(void)
{
    const TTest *const tests[] = {
        bt2020_leds_give_the_standards_figures, a_brighter_led_gets_less_time,
        a_given_duty_wins_and_white_stays_full, impossible_leds_are_refused, NULL};
    return suite_of("leds", tests);
}
