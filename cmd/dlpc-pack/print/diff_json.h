/* Differences as JSON, for `diff` and `verify --manifest`. */
#ifndef CMD_PRINT_DIFF_JSON_H
#define CMD_PRINT_DIFF_JSON_H

#include "dlpc/diff.h"

#include <jansson.h>

/* An array with an object for each difference. */
json_t *differences_json(const dlpc_diff *diff);

#endif
