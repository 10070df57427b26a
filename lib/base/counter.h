/* File names with a counter, such as frame%04d.png. */
#ifndef DLPC_BASE_COUNTER_H
#define DLPC_BASE_COUNTER_H

#include <stdbool.h>

#define DLPC_DIGITS "0123456789"

/* Where the first counter starts, or NULL. `end`, unless it is NULL, gets what follows it. */
const char *dlpc_find_counter(const char *pattern, const char **end);

/* %02d takes 07 and 123, but not 7 or 007. %d takes any number. */
bool dlpc_fits_counter(const char *pattern, const char *name, bool may_be_negative);

#endif
