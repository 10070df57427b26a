#include "source/still/heif_transform.h"

#include "source/video/boxes.h"

enum {
    VERSION_AND_FLAGS_BYTES = 4,
};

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

/* `index` counts from 1. */
static void apply_property(AVIOContext *file, dlpc_file_span properties, uint32_t index,
                           dlpc_decoded *picture)
{
    dlpc_file_span box = {0};
    for (; index && properties.at < properties.end; index--) {
        box.at = properties.at;
        box.end = dlpc_next_box(file, &properties, NULL).end;
    }
    if (index)
        return;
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

/* Reads an ipma box as far as `item`, and returns how many properties that has. */
static int read_associations(AVIOContext *file, dlpc_file_span box, uint32_t item,
                             uint16_t indices[UINT8_MAX])
{
    const bool long_items = avio_r8(file) > 0;
    const bool long_indices = avio_rb24(file) & 1;
    for (uint32_t left = avio_rb32(file); left && avio_tell(file) < box.end && !avio_feof(file);
         left--) {
        const uint32_t id = long_items ? avio_rb32(file) : avio_rb16(file);
        const int count = avio_r8(file);
        for (int i = 0; i < count; i++) /* the top bit marks a property as essential */
            indices[i] = (uint16_t)(long_indices ? avio_rb16(file) & 0x7FFF
                                                 : (unsigned)avio_r8(file) & 0x7F);
        if (id == item)
            return count;
    }
    return 0;
}

void dlpc_read_heif_transforms(AVIOContext *file, uint32_t item, dlpc_decoded *picture)
{
    dlpc_file_span whole = {0, avio_size(file)};
    dlpc_file_span meta = dlpc_next_box(file, &whole, "meta");
    meta.at += VERSION_AND_FLAGS_BYTES;
    dlpc_file_span lists = dlpc_next_box(file, &meta, "iprp");
    dlpc_file_span rest = lists;
    const dlpc_file_span properties = dlpc_next_box(file, &rest, "ipco");
    uint16_t indices[UINT8_MAX];
    int count = 0;
    while (!count && lists.at < lists.end) {
        const dlpc_file_span box = dlpc_next_box(file, &lists, "ipma");
        count = box.end ? read_associations(file, box, item, indices) : 0;
    }
    for (int i = 0; i < count; i++)
        apply_property(file, properties, indices[i], picture);
}
