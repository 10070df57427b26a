/* Flash bytes as text: Intel HEX or S-records. SPEC.md says what is written and accepted. */
#ifndef DLPC_FORMATS_IHEX_RECORDS_H
#define DLPC_FORMATS_IHEX_RECORDS_H

#include "dlpc/settings.h"
#include "formats/ihex/record_text.h"

/* Whether the DLPC_HEADER_BYTES at `at` start the header of an open image at that address. */
bool dlpc_starts_header(const uint8_t *at, size_t address);

/* The format of a file that starts with these bytes: DLPC_FORMAT_BIN unless it starts a record. An
 * image whose raw bitstream starts like a record is told by its header, which text cannot hold. */
dlpc_file_format dlpc_records_format(const uint8_t *data, size_t bytes);

/* Fills the empty `flash` from address 0, and gaps with 0xFF. `text` is untrusted. Free `flash`
 * after success or failure. Errors name the line, and not the file. */
dlpc_status dlpc_records_read(const uint8_t *text, size_t bytes, dlpc_buffer *flash,
                              dlpc_error *error);

/* The lowest address that has data, rounded down to DLPC_RECORD_ORIGIN_STEP. */
uint64_t dlpc_records_origin(const uint8_t *text, size_t bytes);

/* As dlpc_records_read(), but `flash` starts at `origin`, which must not be above the text's. */
dlpc_status dlpc_records_read_from(uint64_t origin, const uint8_t *text, size_t bytes,
                                   dlpc_buffer *flash, dlpc_error *error);

/* A file is the lines for each DLPC_RECORD_DATA_BYTES of flash, from address 0 on, and then the
 * end. Only the last record may be shorter. Both functions replace what `lines` held. */
void dlpc_records_encode(dlpc_file_format format, uint32_t address, const uint8_t *data,
                         size_t bytes, dlpc_record_lines *lines);
void dlpc_records_end(dlpc_file_format format, uint64_t flash_bytes, dlpc_record_lines *lines);

#endif
