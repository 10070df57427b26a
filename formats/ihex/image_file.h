/* Writes a flash image from address 0 upwards, as binary or text records. */
#ifndef DLPC_FORMATS_IHEX_IMAGE_FILE_H
#define DLPC_FORMATS_IHEX_IMAGE_FILE_H

#include "dlpc/output.h"
#include "dlpc/settings.h"
#include "formats/ihex/records.h"

/* Start with the first two members set, and the others zero. */
typedef struct dlpc_image_file {
    dlpc_output *output;
    dlpc_file_format format;
    uint64_t address;
    uint8_t record[DLPC_RECORD_DATA_BYTES]; /* a text format's bytes since the last full record */
} dlpc_image_file;

dlpc_status dlpc_image_file_append(dlpc_image_file *file, const uint8_t *data, size_t bytes,
                                   dlpc_error *error);

/* The same for bytes that the open file `twin` holds too, at the address they go to, so that the
 * system can copy them itself. On Linux that is about twice as fast. `twin` may be -1. */
dlpc_status dlpc_image_file_copy(dlpc_image_file *file, int twin, const uint8_t *data, size_t bytes,
                                 dlpc_error *error);

/* Appends 0xFF up to `address`; nothing, if the file already reaches it. */
dlpc_status dlpc_image_file_fill_to(dlpc_image_file *file, uint64_t address, dlpc_error *error);

/* Completes and flushes the file, so that it can be read before it is committed. */
dlpc_status dlpc_image_file_finish(dlpc_image_file *file, dlpc_error *error);

#endif
