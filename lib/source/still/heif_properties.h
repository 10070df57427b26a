/* The properties of a HEIF picture (ISO/IEC 23008-12). Its crop, rotation and mirror are not left
 * to libheif: version 1.15 cannot mirror more than 8 bits, and 1.23 changes the range of some
 * pictures that it turns, without changing their tags. */
#ifndef DLPC_SOURCE_STILL_HEIF_PROPERTIES_H
#define DLPC_SOURCE_STILL_HEIF_PROPERTIES_H

#include "base/buffer.h"
#include "source/video/boxes.h"

/* Whole boxes, with their headers, in the order in which they apply. */
typedef struct dlpc_heif_properties {
    AVIOContext *file;
    int64_t list_at; /* of an item: where the file lists them, by indices of `index_bytes` */
    int index_bytes;
    int count;
    dlpc_file_span boxes[UINT8_MAX];
} dlpc_heif_properties;

/* Those of the primary picture, and of its alpha, which has none if there is no alpha. */
void dlpc_heif_still_properties(dlpc_heif_properties *colour, dlpc_heif_properties *alpha,
                                AVIOContext *file);

/* Those of a sequence, from the sample entry in the body of its trak box. */
void dlpc_heif_track_properties(dlpc_heif_properties *properties, AVIOContext *file,
                                dlpc_file_span track);

/* Whether an auxiliary item or track is alpha, as it is unless it names another kind. */
bool dlpc_heif_is_alpha(const dlpc_heif_properties *properties);

/* Sets the margins and orientation of `picture`, which has the pixels as they are stored. Returns
 * whether there was any crop, rotation or mirror. */
bool dlpc_heif_apply_transforms(const dlpc_heif_properties *properties, dlpc_decoded *picture);

/* Takes those out of an item's list in `content`, a copy of the file. */
void dlpc_heif_cancel_transforms(const dlpc_heif_properties *properties,
                                 const dlpc_buffer *content);

/* Whether the alpha with these properties lies over `picture` as the two are stored. `picture` has
 * its own transforms applied. */
bool dlpc_heif_alpha_fits(const dlpc_heif_properties *alpha, const dlpc_decoded *picture);

/* Code points of ITU-T H.273. */
typedef struct dlpc_heif_tags {
    uint32_t primaries;
    uint32_t transfer;
    uint32_t matrix;
    bool full_range;
} dlpc_heif_tags;

/* Returns false, and leaves `tags` alone, if no colr box gives them. */
bool dlpc_heif_read_tags(const dlpc_heif_properties *properties, dlpc_heif_tags *tags);

#endif
