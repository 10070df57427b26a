/* What the targets share in computing dlpc/content.h. docs/content-hash.md defines every byte that
 * is hashed. Manifests depend on that definition, so it must not change. */
#ifndef DLPC_TARGETS_COMMON_CONTENT_H
#define DLPC_TARGETS_COMMON_CONTENT_H

#include "base/sha256.h"
#include "targets/common/image.h"

/* Adds a stretch of the image's flash, which reads as 0xFF beyond the end of the file. */
void dlpc_hash_flash(dlpc_sha256 *hash, const dlpc_image *image, uint64_t address, uint64_t bytes);

/* The hash of the flash's first bytes. */
dlpc_digest dlpc_hash_bitstream(const dlpc_image *image, uint32_t bytes);

/* Whether the file holds all of these bytes, and they have this CRC-32. */
bool dlpc_flash_has_crc(const dlpc_image *image, uint64_t address, uint64_t bytes, uint32_t crc);

#endif
