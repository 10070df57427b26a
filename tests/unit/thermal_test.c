#include "suites.h"

#include "dlpc/thermal.h"

#include <math.h>
#include <string.h>

static dlpc_error error;
static dlpc_temperature temperature;

static dlpc_thermal_settings by_lumens(double c_per_w, double electrical_w, double w_per_lumen,
                                       double lumens)
{
    return (dlpc_thermal_settings){.resistance_c_per_w = c_per_w,
                                   .electrical_w = electrical_w,
                                   .w_per_lumen = w_per_lumen,
                                   .limit_c = 70,
                                   .lumens = lumens,
                                   .watts = NAN,
                                   .ceramic_c = 55};
}

static dlpc_status estimate(dlpc_thermal_settings thermal, double least, double most)
{
    return dlpc_array_temperature(&thermal, (dlpc_duty_range){least, most}, &temperature, &error);
}

static double array_c(dlpc_thermal_settings thermal)
{
    ck_assert_int_eq(estimate(thermal, 0, 100), DLPC_OK);
    ck_assert(temperature.known);
    return temperature.array_c;
}

/* In order: the DLP2021-Q1, the DLP3020-Q1 and DLP3021-Q1, the DLP2010 and the DLP3310. */
START_TEST(the_data_sheets_examples_are_reproduced)
{
    ck_assert_double_eq_tol(array_c(by_lumens(5, 0.105, 0.00293, 50)), 56.26, 0.005);
    ck_assert_double_eq_tol(array_c(by_lumens(7, 0.162, 0.00293, 50)), 57.2, 0.05);
    ck_assert_double_eq_tol(array_c(by_lumens(7.9, 0.070, 0.00266, 150)), 58.7, 0.05);
    dlpc_thermal_settings by_watts = by_lumens(6, 0.16, 0, NAN);
    by_watts.absorption = 0.4;
    by_watts.watts = 5.9;
    by_watts.ceramic_c = 52;
    ck_assert_double_eq_tol(array_c(by_watts), 67.1, 0.05);
    ck_assert(!temperature.too_hot);
    by_watts.ceramic_c = 55;
    ck_assert(array_c(by_watts) > 70 && temperature.too_hot);
}
END_TEST

START_TEST(the_worse_side_of_the_duty_derates_the_limit)
{
    dlpc_thermal_settings thermal = by_lumens(7.9, 0.070, 0.00266, 150);
    const double curve[2][2] = {{100, 40}, {60, 80}};
    memcpy(thermal.derating, curve, sizeof curve);
    thermal.derating_points = 2;
    ck_assert_int_eq(estimate(thermal, 10, 60), DLPC_OK);
    ck_assert(temperature.limit_c == 50 && temperature.derated && temperature.too_hot);
    ck_assert_int_eq(estimate(thermal, 45, 55), DLPC_OK);
    ck_assert(temperature.limit_c == 70 && !temperature.derated && !temperature.too_hot);
}
END_TEST

START_TEST(half_an_operating_point_is_refused)
{
    dlpc_thermal_settings thermal = by_lumens(5, 0.105, 0.00293, NAN);
    thermal.watts = 1;
    ck_assert_int_eq(estimate(thermal, 0, 100), DLPC_BAD_USAGE);
    ck_assert_ptr_nonnull(strstr(error.message, "--lumens"));
    thermal.watts = thermal.ceramic_c = NAN;
    ck_assert(estimate(thermal, 0, 100) == DLPC_OK && !temperature.known);
    thermal.lumens = 50;
    ck_assert_int_eq(estimate(thermal, 0, 100), DLPC_BAD_USAGE);
    ck_assert_ptr_nonnull(strstr(error.message, "--ceramic-temp"));
}
END_TEST

Suite *thermal_suite(void)
{
    const TTest *const tests[] = {the_data_sheets_examples_are_reproduced,
                                  the_worse_side_of_the_duty_derates_the_limit,
                                  half_an_operating_point_is_refused, NULL};
    return suite_of("thermal", tests);
}
