/* Standard error: the progress bar, warnings and errors. */
#ifndef CMD_CONSOLE_H
#define CMD_CONSOLE_H

#include "dlpc/error.h"

#include <stdbool.h>

/* It draws progress only on a terminal. With `quiet` it prints nothing. */
dlpc_observer *console_observer(bool quiet);

/* Takes the progress bar off the screen. Call this before printing a result. */
void console_clear(void);

void console_warn(dlpc_observer *observer, const char *format, ...) DLPC_PRINTF(2, 3);

bool is_standard_output(const char *path);

void console_error(const char *message);

#endif
