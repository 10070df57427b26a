/* Intel HEX with 32-bit addresses. records.h describes each function, for both text formats. */
#ifndef DLPC_FORMATS_IHEX_IHEX_H
#define DLPC_FORMATS_IHEX_IHEX_H

#include "formats/ihex/record_text.h"

bool dlpc_ihex_looks_like(const uint8_t *data, size_t bytes);
dlpc_status dlpc_ihex_read(const uint8_t *text, size_t bytes, dlpc_record_sink *sink,
                           dlpc_error *error);
void dlpc_ihex_encode(uint32_t address, const uint8_t *data, size_t bytes,
                      dlpc_record_lines *lines);
void dlpc_ihex_end(dlpc_record_lines *lines);

#endif
