/* Numbers as text, the same in every locale. */
#ifndef DLPC_CONFIG_NUMBER_H
#define DLPC_CONFIG_NUMBER_H

#include "dlpc/config.h"

/* Reads a finite decimal number, and returns what follows it and any spaces, or NULL. */
const char *dlpc_number_scan(const char *text, double *number);

/* Whether the digits at `text` go on with `mark` and exactly three more, as in 210.000 or 1,500. */
bool dlpc_number_is_grouped(const char *text, char mark);

/* Reads numbers with commas or spaces between them. Returns how many; 0 if there are more than
 * `capacity`, or anything else. `unit`, if not NULL, may follow each. */
size_t dlpc_numbers_scan(const char *text, const char *unit, double *numbers, size_t capacity);

/* Writes numbers with commas between them, with enough digits to read back exactly. */
void dlpc_numbers_print(const double *numbers, size_t count, char text[DLPC_VALUE_TEXT_BYTES]);

#endif
