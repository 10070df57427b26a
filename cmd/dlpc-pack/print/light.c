#include "print/light.h"

#include <math.h>
#include <string.h>

/* A gain nearer to 1 than this would print as 1.00. */
#define LEAST_GAIN_PRINTED 0.005

static phrase color_in_words(const uint8_t codes[3])
{
    phrase color;
    snprintf(color.text, sizeof color.text, "#%02X%02X%02X", codes[0], codes[1], codes[2]);
    return color;
}

/* The value to give to --palette. */
static phrase suggested_palette(const dlpc_color_result *colors)
{
    return colors->one_color ? color_in_words(colors->color) : (phrase){"auto"};
}

phrase palette_to_type(const dlpc_color_result *colors)
{
    phrase words = {"auto"};
    if (colors->one_color)
        snprintf(words.text, sizeof words.text, "'%.7s'", color_in_words(colors->color).text);
    return words;
}

phrase palette_in_words(const dlpc_palette *palette)
{
    phrase words = {""};
    for (uint32_t i = 0; i < palette->count; i++) {
        const size_t used = strlen(words.text);
        snprintf(words.text + used, sizeof words.text - used, "%s%.7s", i ? "," : "",
                 color_in_words(palette->colors[i]).text);
    }
    return words;
}

bool has_gain(const dlpc_clip_info *clip)
{
    return fabs(clip->light_gain - 1) >= LEAST_GAIN_PRINTED;
}

static void print_palette(const dlpc_clip_info *clip)
{
    const bool automatic = clip->settings_known && clip->settings.palette.mode == DLPC_PALETTE_AUTO;
    if (!automatic && !clip->palette.count)
        return;
    print_label("Palette");
    fputs(palette_in_words(&clip->palette).text, stdout);
    puts(!clip->palette.count ? "rgb; no smaller palette would keep the picture"
         : automatic          ? ", found in the clip"
                              : "");
}

static void print_gain(const dlpc_clip_info *clip)
{
    const bool boosted = clip->settings_known && clip->settings.boost;
    if (has_gain(clip)) {
        print_label("Light");
        printf("%.2f times the usual%s\n", clip->light_gain,
               clip->light_gain < 1 ? ", since its slots need more time" : "");
    } else if (boosted) {
        print_label("Light");
        puts("as usual; boost found no LED time to spare, here or in a clip that shares its gain");
    }
}

static void print_suggestions(const dlpc_color_result *colors)
{
    if (colors->boost_gain > 0) {
        print_label("Try");
        printf("--boost, for about %.1f times the light\n", colors->boost_gain);
    }
    if (colors->palette_gain > 0) {

        print_label("Try");
        printf("--palette %s, to make it about %.1f times smaller\n", palette_to_type(colors).text,
               colors->palette_gain);
    }
}

void print_light(const dlpc_clip_info *clip, const dlpc_clip_result *result)
{
    print_palette(clip);
    print_gain(clip);
    if (result)
        print_suggestions(&result->colors);
}

json_t *suggestions_json(const dlpc_color_result *colors)
{
    json_t *boost = colors->boost_gain > 0
                        ? json_pack("{so}", "light_gain", dlpc_json_rounded(colors->boost_gain, 2))
                        : json_null();
    json_t *palette = colors->palette_gain > 0
                          ? json_pack("{ss so}", "value", suggested_palette(colors).text,
                                      "times_smaller", dlpc_json_rounded(colors->palette_gain, 2))
                          : json_null();
    return json_pack("{so so}", "boost", boost, "palette", palette);
}
