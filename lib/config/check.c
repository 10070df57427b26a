/* Rules that concern several settings at once. Each rule returns what is wrong, or NULL. */
#include "base/error.h"
#include "base/geometry.h"
#include "base/ground.h"
#include "config/layer.h"
#include "config/preset.h"
#include "formats/stock/plane.h"

#include <math.h>
#include <string.h>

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

static const char *mount_fault(const dlpc_draft *draft)
{
    const dlpc_mount *mount = &draft->settings.mount;
    const bool used = mount->height_m > 0 || mount->tilt_deg != 0 || mount->roll_deg != 0 ||
                      mount->throw_ratio > 0 || mount->lens_offset != 0 ||
                      draft->settings.picture.ground_width_m > 0 ||
                      draft->settings.ground_at.given || draft->settings.ground_turn_deg != 0;
    return used && !(mount->height_m > 0 && mount->throw_ratio > 0)
               ? "the mount is incomplete; give both mount-height and throw-ratio"
               : NULL;
}

static const char *horizon_fault(const dlpc_draft *draft)
{
    if (!dlpc_has_mount(&draft->settings) || !draft->settings.part.array.columns)
        return NULL;
    const dlpc_beam beam = dlpc_beam_of(&draft->settings);
    return dlpc_beam_reaches_horizon(&beam)
               ? "the beam reaches the horizon, so a part of it never lands; lower mount-tilt, "
                 "which counts from straight down, or use a longer throw-ratio"
               : NULL;
}

static const char *placing_fault(const dlpc_draft *draft)
{
    return dlpc_has_corners(&draft->settings) && draft->settings.mount.height_m > 0
               ? "the mount already places the picture; remove either the corners or the mount"
               : NULL;
}

static const char *palette_fault(const dlpc_draft *draft)
{
    return draft->settings.mono && draft->settings.palette.mode == DLPC_PALETTE_NAMED
               ? "mono has one LED, which cannot mix colours; remove either the palette or mono"
               : NULL;
}

static const char *dither_fault(const dlpc_draft *draft)
{
    return draft->settings.profile == DLPC_PROFILE_VIDEO &&
                   draft->settings.dither != DLPC_DITHER_ORDERED
               ? "it does not apply to the video profile, where the controller dithers, and always "
                 "in an ordered pattern; leave it out"
               : NULL;
}

static const char *latency_fault(const dlpc_draft *draft)
{
    const dlpc_settings *settings = &draft->settings;
    return settings->profile == DLPC_PROFILE_STORE && settings->controller.decoder_hz &&
                   settings->controller.memory_latency_clocks > DLPC_USUAL_MEMORY_LATENCY
               ? "the store profile is proven only for a memory that answers within 30 clocks; "
                 "use the video or the stream profile"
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
    uint32_t weights = DLPC_STOCK_MAX_PLANES;
    while (weights > 0 && !(dlpc_stock_weight(stock, weights - 1) > 0))
        weights--;
    if (stock->learned != (weights > 0))
        return "plane-leds and plane-weights go together; 'dlpc-pack learn' writes both";
    if (!stock->learned || weights == dlpc_stock_plane_count(stock))
        return NULL;
    return weights > dlpc_stock_plane_count(stock)
               ? "there are more plane-weights than plane-leds; give one of each for every plane"
               : "there are fewer plane-weights than plane-leds; give one of each for every plane";
}

static const char *line_fault(const dlpc_draft *draft)
{
    const dlpc_array *array = &draft->settings.part.array;
    const dlpc_stock_geometry geometry = dlpc_stock_geometry_of(&draft->settings);
    if (geometry.pad_before + array->rows > geometry.line_bits)
        return "a line is too short for pad-before and the part's rows; use the values and the "
               "part that 'dlpc-pack learn' wrote";
    return array->columns * geometry.line_bits % DLPC_STOCK_WORD_BITS
               ? "such lines do not make a plane of whole 64-bit words; use the value that "
                 "'dlpc-pack learn' wrote"
               : NULL;
}

/* The error names the first of the rule's keys that the user gave. */
static const struct {
    const char *(*fault)(const dlpc_draft *draft);
    const char *keys[9];
} rules[] = {
    {array_fault, {"columns", "rows"}},
    {crop_fault, {"crop"}},
    {corners_fault, {"corners"}},
    {mount_fault,
     {"mount-height", "throw-ratio", "mount-tilt", "mount-roll", "lens-offset", "ground-width",
      "ground-at", "ground-turn"}},
    {horizon_fault, {"mount-tilt", "throw-ratio"}},
    {placing_fault, {"corners"}},
    {palette_fault, {"palette"}},
    {dither_fault, {"dither"}},
    {latency_fault, {"memory-latency", "profile"}},
    {shift_fault, {"pixel-shift"}},
    {sector_fault, {"sector-size"}},
    {chromaticity_fault, {"red-xy", "green-xy", "blue-xy"}},
    {stock_fault, {"plane-leds", "plane-weights"}},
    {line_fault, {"line-bits", "pad-before"}},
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
    dlpc_complete_thermal_limits(settings);
    return DLPC_OK;
}

/* Fields that the table's printing relies on, or does not show. */
static const char *struct_fault(const dlpc_settings *settings)
{
    const dlpc_part *part = &settings->part;
    if (!part->array.columns || !part->array.rows)
        return "the array has no size; start from dlpc_settings_for_part()";
    if (!memchr(part->name, 0, sizeof part->name) ||
        !memchr(part->description, 0, sizeof part->description) ||
        !memchr(settings->then, 0, sizeof settings->then))
        return "a text does not end; shorten it";
    if (settings->thermal.derating_points > DLPC_MAX_DERATING_POINTS ||
        settings->palette.count > DLPC_MAX_PALETTE_COLORS ||
        settings->stock.planes > DLPC_STOCK_MAX_PLANES)
        return "a count is larger than its array; lower it";
    for (uint32_t i = 0; i < DLPC_STOCK_MAX_PLANES; i++)
        if ((uint32_t)dlpc_stock_led(&settings->stock, i) > DLPC_LED_WHITE)
            return "a stock plane's LED is unknown; use a dlpc_led";
    for (size_t i = 0; i < 3; i++)
        if (!(settings->leds.duty[i] > 0 && settings->leds.duty[i] <= 100))
            return "an LED's duty is out of range; use percentages that add up to 100";
    return NULL;
}

/* Each field is printed and read back, so it meets the same checks as one from a file. */
dlpc_status dlpc_settings_check(const dlpc_settings *settings, dlpc_error *error)
{
    if (struct_fault(settings))
        return dlpc_fail(error, DLPC_BAD_USAGE, "settings: %s", struct_fault(settings));
    dlpc_draft draft = {.settings = *settings};
    if (settings->mono)
        draft.settings.bits[1] = draft.settings.bits[2] = settings->bits[0];
    dlpc_settings scratch = draft.settings;
    char text[DLPC_VALUE_TEXT_BYTES];
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_setting *row = dlpc_setting_of(dlpc_key_at(i));
        if (dlpc_settings_text(&draft.settings, &row->key, text) &&
            row->kind->parse(row, text, &scratch, error) != DLPC_OK)
            return dlpc_blamed(&draft.origins.keys[i], row->key.name, error);
    }
    return dlpc_draft_finish(&draft, &scratch, error);
}
