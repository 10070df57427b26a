#include "source/video/boxes.h"

#include <string.h>

dlpc_file_span dlpc_next_box(AVIOContext *file, dlpc_file_span *parent, const char *wanted)
{
    while (parent->end - parent->at >= 8 && avio_seek(file, parent->at, SEEK_SET) >= 0) {
        uint64_t bytes = avio_rb32(file);
        uint8_t type[4] = {0};
        avio_read(file, type, sizeof type);
        if (bytes == 1)
            bytes = avio_rb64(file);
        const uint64_t rest = (uint64_t)(parent->end - parent->at);
        if (bytes && bytes < 8)
            break;
        parent->at += (int64_t)(bytes ? FFMIN(bytes, rest) : rest);
        if (!wanted || !memcmp(type, wanted, sizeof type))
            return (dlpc_file_span){avio_tell(file), parent->at};
    }
    parent->at = parent->end;
    return (dlpc_file_span){0};
}

static double read_fraction(AVIOContext *file)
{
    const double numerator = (int32_t)avio_rb32(file);
    const uint32_t denominator = avio_rb32(file);
    return denominator ? numerator / denominator : 0;
}

/* The aperture has `size` pixels, and its centre is `offset` from the centre of `whole` pixels. */
static void place_aperture(uint32_t whole, double size, double offset, uint32_t *before,
                           uint32_t *after)
{
    const double spare = whole - fmin(fmax(round(size), 0), whole);
    *before = (uint32_t)fmin(fmax(floor(spare / 2 + offset), 0), spare);
    *after = (uint32_t)spare - *before;
}

dlpc_margins dlpc_read_aperture(AVIOContext *file, uint32_t width, uint32_t height)
{
    double values[4]; /* width, height, and the two offsets */
    for (int i = 0; i < 4; i++)
        values[i] = read_fraction(file);
    dlpc_margins margins;
    place_aperture(width, values[0], values[2], &margins.left, &margins.right);
    place_aperture(height, values[1], values[3], &margins.top, &margins.bottom);
    return margins;
}
