/* The files that the source of a [clips] section matches. */
#ifndef DLPC_CONFIG_PATTERN_H
#define DLPC_CONFIG_PATTERN_H

#include "dlpc/config.h"

/* The last name of `pattern` may hold the shell's wildcards, or a counter such as %02d. A folder
 * stands for all that is in it. Hidden files match only a pattern that starts with a dot.
 * `matches` gets at least one path, in order of number. `watched` gains the pattern in the form of
 * dlpc_job's `patterns`. */
dlpc_status dlpc_pattern_match(const char *pattern, dlpc_path_list *matches,
                               dlpc_path_list *watched, dlpc_error *error);

#endif
