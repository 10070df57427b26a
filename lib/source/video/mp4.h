/* What the boxes of an MP4, MOV or animated AVIF file say, and FFmpeg does not pass on. */
#ifndef DLPC_SOURCE_VIDEO_MP4_H
#define DLPC_SOURCE_VIDEO_MP4_H

#include "source/video/boxes.h"

typedef struct dlpc_mp4_facts {
    bool alpha_layer; /* transparency is a track, an item or a layer of its own */
    double movie_s;   /* the length in the movie's header, or 0 */
    double track_s;   /* the track's length with its edits, or 0 */
    bool has_colour;  /* the next three are given, as code points of ITU-T H.273 */
    uint32_t primaries;
    uint32_t transfer;
    uint32_t matrix;
    dlpc_file_span entry; /* the body of the track's first sample entry */
} dlpc_mp4_facts;

enum {
    DLPC_MP4_VERSION_BYTES = 4,       /* with the flags, at the start of a full box */
    DLPC_MP4_ENTRY_FIELDS_BYTES = 78, /* of a visual sample entry, before its boxes */
};

/* All of these move the file's position. */
dlpc_mp4_facts dlpc_mp4_read_facts(AVIOContext *file, uint32_t track_id);
bool dlpc_mp4_has_brand(AVIOContext *file, const char *brand);
dlpc_file_span dlpc_mp4_top_box(AVIOContext *file, const char *type);
dlpc_file_span dlpc_mp4_find_in_meta(AVIOContext *file, const char *type);

/* `track` is the body of a trak box. */
uint32_t dlpc_mp4_track_id(AVIOContext *file, dlpc_file_span track);
dlpc_file_span dlpc_mp4_sample_entry(AVIOContext *file, dlpc_file_span track);

/* Whether one of these boxes, of the type auxi or auxC, says that its track or item is alpha. */
bool dlpc_mp4_names_alpha(AVIOContext *file, dlpc_file_span boxes, const char *type);

#endif
