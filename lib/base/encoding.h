/* Text files as people's editors and shells save them. */
#ifndef DLPC_BASE_ENCODING_H
#define DLPC_BASE_ENCODING_H

#include "base/buffer.h"

/* Fills the empty `text` with a file's UTF-8, UTF-16 or UTF-32 as UTF-8, without a byte-order mark
 * or padding. It returns false if the file is not text, or if `text` has failed. */
bool dlpc_text_to_utf8(const uint8_t *data, size_t bytes, dlpc_buffer *text);

#endif
