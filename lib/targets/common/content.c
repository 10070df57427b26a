#include "targets/common/content.h"

#include <string.h>
#include <zlib.h>

enum {
    PIECE_BYTES = 1 << 18
};

static size_t piece_bytes(uint64_t left)
{
    return left < PIECE_BYTES ? (size_t)left : PIECE_BYTES;
}

bool dlpc_flash_has_crc(const dlpc_image *image, uint64_t address, uint64_t bytes, uint32_t crc)
{
    if (address + bytes > image->info.file_bytes)
        return false;
    uLong found = 0;
    for (uint64_t done = 0; done < bytes; done += PIECE_BYTES) {
        found = crc32_z(found, image->data + address + done, piece_bytes(bytes - done));
        dlpc_image_trim_memory(image, done / PIECE_BYTES);
    }
    return found == crc;
}

void dlpc_hash_flash(dlpc_sha256 *hash, const dlpc_image *image, uint64_t address, uint64_t bytes)
{
    for (uint64_t piece = 0; bytes && address < image->info.file_bytes; piece++) {
        const uint64_t in_file = image->info.file_bytes - address;
        const size_t taken = piece_bytes(bytes < in_file ? bytes : in_file);
        dlpc_sha256_add(hash, image->data + address, taken);
        dlpc_image_trim_memory(image, piece);
        address += taken;
        bytes -= taken;
    }
    uint8_t erased[256];
    memset(erased, 0xFF, sizeof erased);
    while (bytes) {
        const size_t taken = (size_t)(bytes < sizeof erased ? bytes : sizeof erased);
        dlpc_sha256_add(hash, erased, taken);
        bytes -= taken;
    }
}

dlpc_digest dlpc_hash_bitstream(const dlpc_image *image, uint32_t bytes)
{
    dlpc_sha256 hash = dlpc_sha256_start();
    dlpc_hash_flash(&hash, image, 0, bytes);
    return dlpc_sha256_finish(&hash);
}
