/* Printing for people, and for scripts. */
#ifndef CMD_PRINT_PRINT_H
#define CMD_PRINT_PRINT_H

#include "dlpc/json.h"

#include <jansson.h>
#include <stdio.h>

/* Prints users' text, with '?' for each control character so that it cannot steer the terminal. */
void print_text(FILE *to, const char *text);
void print_text_cut(FILE *to, const char *text, size_t most_bytes);

/* Starts a line of the summary. */
void print_label(const char *name);

/* A value to use in one expression: printf("%s", size_in_words(bytes).text) gives "1.5 MiB". */
typedef struct phrase {
    char text[48];
} phrase;

phrase size_in_words(uint64_t bytes);
/* "1,234,567" */
phrase count_in_words(uint64_t count);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Prints and releases `value`. Jansson gives NULL when memory runs out, so NULL is that error. */
dlpc_status print_json(json_t *value, dlpc_error *error);

#endif
