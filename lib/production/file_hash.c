#include "production/file_hash.h"

#include "formats/ihex/records.h"
#include "targets/common/content.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Returns 0 or an errno value. */
static int read_into(dlpc_sha256 *hash, const char *path, uint64_t *bytes)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return errno;
    uint8_t block[65536];
    *bytes = 0;
    for (size_t got = sizeof block; got == sizeof block; *bytes += got) {
        got = fread(block, 1, sizeof block, file);
        dlpc_sha256_add(hash, block, got);
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    return cause;
}

dlpc_status dlpc_hash_file(const char *path, dlpc_digest *digest, uint64_t *bytes,
                           dlpc_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: the manifest cannot hash a pipe or device; use a regular file", path);
    dlpc_sha256 hash = dlpc_sha256_start();
    const int cause = read_into(&hash, path, bytes);
    if (cause)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: cannot read it for the manifest: %s; keep it in place until the end",
                         path, strerror(cause));
    *digest = dlpc_sha256_finish(&hash);
    return DLPC_OK;
}

/* Encodes records until the text has the length asked for. A byte takes two digits. */
static void add_as_hex(dlpc_sha256 *hash, const dlpc_image *image, uint64_t bytes)
{
    dlpc_record_lines end;
    dlpc_records_end(DLPC_FORMAT_HEX, 0, &end);
    uint64_t left = bytes > end.bytes ? bytes - end.bytes : 0;
    for (uint64_t address = 0; left && address < DLPC_MAX_FLASH_BYTES;
         address += DLPC_RECORD_DATA_BYTES) {
        uint8_t data[DLPC_RECORD_DATA_BYTES];
        for (size_t i = 0; i < sizeof data; i++)
            data[i] = address + i < image->info.file_bytes ? image->data[address + i] : 0xFF;
        dlpc_record_lines lines;
        dlpc_records_encode(DLPC_FORMAT_HEX, (uint32_t)address, data, sizeof data, &lines);
        const size_t excess = lines.bytes > left ? (lines.bytes - (size_t)left) / 2 : 0;
        if (excess && excess < sizeof data)
            dlpc_records_encode(DLPC_FORMAT_HEX, (uint32_t)address, data, sizeof data - excess,
                                &lines);
        dlpc_sha256_add(hash, lines.text, lines.bytes);
        left -= lines.bytes < left ? lines.bytes : left;
    }
    dlpc_sha256_add(hash, end.text, end.bytes);
}

dlpc_digest dlpc_hash_as_file(const dlpc_image *image, dlpc_file_format format, uint64_t bytes)
{
    dlpc_sha256 hash = dlpc_sha256_start();
    if (format == DLPC_FORMAT_HEX)
        add_as_hex(&hash, image, bytes);
    else
        dlpc_hash_flash(&hash, image, 0, bytes);
    return dlpc_sha256_finish(&hash);
}
