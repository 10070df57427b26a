/* Names what a programmer or a converter did to an image, so that it cannot be opened.
 *
 * Such a file is refused and not read. It cannot tell whether the flash itself holds the bytes that
 * way, in which case the module does not play, and an update could not know how to write it. */
#ifndef DLPC_TARGETS_READBACK_H
#define DLPC_TARGETS_READBACK_H

#include "targets/common/image.h"

/* Fails if these Intel HEX or S-records place the flash at another address than 0. */
dlpc_status dlpc_readback_check_base(const uint8_t *text, size_t bytes, dlpc_file_format format,
                                     dlpc_error *error);

/* For a file in which no header was found. Fails if its bytes are swapped, its bits are reversed,
 * or it has records behind other text. */
dlpc_status dlpc_readback_check_form(const dlpc_image *image, dlpc_error *error);

#endif
