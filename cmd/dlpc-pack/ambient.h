/* The value of --ambient. */
#ifndef CMD_AMBIENT_H
#define CMD_AMBIENT_H

#include "dlpc/error.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Above direct sunlight, which gives about 100,000 lux. */
#define MAX_AMBIENT_LUX 200000

/* `text` is NULL if the option was not given. */
static inline dlpc_status parse_ambient(const char *text, bool *given, double *lux,
                                        dlpc_error *error)
{
    *given = text != NULL;
    if (!text)
        return DLPC_OK;
    char *rest = NULL;
    *lux = strtod(text, &rest);
    const char *unit = rest + strspn(rest, " ");
    if (rest == text || (*unit && strcasecmp(unit, "lux") != 0 && strcasecmp(unit, "lx") != 0) ||
        !(*lux >= 0 && *lux <= MAX_AMBIENT_LUX))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--ambient: '%s' is not a number of lux from 0 to %d; dusk is about 50",
                         text, MAX_AMBIENT_LUX);
    return DLPC_OK;
}

#endif
