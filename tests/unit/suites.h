/* Each tests/unit/NAME_test.c defines NAME_suite(); make writes the list. */
#ifndef TESTS_SUITES_H
#define TESTS_SUITES_H

#include <check.h>
#include <stdint.h>

#define SUITE(name) Suite *name##_suite(void);
#include "suites.inc"
#undef SUITE

/* A suite of one test case that holds `tests`, a list ending in NULL. */
Suite *suite_of(const char *name, const TTest *const *tests);

/* Seeded random numbers, the same on every machine. */
uint32_t next_random(uint64_t *state);

#endif
