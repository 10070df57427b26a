/* Motorola S-records. records.h describes each function, for both text formats. */
#ifndef DLPC_FORMATS_IHEX_SREC_H
#define DLPC_FORMATS_IHEX_SREC_H

#include "formats/ihex/record_text.h"

bool dlpc_srec_looks_like(const uint8_t *data, size_t bytes);
dlpc_status dlpc_srec_read(const uint8_t *text, size_t bytes, dlpc_record_sink *sink,
                           dlpc_error *error);
void dlpc_srec_encode(uint32_t address, const uint8_t *data, size_t bytes,
                      dlpc_record_lines *lines);
void dlpc_srec_end(uint64_t flash_bytes, dlpc_record_lines *lines);

#endif
