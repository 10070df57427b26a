/* Words and Unicode, the same in every locale. */
#ifndef DLPC_CONFIG_TEXT_H
#define DLPC_CONFIG_TEXT_H

#include "base/text.h"

#include <stdbool.h>
#include <stddef.h>

static inline bool dlpc_is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

/* As strcmp, with ASCII letters in lower case. */
int dlpc_compare_folded(const char *a, const char *b);

/* Whatever their case, and with '-', '_' and spaces left out. */
bool dlpc_same_word(const char *a, const char *b);

/* The length of the well-formed UTF-8 character at `text`, or 0. */
size_t dlpc_utf8_length(const char *text);
bool dlpc_is_utf8(const char *text);

/* The bytes of the white space character at `text`, or 0. No-break and zero-width spaces count. */
size_t dlpc_space_length(const char *text);

/* Cuts white space from both ends in place. */
char *dlpc_trim(char *text);

/* The nearest of several known words. Start from {.typed = ...}; `best` stays NULL if none is near.
 */
typedef struct dlpc_guess {
    const char *typed;
    const char *best;
    size_t distance;
} dlpc_guess;

void dlpc_guess_consider(dlpc_guess *guess, const char *known);

#endif
