/* Intel HEX with 32-bit addresses; SPEC.md beside this file says what is written and accepted. */
#ifndef DLPC_FORMATS_IHEX_IHEX_H
#define DLPC_FORMATS_IHEX_IHEX_H

#include "base/buffer.h"
#include "dlpc/output.h"

bool dlpc_ihex_looks_like(const uint8_t *data, size_t bytes);

/* Fills the empty `flash` from address 0, gaps with 0xFF. `text` is untrusted. Free `flash` after
 * success or failure. Errors name the line, and not the file. */
dlpc_status dlpc_ihex_read(const uint8_t *text, size_t bytes, dlpc_buffer *flash,
                           dlpc_error *error);

enum {
    DLPC_IHEX_RECORD_BYTES = 32
};

/* Writes flash bytes from address 0 on. Start from {.output = ...}. */
typedef struct dlpc_ihex_writer {
    dlpc_output *output;
    uint32_t address; /* of the first waiting byte */
    uint32_t waiting_bytes;
    uint8_t waiting[DLPC_IHEX_RECORD_BYTES];
} dlpc_ihex_writer;

dlpc_status dlpc_ihex_write(dlpc_ihex_writer *writer, const uint8_t *data, size_t bytes,
                            dlpc_error *error);

/* Writes what is waiting, and the end record. */
dlpc_status dlpc_ihex_finish(dlpc_ihex_writer *writer, dlpc_error *error);

#endif
