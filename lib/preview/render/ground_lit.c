/* The ground that a clip ever lights, from the planes that the player decodes. */
#include "preview/render/ground_figures.h"

#include "base/error.h"
#include "base/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct span {
    double least;
    double most;
} span;

typedef struct lit_search {
    const dlpc_part *part;
    const dlpc_sequence *sequence;
    dlpc_beam beam;
    dlpc_area frame;
    uint8_t *ever_on; /* a plane for each position of the actuator */
    span across;      /* of the lit mirrors' centres on the ground */
    span along;
} lit_search;

/* An inverted slot shows the mirrors whose bits are 0. */
static void add_plane(uint8_t *restrict ever_on, const uint8_t *restrict bits, size_t bytes,
                      bool invert)
{
    const uint8_t flip = invert ? UINT8_MAX : 0;
    for (size_t i = 0; i < bytes; i++)
        ever_on[i] |= bits[i] ^ flip;
}

static void add_frame(const lit_search *self, const dlpc_planes *planes)
{
    const size_t bytes = dlpc_plane_bytes(&self->part->array);
    bool added[DLPC_MAX_PLANES][2][2] = {0}; /* a plane may have several slots */
    for (uint32_t i = 0; i < self->sequence->slot_count; i++) {
        const dlpc_slot *slot = &self->sequence->slots[i];
        if (slot->led == DLPC_LED_NONE || !slot->lit_ticks || slot->position > 1)
            continue;
        uint8_t *ever_on = self->ever_on + slot->position * bytes;
        if (slot->plane >= planes->count) {
            if (slot->invert)
                memset(ever_on, UINT8_MAX, bytes);
        } else if (!added[slot->plane][slot->position][slot->invert]) {
            added[slot->plane][slot->position][slot->invert] = true;
            add_plane(ever_on, planes->bits + slot->plane * bytes, bytes, slot->invert);
        }
    }
}

static void add_mirror(lit_search *self, uint32_t position, uint32_t column, uint32_t row)
{
    const dlpc_part *part = self->part;
    const dlpc_point at = dlpc_beam_to_ground(
        &self->beam,
        (dlpc_point){dlpc_mirror_x(&part->array, column, row) + position * part->shift[0],
                     dlpc_mirror_y(&part->array, row) + position * part->shift[1]});
    self->across = (span){fmin(self->across.least, at.x), fmax(self->across.most, at.x)};
    self->along = (span){fmin(self->along.least, at.y), fmax(self->along.most, at.y)};
}

static bool is_on(const uint8_t *bits, uint32_t column)
{
    return bits[column / 8] >> (7 - column % 8) & 1;
}

/* A row lands as a straight line, so only its first and last lit mirrors can be outermost. */
static void add_row(lit_search *self, uint32_t position, uint32_t row)
{
    const dlpc_array *array = &self->part->array;
    const uint8_t *bits =
        self->ever_on + position * dlpc_plane_bytes(array) + row * dlpc_row_bytes(array);
    uint32_t first = 0;
    while (first < array->columns && !is_on(bits, first))
        first += bits[first / 8] ? 1 : 8;
    if (first >= array->columns)
        return;
    uint32_t last = array->columns - 1;
    while (!is_on(bits, last))
        last--;
    add_mirror(self, position, first, row);
    add_mirror(self, position, last, row);
}

/* Light within a mirror of the frame's edge counts as reaching it. A line is one mirror thick. */
static span within_frame(span lit, span frame, double least_mirror_m, double most_mirror_m)
{
    const double short_m = fmax(least_mirror_m - (lit.most - lit.least), 0);
    return (span){lit.least < frame.least + least_mirror_m ? frame.least : lit.least - short_m / 2,
                  lit.most > frame.most - most_mirror_m ? frame.most : lit.most + short_m / 2};
}

/* Fills `lit` from the frames so far. Returns whether they light the frame to all of its edges. */
static bool measure(lit_search *self, dlpc_lit *lit)
{
    for (uint32_t position = 0; position < self->sequence->positions; position++)
        for (uint32_t row = 0; row < self->part->array.rows; row++)
            add_row(self, position, row);
    if (self->across.least > self->across.most)
        return false;
    const span sides = {self->frame.left_m, self->frame.left_m + self->frame.width_m};
    const span ends = {self->frame.near_m, self->frame.near_m + self->frame.length_m};
    const dlpc_point near = dlpc_beam_mirror_size(&self->beam, self->along.least);
    const dlpc_point far = dlpc_beam_mirror_size(&self->beam, self->along.most);
    const span x = within_frame(self->across, sides, near.x, near.x);
    const span y = within_frame(self->along, ends, near.y, far.y);
    *lit = (dlpc_lit){x.most - x.least, y.most - y.least, y.least, x.least};
    return x.least == sides.least && x.most == sides.most && y.least == ends.least &&
           y.most == ends.most;
}

/* Footage, the slowest to decode, lights its whole frame early. Looking after 1, 2, 4 and so on
 * frames finds that out at little cost to other clips. */
static dlpc_status search(lit_search *self, dlpc_image *image, uint32_t clip, dlpc_lit *lit,
                          dlpc_error *error)
{
    const uint32_t frames = dlpc_image_describe(image)->clips[clip].frames;
    dlpc_planes planes = {0};
    for (uint32_t frame = 0; frame < frames; frame++) {
        const uint32_t shown = planes.record;
        DLPC_TRY(dlpc_image_read_frame(image, clip, frame, &planes, error));
        if (frame == 0 || planes.record != shown)
            add_frame(self, &planes);
        const uint32_t done = frame + 1;
        if ((done == frames || (done & frame) == 0) && measure(self, lit))
            break;
    }
    return DLPC_OK;
}

dlpc_status dlpc_clip_lit(const dlpc_image *image, uint32_t clip, dlpc_lit *lit, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_rectangle frame;
    *lit = (dlpc_lit){0};
    if (!dlpc_clip_frame(info, clip, &frame))
        return DLPC_OK;
    lit_search self = {.part = &info->settings.part,
                       .sequence = &info->sequences[info->clips[clip].sequence],
                       .beam = dlpc_beam_of(&info->clips[clip].settings),
                       .frame = dlpc_rectangle_bounds(&frame),
                       .ever_on = calloc(2, dlpc_plane_bytes(&info->settings.part.array)),
                       .across = {INFINITY, -INFINITY},
                       .along = {INFINITY, -INFINITY}};
    if (!self.ever_on)
        return dlpc_out_of_memory(error);
    /* Reading changes only which frame the reader holds. */
    const dlpc_status status = search(&self, (dlpc_image *)image, clip, lit, error);
    free(self.ever_on);
    return status;
}
