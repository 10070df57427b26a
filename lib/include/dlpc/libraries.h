/* The libraries whose code can affect an image's bytes, with their versions at run time. */
#ifndef DLPC_LIBRARIES_H
#define DLPC_LIBRARIES_H

#include <stdbool.h>
#include <stdint.h>

typedef struct dlpc_library {
    const char *name; /* static */
    char version[32];
} dlpc_library;

/* Describes library number `index`, counting from 0. Returns false after the last. */
bool dlpc_library_at(uint32_t index, dlpc_library *library);

#endif
