/* ASCII text, whatever the locale. */
#ifndef DLPC_BASE_TEXT_H
#define DLPC_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline char dlpc_lower(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
}

/* Whether the only control characters below the space are tabs and line ends. */
static inline bool dlpc_is_text(const uint8_t *start, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        if (start[i] < ' ' && start[i] != '\n' && start[i] != '\r' && start[i] != '\t')
            return false;
    return true;
}

#endif
