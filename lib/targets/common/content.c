#include "targets/common/content.h"

#include <string.h>

void dlpc_hash_flash(dlpc_sha256 *hash, const dlpc_image *image, uint64_t address, uint64_t bytes)
{
    if (address < image->info.file_bytes) {
        const uint64_t in_file = image->info.file_bytes - address;
        const size_t taken = (size_t)(bytes < in_file ? bytes : in_file);
        dlpc_sha256_add(hash, image->data + address, taken);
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
