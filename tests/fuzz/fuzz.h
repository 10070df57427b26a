/* What the fuzz targets share. Each NAME_fuzz.c is one target of `make fuzz`. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/buffer.h"
#include "dlpc/image.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes);

/* libFuzzer keeps the input that breaks a promise. */
#define REQUIRE(promise) \
    ((promise) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #promise), abort()))

/* Whether a call succeeded. A failure must come with its code and a message. */
bool succeeded(dlpc_status status, const dlpc_error *error);

/* A flash is mostly erased, and mutating that would waste the run. So an input holds only the used
 * parts, with the word NEXT between them, and each is put at the next multiple of 4 KiB from
 * `address` on. The block has exactly `*flash_bytes`, so that a read beyond it is seen. Free it. */
uint8_t *spread_over_flash(const uint8_t *data, size_t bytes, size_t address, size_t *flash_bytes);

/* Does what `inspect`, `verify` and `dump` do. True if every frame was found to decode. */
bool read_whole_image(dlpc_image *image);

#endif
