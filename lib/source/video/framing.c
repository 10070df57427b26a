#include "source/video/framing.h"

#include <libavutil/avstring.h>
#include <libavutil/common.h>
#include <stdbool.h>
#include <stdio.h>

/* Only a cut moof, mdat or moov box counts as damage, because devices append data of their own that
 * looks like a box. */
static int64_t check_mp4(AVIOContext *file, int64_t size)
{
    bool media_due = false;
    for (int64_t at = 0; size - at >= 8;) {
        avio_seek(file, at, SEEK_SET);
        uint64_t bytes = avio_rb32(file);
        const uint32_t type = avio_rb32(file);
        if (bytes == 1)
            bytes = avio_rb64(file);
        const bool fragment = type == MKBETAG('m', 'o', 'o', 'f');
        const bool needed =
            type == MKBETAG('m', 'd', 'a', 't') || type == MKBETAG('m', 'o', 'o', 'v');
        if (bytes > (uint64_t)(size - at) && fragment)
            return at;
        if (bytes > (uint64_t)(size - at))
            return needed ? size : DLPC_INTACT;
        if (bytes < 8) /* 0: it runs to the end of the file */
            return DLPC_INTACT;
        media_due = fragment;
        at += (int64_t)bytes;
    }
    return media_due ? size : DLPC_INTACT;
}

static int64_t check_avi(AVIOContext *file, int64_t size)
{
    for (int64_t at = 0; size - at >= 8;) {
        avio_seek(file, at, SEEK_SET);
        const bool riff = avio_rb32(file) == MKBETAG('R', 'I', 'F', 'F');
        const int64_t bytes = avio_rl32(file);
        if (!riff || bytes == UINT32_MAX) /* written to a pipe, with no length */
            break;
        if (bytes > size - at - 8)
            return size;
        at += 8 + bytes + bytes % 2;
    }
    return DLPC_INTACT;
}

int64_t dlpc_read_ebml_number(AVIOContext *file)
{
    const int first = avio_r8(file);
    if (!first)
        return DLPC_EBML_INVALID;
    const int more = 7 - av_log2((unsigned)first);
    int64_t value = first & (0x7F >> more);
    for (int i = 0; i < more; i++)
        value = value << 8 | avio_r8(file);
    return value == (INT64_C(1) << 7 * (more + 1)) - 1 ? DLPC_EBML_UNKNOWN : value;
}

/* Steps through the segment and its clusters. A live recording gives neither a length. */
static int64_t check_matroska(AVIOContext *file, int64_t size)
{
    int64_t segment_end = INT64_MAX;
    int64_t cluster_end = 0;
    int64_t at = 0;
    while (at < size && at < segment_end) {
        avio_seek(file, at, SEEK_SET);
        const int64_t id = dlpc_read_ebml_number(file);
        const int64_t bytes = dlpc_read_ebml_number(file);
        const int64_t body = avio_tell(file);
        const bool parent = id == DLPC_EBML_SEGMENT || id == DLPC_EBML_CLUSTER;
        if (id < 0 || body <= at || (bytes < 0 && !(parent && bytes == DLPC_EBML_UNKNOWN)))
            return at;
        if (body + bytes > (at < cluster_end ? cluster_end : segment_end))
            return at;
        if (id == DLPC_EBML_SEGMENT && bytes > 0)
            segment_end = body + bytes;
        if (id == DLPC_EBML_CLUSTER && bytes > 0)
            cluster_end = body + bytes;
        at = parent ? body : body + bytes;
    }
    const bool cut =
        at > size || cluster_end > size || (segment_end > size && segment_end < INT64_MAX);
    return cut ? size : DLPC_INTACT;
}

static int64_t check_apng(AVIOContext *file, int64_t size)
{
    for (int64_t at = 8; size - at >= 12;) {
        avio_seek(file, at, SEEK_SET);
        at += 12 + (int64_t)avio_rb32(file);
        if (avio_rb32(file) == MKBETAG('I', 'E', 'N', 'D'))
            return DLPC_INTACT;
    }
    return size;
}

/* RFC 3533, section 6. */
static int64_t check_ogg(AVIOContext *file, int64_t size)
{
    const int last_page = 4;
    int flags = 0;
    int64_t at = 0;
    while (avio_seek(file, at, SEEK_SET) == at && avio_rb32(file) == MKBETAG('O', 'g', 'g', 'S')) {
        flags = (int)avio_rb16(file);
        avio_skip(file, 20);
        const int segments = avio_r8(file);
        at += 27 + segments;
        for (int i = 0; i < segments; i++)
            at += avio_r8(file);
    }
    return at <= size && flags & last_page ? DLPC_INTACT : size;
}

/* Each frame has a header of its size and its timestamp. */
dlpc_ivf_frames dlpc_walk_ivf(AVIOContext *file)
{
    const int64_t file_header_bytes = 32;
    const int64_t frame_header_bytes = 12;
    const int64_t size = avio_size(file);
    dlpc_ivf_frames frames = {.end = file_header_bytes};
    double last_ticks = 0;
    while (size - frames.end >= frame_header_bytes && avio_seek(file, frames.end, SEEK_SET) >= 0) {
        const int64_t bytes = avio_rl32(file);
        const double ticks = (double)(int64_t)avio_rl64(file);
        frames.end += frame_header_bytes + bytes;
        frames.held_until_ticks = bytes ? 0 : ticks + (ticks - last_ticks);
        last_ticks = ticks;
    }
    return frames;
}

static int64_t check_ivf(AVIOContext *file, int64_t size)
{
    return dlpc_walk_ivf(file).end == size ? DLPC_INTACT : size;
}

/* A packet is 188 bytes from its sync byte, or 204 with error correction. */
static int64_t check_transport_stream(AVIOContext *file, int64_t size)
{
    for (int64_t bytes = 188; bytes <= 204; bytes += 16)
        if (avio_seek(file, size - bytes, SEEK_SET) >= 0 && avio_r8(file) == 0x47)
            return DLPC_INTACT;
    return size;
}

/* The size of every DV frame is a multiple of that of an NTSC frame or of a PAL frame. */
static int64_t check_dv(AVIOContext *file, int64_t size)
{
    (void)file;
    const int64_t ntsc_bytes = 120000;
    const int64_t pal_bytes = 144000;
    return size % ntsc_bytes && size % pal_bytes ? size : DLPC_INTACT;
}

static int64_t check_qoi(AVIOContext *file, int64_t size)
{
    const uint64_t end_marker = 1;
    avio_seek(file, size - 8, SEEK_SET);
    return avio_rb64(file) == end_marker ? DLPC_INTACT : size;
}

int64_t dlpc_first_damage(AVIOContext *file, const char *format)
{
    static const struct {
        const char *format;
        int64_t (*check)(AVIOContext *file, int64_t size);
    } checks[] = {
        {"mov", check_mp4},   {"matroska", check_matroska}, {"avi", check_avi},
        {"apng", check_apng}, {"ogg", check_ogg},           {"mpegts", check_transport_stream},
        {"dv", check_dv},     {"qoi_pipe", check_qoi},      {"ivf", check_ivf},
    };
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++)
        if (av_match_name(checks[i].format, format))
            return checks[i].check(file, avio_size(file));
    return DLPC_INTACT;
}
