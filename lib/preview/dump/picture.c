#include "preview/dump/picture.h"

#include "base/error.h"
#include "preview/dump/folder.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    SIGNATURE_BYTES = 8,
    HEADER_BYTES = SIGNATURE_BYTES + 25 /* with the IHDR chunk, which must come first */
};

/* A whole tEXt chunk, with its length and CRC. It tells an earlier dump from a designer's picture.
 */
static const uint8_t mark[] = "\0\0\0\x12tEXtSoftware\0dlpc-pack\x4C\x2D\x31\x0F";
#define MARK_BYTES (sizeof mark - 1)

static bool is_foreign_png(const char *path, const uint8_t *signature)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    uint8_t start[HEADER_BYTES + MARK_BYTES] = {0};
    const size_t bytes = fread(start, 1, sizeof start, file);
    fclose(file);
    return bytes >= SIGNATURE_BYTES && memcmp(start, signature, SIGNATURE_BYTES) == 0 &&
           memcmp(start + HEADER_BYTES, mark, MARK_BYTES) != 0;
}

dlpc_status dlpc_save_picture(dlpc_outputs *outputs, const char *path, const dlpc_buffer *png,
                              dlpc_error *error)
{
    if (is_foreign_png(path, png->data))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this picture is not an earlier preview, and the output would replace "
                         "it; give the output another name",
                         path);
    dlpc_buffer marked = {0};
    dlpc_buffer_append(&marked, png->data, HEADER_BYTES);
    dlpc_buffer_append(&marked, mark, MARK_BYTES);
    dlpc_buffer_append(&marked, png->data + HEADER_BYTES, png->bytes - HEADER_BYTES);
    const dlpc_status status =
        marked.failed ? dlpc_out_of_memory(error) : dlpc_save_file(outputs, path, &marked, error);
    dlpc_buffer_free(&marked);
    return status;
}
