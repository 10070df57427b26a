#include "targets/open/clip_text.h"

#include "config/number.h"
#include "config/recipe.h"
#include "dlpc/config.h"

#include <math.h>
#include <string.h>

#define PALETTE_LINE "resolved-palette="
#define ASPECT_LINE "picture-aspect="
/* It is left out where the quality alone gives the same grade. */
#define LOOK_LINE "look="

static const char *const grade_names[DLPC_GRADES] = {"smooth", "textured", "grainy", "shimmering",
                                                     "dotted"};

void dlpc_clip_text_write(const dlpc_settings *clip, const dlpc_settings *image,
                          const dlpc_color_result *colors, const dlpc_coded_clip *coded,
                          dlpc_buffer *text)
{
    dlpc_clip_recipe_write(clip, image, text);
    for (uint32_t i = 0; clip->palette.mode == DLPC_PALETTE_AUTO && i < colors->palette_count; i++)
        dlpc_buffer_printf(text, "%s#%02X%02X%02X%s", i ? "," : PALETTE_LINE, colors->palette[i][0],
                           colors->palette[i][1], colors->palette[i][2],
                           i + 1 == colors->palette_count ? "\n" : "");
    /* In whole numbers, so that no locale changes the decimal point. */
    const long long millionths = llround(coded->aspect * 1e6);
    if (clip->mount.height_m > 0 && millionths > 0)
        dlpc_buffer_printf(text, ASPECT_LINE "%lld.%06lld\n", millionths / 1000000,
                           millionths % 1000000);
    const double stored_quality = round(dlpc_coded_quality(coded) * 100) / 100;
    const dlpc_grade grade = dlpc_grade_of(clip, dlpc_coded_quality(coded), coded->grain);
    if (dlpc_look_of_grade(clip, grade).words != dlpc_look_of(clip, stored_quality).words)
        dlpc_buffer_printf(text, LOOK_LINE "%s\n", grade_names[grade]);
}

bool dlpc_find_line(const char *text, size_t bytes, const char *start,
                    char value[DLPC_VALUE_TEXT_BYTES])
{
    for (size_t at = 0, length = 0; at < bytes; at += length + 1) {
        const char *end = memchr(text + at, '\n', bytes - at);
        length = end ? (size_t)(end - text) - at : bytes - at;
        if (length >= strlen(start) && length < DLPC_VALUE_TEXT_BYTES &&
            memcmp(text + at, start, strlen(start)) == 0) {
            memcpy(value, text + at + strlen(start), length - strlen(start));
            value[length - strlen(start)] = '\0';
            return true;
        }
    }
    return false;
}

void dlpc_clip_text_read(dlpc_clip_info *clip, const char *text, size_t bytes)
{
    dlpc_error unused;
    dlpc_settings settings = clip->settings;
    if (dlpc_clip_recipe_read(&settings, text, bytes, &unused) != DLPC_OK)
        return;
    clip->settings = settings;
    clip->settings_known = true;
    char value[DLPC_VALUE_TEXT_BYTES];
    if (dlpc_find_line(text, bytes, PALETTE_LINE, value))
        dlpc_settings_apply(&settings, (const dlpc_option[]){{"palette", value}, {0}}, &unused);
    if (settings.palette.mode == DLPC_PALETTE_NAMED)
        clip->palette = settings.palette;
    double aspect = 0;
    if (dlpc_find_line(text, bytes, ASPECT_LINE, value) && dlpc_number_scan(value, &aspect) &&
        aspect > 0)
        clip->aspect = aspect;
    clip->look = dlpc_look_of(&settings, clip->quality);
    const bool judged = dlpc_find_line(text, bytes, LOOK_LINE, value);
    for (dlpc_grade grade = 0; judged && grade < DLPC_GRADES; grade++)
        if (strcmp(value, grade_names[grade]) == 0)
            clip->look = dlpc_look_of_grade(&settings, grade);
}
