#include "base/counter.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_WIDTH_DIGITS = 3
};

const char *dlpc_find_counter(const char *pattern, const char **end)
{
    for (const char *at = strchr(pattern, '%'); at; at = strchr(at + 1, '%')) {
        const size_t digits = strspn(at + 1, DLPC_DIGITS);
        if (digits > MAX_WIDTH_DIGITS || at[1 + digits] != 'd')
            continue;
        if (end)
            *end = at + digits + 2;
        return at;
    }
    return NULL;
}

bool dlpc_fits_counter(const char *pattern, const char *name, bool may_be_negative)
{
    const char *suffix = NULL;
    const char *counter = dlpc_find_counter(pattern, &suffix);
    if (!counter || strncmp(name, pattern, (size_t)(counter - pattern)) != 0)
        return false;
    const size_t width = strtoul(counter + 1, NULL, 10);
    const char *number = name + (counter - pattern);
    const bool negative = may_be_negative && *number == '-';
    number += negative;
    if (strlen(number) <= strlen(suffix))
        return false;
    const size_t digits = strlen(number) - strlen(suffix);
    /* Some writers count the sign in the width, as printf() does, and others do not. */
    const bool well_padded = !width || digits == width || digits + negative == width ||
                             (digits > width && *number != '0');
    return strspn(number, DLPC_DIGITS) >= digits && well_padded && !strcmp(number + digits, suffix);
}
