#include "source/still/heif_properties.h"

#include "source/video/mp4.h"

#include <string.h>

/* A quarter turn anticlockwise is a transpose, and then a mirror from top to bottom. */
static void rotate(dlpc_orientation *turn, int quarters)
{
    for (int i = 0; i < quarters; i++)
        *turn = (dlpc_orientation){
            .transpose = !turn->transpose, .mirror_x = turn->mirror_y, .mirror_y = !turn->mirror_x};
}

/* The aperture applies to the picture after the earlier transforms, but margins count in the stored
 * picture, so those transforms are undone here. */
static void crop(AVIOContext *file, dlpc_decoded *picture)
{
    const dlpc_orientation *turn = &picture->orientation;
    dlpc_margins *margins = &picture->margins;
    const uint32_t width = (uint32_t)picture->pixels->width - margins->left - margins->right;
    const uint32_t height = (uint32_t)picture->pixels->height - margins->top - margins->bottom;
    dlpc_margins cut = turn->transpose ? dlpc_read_aperture(file, height, width)
                                       : dlpc_read_aperture(file, width, height);
    if (turn->mirror_x)
        FFSWAP(uint32_t, cut.left, cut.right);
    if (turn->mirror_y)
        FFSWAP(uint32_t, cut.top, cut.bottom);
    if (turn->transpose)
        cut = (dlpc_margins){cut.top, cut.left, cut.bottom, cut.right};
    if (cut.left + cut.right < width && cut.top + cut.bottom < height)
        *margins = (dlpc_margins){margins->left + cut.left, margins->top + cut.top,
                                  margins->right + cut.right, margins->bottom + cut.bottom};
}

static bool is_box(AVIOContext *file, dlpc_file_span box, const char *type)
{
    return dlpc_next_box(file, &box, type).end;
}

/* Takes the first box, with its header, out of `list`. */
static dlpc_file_span take_box(AVIOContext *file, dlpc_file_span *list)
{
    const int64_t at = list->at;
    const int64_t end = dlpc_next_box(file, list, NULL).end;
    return (dlpc_file_span){end ? at : 0, end};
}

static uint32_t read_item(AVIOContext *file, bool long_items)
{
    return long_items ? avio_rb32(file) : avio_rb16(file);
}

/* Reads an ipma box as far as `item`. If that is there, it sets all of `properties` but the boxes.
 */
static void read_associations(dlpc_heif_properties *properties, dlpc_file_span box, uint32_t item,
                              uint16_t indices[UINT8_MAX])
{
    AVIOContext *file = properties->file;
    const bool long_items = avio_r8(file) > 0;
    const bool long_indices = avio_rb24(file) & 1;
    for (uint32_t left = avio_rb32(file); left && avio_tell(file) < box.end && !avio_feof(file);
         left--) {
        const uint32_t id = read_item(file, long_items);
        const int count = avio_r8(file);
        const int64_t at = avio_tell(file);
        for (int i = 0; i < count; i++) /* the top bit marks a property as essential */
            indices[i] = (uint16_t)(long_indices ? avio_rb16(file) & 0x7FFF
                                                 : (unsigned)avio_r8(file) & 0x7F);
        if (id == item) {
            *properties = (dlpc_heif_properties){
                .file = file, .list_at = at, .index_bytes = 1 + long_indices, .count = count};
            return;
        }
    }
}

static void read_item_properties(dlpc_heif_properties *properties, AVIOContext *file, uint32_t item)
{
    dlpc_file_span lists = dlpc_mp4_find_in_meta(file, "iprp");
    dlpc_file_span rest = lists;
    const dlpc_file_span all = dlpc_next_box(file, &rest, "ipco");
    uint16_t indices[UINT8_MAX] = {0}; /* they count from 1 */
    *properties = (dlpc_heif_properties){.file = file};
    while (!properties->count && lists.at < lists.end) {
        const dlpc_file_span box = dlpc_next_box(file, &lists, "ipma");
        if (box.end)
            read_associations(properties, box, item, indices);
    }
    rest = all;
    for (uint32_t index = 1; index <= INT16_MAX && rest.at < rest.end; index++) {
        const dlpc_file_span box = take_box(file, &rest);
        for (int i = 0; i < properties->count; i++)
            if (indices[i] == index)
                properties->boxes[i] = box;
    }
}

void dlpc_heif_still_properties(dlpc_heif_properties *colour, dlpc_heif_properties *alpha,
                                AVIOContext *file)
{
    const uint32_t primary =
        dlpc_mp4_find_in_meta(file, "pitm").end ? read_item(file, avio_rb32(file) >> 24) : 0;
    read_item_properties(colour, file, primary);
    dlpc_file_span references = dlpc_mp4_find_in_meta(file, "iref");
    const bool long_items = avio_r8(file);
    references.at += DLPC_MP4_VERSION_BYTES;
    while (dlpc_next_box(file, &references, "auxl").end) {
        const uint32_t item = read_item(file, long_items);
        bool of_primary = false;
        for (uint32_t left = avio_rb16(file); left && avio_tell(file) < references.at; left--)
            of_primary |= read_item(file, long_items) == primary;
        if (!of_primary)
            continue;
        read_item_properties(alpha, file, item);
        if (dlpc_heif_is_alpha(alpha))
            return;
    }
    *alpha = (dlpc_heif_properties){.file = file};
}

void dlpc_heif_track_properties(dlpc_heif_properties *properties, AVIOContext *file,
                                dlpc_file_span track)
{
    dlpc_file_span entry = dlpc_mp4_sample_entry(file, track);
    entry.at += DLPC_MP4_ENTRY_FIELDS_BYTES;
    *properties = (dlpc_heif_properties){.file = file};
    while (entry.at < entry.end && properties->count < UINT8_MAX)
        properties->boxes[properties->count++] = take_box(file, &entry);
}

bool dlpc_heif_is_alpha(const dlpc_heif_properties *properties)
{
    AVIOContext *file = properties->file;
    for (int i = 0; i < properties->count; i++) {
        const dlpc_file_span box = properties->boxes[i];
        if (is_box(file, box, "auxC") || is_box(file, box, "auxi"))
            return dlpc_mp4_names_alpha(file, box, "auxC") ||
                   dlpc_mp4_names_alpha(file, box, "auxi");
    }
    return true;
}

static bool is_transform(AVIOContext *file, dlpc_file_span box)
{
    return is_box(file, box, "clap") || is_box(file, box, "irot") || is_box(file, box, "imir");
}

bool dlpc_heif_apply_transforms(const dlpc_heif_properties *properties, dlpc_decoded *picture)
{
    AVIOContext *file = properties->file;
    bool any = false;
    for (int i = 0; i < properties->count; i++) {
        const dlpc_file_span box = properties->boxes[i];
        any |= is_transform(file, box);
        if (is_box(file, box, "clap")) {
            crop(file, picture);
        } else if (is_box(file, box, "irot")) {
            rotate(&picture->orientation, avio_r8(file) & 3);
        } else if (is_box(file, box, "imir")) {
            const bool left_to_right = avio_r8(file) & 1;
            picture->orientation.mirror_x ^= left_to_right;
            picture->orientation.mirror_y ^= !left_to_right;
        }
    }
    return any;
}

/* An index of 0 means no property. libheif stops its searches at one, so those go at the end. */
void dlpc_heif_cancel_transforms(const dlpc_heif_properties *properties, const dlpc_buffer *content)
{
    const size_t bytes = (size_t)properties->index_bytes;
    const size_t end = (size_t)properties->list_at + (size_t)properties->count * bytes;
    for (int i = properties->count - 1; i >= 0 && end <= content->bytes; i--)
        if (is_transform(properties->file, properties->boxes[i])) {
            const size_t at = (size_t)properties->list_at + (size_t)i * bytes;
            memmove(content->data + at, content->data + at + bytes, end - at - bytes);
            memset(content->data + end - bytes, 0, bytes);
        }
}

/* An encoder may pad the colour and the alpha by different amounts, so one pixel is allowed. */
static bool is_same_share(uint32_t margin, int side, uint32_t other_margin, int other_side)
{
    return fabs((double)other_margin * side / other_side - margin) <= 1;
}

bool dlpc_heif_alpha_fits(const dlpc_heif_properties *alpha, const dlpc_decoded *picture)
{
    AVFrame size = {0};
    for (int i = 0; i < alpha->count; i++)
        if (is_box(alpha->file, alpha->boxes[i], "ispe")) {
            avio_skip(alpha->file, DLPC_MP4_VERSION_BYTES);
            size.width = (int)(avio_rb32(alpha->file) & INT32_MAX);
            size.height = (int)(avio_rb32(alpha->file) & INT32_MAX);
        }
    const int width = picture->pixels->width;
    const int height = picture->pixels->height;
    if (!size.width || !size.height)
        size = (AVFrame){.width = width, .height = height};
    dlpc_decoded mask = {.pixels = &size};
    /* Older versions of libavif gave only the colour the transforms that it meant for both. */
    if (!dlpc_heif_apply_transforms(alpha, &mask) && size.width == width && size.height == height)
        return true;
    const dlpc_margins *own = &picture->margins;
    return !memcmp(&mask.orientation, &picture->orientation, sizeof mask.orientation) &&
           is_same_share(own->left, width, mask.margins.left, size.width) &&
           is_same_share(own->right, width, mask.margins.right, size.width) &&
           is_same_share(own->top, height, mask.margins.top, size.height) &&
           is_same_share(own->bottom, height, mask.margins.bottom, size.height);
}

bool dlpc_heif_read_tags(const dlpc_heif_properties *properties, dlpc_heif_tags *tags)
{
    AVIOContext *file = properties->file;
    for (int i = 0; i < properties->count; i++)
        if (is_box(file, properties->boxes[i], "colr") &&
            avio_rb32(file) == MKBETAG('n', 'c', 'l', 'x')) {
            tags->primaries = avio_rb16(file);
            tags->transfer = avio_rb16(file);
            tags->matrix = avio_rb16(file);
            tags->full_range = avio_r8(file) >> 7;
            return true;
        }
    return false;
}
