/* What no single value shows. Each rule returns what is wrong, or NULL. */
#include "base/geometry.h"
#include "config/layer.h"

#include <math.h>

static const char *array_fault(const dlpc_draft *draft)
{
    const dlpc_array *array = &draft->settings.part.array;
    return (!array->columns && dlpc_layer_get(&draft->origins, "columns")->value) ||
                   (!array->rows && dlpc_layer_get(&draft->origins, "rows")->value)
               ? "the array needs a size; give numbers for columns and rows"
               : NULL;
}

static const char *crop_fault(const dlpc_draft *draft)
{
    const uint32_t *crop = draft->settings.picture.crop;
    const bool used = crop[0] || crop[1] || crop[2] || crop[3];
    return used && !(crop[2] && crop[3])
               ? "the width or height is 0; write the left edge, top edge, width and height"
               : NULL;
}

static const char *corners_fault(const dlpc_draft *draft)
{
    const double *at = draft->settings.picture.corners;
    bool used = false;
    bool convex = true;
    for (size_t a = 0; a < 8; a += 2) {
        const size_t b = (a + 2) % 8;
        const size_t c = (a + 4) % 8;
        const double turn =
            (at[b] - at[a]) * (at[c + 1] - at[b + 1]) - (at[b + 1] - at[a + 1]) * (at[c] - at[b]);
        used = used || at[a] != 0 || at[a + 1] != 0;
        convex = convex && turn > 1e-4;
    }
    return used && !convex
               ? "these points do not go clockwise round a convex shape; give top left, "
                 "top right, bottom right, bottom left, as in 0.1,0,0.9,0,1,1,0,1"
               : NULL;
}

static const char *shift_fault(const dlpc_draft *draft)
{
    const dlpc_settings *settings = &draft->settings;
    return settings->pixel_shift && settings->part.shift[0] == 0 && settings->part.shift[1] == 0
               ? "this part has no actuator; turn it off, or give the preset a 'shift'"
               : NULL;
}

static const char *sector_fault(const dlpc_draft *draft)
{
    const uint32_t bytes = draft->settings.flash.sector_bytes;
    return bytes & (bytes - 1) ? "not a power of two; use a size such as 4KiB or 64KiB" : NULL;
}

static const char *chromaticity_fault(const dlpc_draft *draft)
{
    const double(*xy)[2] = draft->settings.leds.xy;
    const int measured = (xy[0][1] > 0) + (xy[1][1] > 0) + (xy[2][1] > 0);
    return measured % 3 ? "an LED is missing; give all of red-xy, green-xy and blue-xy" : NULL;
}

static const char *stock_fault(const dlpc_draft *draft)
{
    const dlpc_stock_settings *stock = &draft->settings.stock;
    double sum = 0;
    for (size_t i = 0; i < DLPC_STOCK_PLANES; i++)
        sum += stock->weight[i];
    return stock->learned != (sum > 0)
               ? "plane-leds and plane-weights go together; 'dlpc-pack learn' writes both"
               : NULL;
}

/* The fault is laid on the first of the rule's keys that was given. */
static const struct {
    const char *(*fault)(const dlpc_draft *draft);
    const char *keys[4];
} rules[] = {
    {array_fault, {"columns", "rows"}},
    {crop_fault, {"crop"}},
    {corners_fault, {"corners"}},
    {shift_fault, {"pixel-shift"}},
    {sector_fault, {"sector-size"}},
    {chromaticity_fault, {"red-xy", "green-xy", "blue-xy"}},
    {stock_fault, {"plane-leds", "plane-weights"}},
};

dlpc_status dlpc_draft_finish(const dlpc_draft *draft, dlpc_settings *settings, dlpc_error *error)
{
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        const char *fault = rules[i].fault(draft);
        if (!fault)
            continue;
        const char *const *key = rules[i].keys;
        while (key[1] && !dlpc_layer_get(&draft->origins, *key)->value)
            key++;
        dlpc_error_set(error, DLPC_BAD_USAGE, "%s", fault);
        return dlpc_blamed(dlpc_layer_get(&draft->origins, *key), *key, error);
    }
    *settings = draft->settings;
    dlpc_part *part = &settings->part;
    if (!part->picture_width && part->array.columns)
        part->picture_width = (uint32_t)lround(dlpc_array_width(&part->array));
    if (!part->picture_height && part->array.rows)
        part->picture_height = (uint32_t)lround(dlpc_array_height(&part->array));
    return DLPC_OK;
}
