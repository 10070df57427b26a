/* The progress bar, warnings and errors, which go to standard error, and notes. */
#ifndef CMD_CONSOLE_H
#define CMD_CONSOLE_H

#include "dlpc/json.h"
#include "dlpc/warning.h"

#include <jansson.h>
#include <stdbool.h>

/* It draws progress only on a terminal. With `quiet` it prints nothing. */
dlpc_observer *console_observer(bool quiet, bool verbose);

/* Whether summaries should tell everything. */
bool console_is_verbose(void);

/* Takes the progress bar off the screen. Call this before printing a result. */
void console_clear(void);

/* Keeps advice for the summary and the JSON. A note is never a warning. */
void console_note(const char *format, ...) DLPC_PRINTF(1, 2);

/* Prints the notes so far on standard output, after a blank line, and forgets them. */
void console_print_notes(void);

/* For a run that writes a file to standard output. */
void console_drop_notes(void);

/* The run's `warnings` and `notes` so far, as an object. NULL if memory ran out. */
json_t *console_messages_json(void);

bool is_standard_output(const char *path);

/* Notes that have not been printed follow the error, since one may give its cause. */
void console_error(const char *message);

#endif
