#include "source/video/mp4.h"

#include "source/input.h"

#include <libavutil/intreadwrite.h>
#include <string.h>

enum {
    COUNT_BYTES = 4,
};

static dlpc_file_span child(AVIOContext *file, dlpc_file_span parent, int64_t skipped_bytes,
                            const char *type)
{
    parent.at += skipped_bytes;
    return dlpc_next_box(file, &parent, type);
}

dlpc_file_span dlpc_mp4_top_box(AVIOContext *file, const char *type)
{
    return child(file, (dlpc_file_span){0, avio_size(file)}, 0, type);
}

bool dlpc_mp4_has_brand(AVIOContext *file, const char *brand)
{
    const dlpc_file_span box = dlpc_mp4_top_box(file, "ftyp");
    for (int64_t at = box.at; at + 4 <= box.end; at += 4)
        if (avio_rl32(file) == AV_RL32(brand))
            return true;
    return false;
}

/* The boxes mvhd and tkhd are alike: a version, two dates, a number, and then a duration. */
typedef struct header_box {
    uint32_t number; /* the movie's ticks a second, or the track's identifier */
    uint64_t ticks;
} header_box;

static header_box read_header(AVIOContext *file, dlpc_file_span parent, const char *type)
{
    header_box header = {0};
    if (!child(file, parent, 0, type).end)
        return header;
    const bool wide = avio_r8(file) == 1;
    avio_skip(file, DLPC_MP4_VERSION_BYTES - 1 + (wide ? 16 : 8));
    header.number = avio_rb32(file);
    if (!strcmp(type, "tkhd"))
        avio_skip(file, 4); /* reserved */
    header.ticks = wide ? avio_rb64(file) : avio_rb32(file);
    if (header.ticks == (wide ? UINT64_MAX : UINT32_MAX)) /* unknown, or without end */
        header.ticks = 0;
    return header;
}

uint32_t dlpc_mp4_track_id(AVIOContext *file, dlpc_file_span track)
{
    return read_header(file, track, "tkhd").number;
}

dlpc_file_span dlpc_mp4_sample_entry(AVIOContext *file, dlpc_file_span track)
{
    static const char *const path[] = {"mdia", "minf", "stbl", "stsd"};
    for (size_t i = 0; i < sizeof path / sizeof *path; i++)
        track = child(file, track, 0, path[i]);
    return child(file, track, DLPC_MP4_VERSION_BYTES + COUNT_BYTES, NULL);
}

dlpc_file_span dlpc_mp4_find_in_meta(AVIOContext *file, const char *type)
{
    return child(file, dlpc_mp4_top_box(file, "meta"), DLPC_MP4_VERSION_BYTES, type);
}

/* The names are those of ISO/IEC 23008-12. */
bool dlpc_mp4_names_alpha(AVIOContext *file, dlpc_file_span boxes, const char *type)
{
    for (dlpc_file_span box; (box = dlpc_next_box(file, &boxes, type)).end;) {
        char urn[64];
        avio_skip(file, DLPC_MP4_VERSION_BYTES);
        avio_get_str(file, (int)av_clip64(box.end - box.at - DLPC_MP4_VERSION_BYTES, 0, sizeof urn),
                     urn, sizeof urn);
        if (dlpc_is_one_of(urn, "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha,"
                                "urn:mpeg:hevc:2015:auxid:1,urn:mpeg:avc:2015:auxid:1"))
            return true;
    }
    return false;
}

static void read_colour(AVIOContext *file, dlpc_file_span boxes, dlpc_mp4_facts *facts)
{
    while (!facts->has_colour && dlpc_next_box(file, &boxes, "colr").end) {
        const uint32_t kind = avio_rl32(file);
        facts->has_colour = kind == MKTAG('n', 'c', 'l', 'x') || kind == MKTAG('n', 'c', 'l', 'c');
        facts->primaries = avio_rb16(file);
        facts->transfer = avio_rb16(file);
        facts->matrix = avio_rb16(file);
    }
}

dlpc_mp4_facts dlpc_mp4_read_facts(AVIOContext *file, uint32_t track_id)
{
    dlpc_mp4_facts facts = {0};
    const dlpc_file_span properties = child(file, dlpc_mp4_find_in_meta(file, "iprp"), 0, "ipco");
    facts.alpha_layer = dlpc_mp4_names_alpha(file, properties, "auxC");
    dlpc_file_span tracks = dlpc_mp4_top_box(file, "moov");
    const header_box movie = read_header(file, tracks, "mvhd");
    facts.movie_s = movie.number ? (double)movie.ticks / movie.number : 0;
    for (dlpc_file_span track; (track = dlpc_next_box(file, &tracks, "trak")).end;) {
        const header_box header = read_header(file, track, "tkhd");
        const dlpc_file_span entry = dlpc_mp4_sample_entry(file, track);
        const dlpc_file_span boxes = {entry.at + DLPC_MP4_ENTRY_FIELDS_BYTES, entry.end};
        facts.alpha_layer |= dlpc_mp4_names_alpha(file, boxes, "auxi");
        if (header.number != track_id)
            continue;
        facts.entry = entry;
        facts.alpha_layer |= child(file, boxes, 0, "almo").end != 0; /* Apple's HEVC with alpha */
        read_colour(file, boxes, &facts);
        if (movie.number && header.ticks <= movie.ticks)
            facts.track_s = (double)header.ticks / movie.number;
    }
    return facts;
}
