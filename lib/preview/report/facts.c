/* The page reads the same facts as `inspect --json` prints, and a few that only it needs. */
#include "preview/report/report.h"

#include "base/error.h"
#include "base/ground.h"
#include "base/paths.h"
#include "dlpc/ground.h"
#include "dlpc/json.h"
#include "dlpc/needs.h"
#include "dlpc/version.h"
#include "preview/render/duty_picture.h"
#include "preview/render/light_scale.h"
#include "sequence/leds.h"

#include <jansson.h>

/* What white stands for in the clip's stored pictures, and its jump in light to the next. */
static json_t *light_json(const dlpc_image_info *info, uint32_t clip)
{
    const double lux_per_lumen =
        dlpc_has_mount(&info->settings) ? dlpc_clip_light_of(info, clip, true).white : 0;
    return json_pack("{so so so}", "gain",
                     dlpc_json_number(dlpc_clip_light_of(info, clip, false).white), "luxPerLumen",
                     dlpc_json_number(lux_per_lumen), "jump",
                     dlpc_json_number(dlpc_light_jump(info, clip)));
}

/* The page finds a clip by its number, so `then` and `autoplay` become numbers, or -1. */
static json_t *clip_json(const dlpc_image *image, uint32_t index, double lumens)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_clip_info *clip = &info->clips[index];
    dlpc_ground ground;
    json_t *own = json_pack("{si sb sb sb si}", "then", clip->repeat ? (int)clip->then : -1,
                            "erased", clip->erased || !clip->frames, "coarse", clip->look.coarse,
                            "luxOfWhite", dlpc_clip_ground(info, index, &ground) && ground.white,
                            "flip", (int)clip->settings.picture.flip);
    return dlpc_json_merged(dlpc_json_merged(dlpc_clip_json(image, index, lumens), own),
                            light_json(info, index));
}

static json_t *geometry_json(const dlpc_part *part)
{
    return json_pack("{sb sb si si s[oo]}", "diamond", part->array.grid == DLPC_GRID_DIAMOND,
                     "oddRowsLeft", part->array.odd_rows_left, "width", (int)part->picture_width,
                     "height", (int)part->picture_height, "shift", dlpc_json_number(part->shift[0]),
                     dlpc_json_number(part->shift[1]));
}

static json_t *row_json(const double row[3])
{
    return json_pack("[ooo]", dlpc_json_number(row[0]), dlpc_json_number(row[1]),
                     dlpc_json_number(row[2]));
}

/* The homography from the ground in metres to the array in pitches, as a 3 x 3 matrix. A place on
 * the array times its depth is linear in the place on the ground, so three places give it. */
static json_t *ground_to_array_json(const dlpc_beam *beam)
{
    const double near_m = dlpc_beam_bounds(beam).near_m;
    const dlpc_point places[3] = {{1, near_m}, {0, near_m + 1}, {0, near_m}};
    double rows[3][3];
    for (size_t i = 0; i < 3; i++) {
        const dlpc_point array = dlpc_beam_to_array(beam, places[i]);
        rows[2][i] = dlpc_beam_depth_m(beam, places[i].y);
        rows[0][i] = array.x * rows[2][i];
        rows[1][i] = array.y * rows[2][i];
    }
    for (size_t i = 0; i < 3; i++) {
        rows[i][0] -= rows[i][2];
        rows[i][1] -= rows[i][2];
        rows[i][2] -= rows[i][1] * near_m;
    }
    return json_pack("[ooo]", row_json(rows[0]), row_json(rows[1]), row_json(rows[2]));
}

static json_t *mount_json(const dlpc_settings *settings)
{
    json_t *flip = json_pack("{si}", "mountFlip", (int)settings->mount.flip);
    if (!dlpc_has_mount(settings))
        return flip;
    const dlpc_beam beam = dlpc_beam_of(settings);
    return dlpc_json_merged(flip, json_pack("{so}", "groundToArray", ground_to_array_json(&beam)));
}

static json_t *duty_colours_json(void)
{
    json_t *colours = json_array();
    for (uint32_t step = 0; step <= DLPC_DUTY_STEPS; step++) {
        uint8_t rgb[3];
        dlpc_duty_colour(step, rgb);
        colours = dlpc_json_appended(colours, json_pack("[iii]", rgb[0], rgb[1], rgb[2]));
    }
    return colours;
}

/* The file's name goes in without its folder, because the report is for sending to others. */
static json_t *facts_json(const dlpc_image *image, const dlpc_report_light *light,
                          const dlpc_led_plan *leds)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_needs needs = dlpc_image_needs(image);
    json_t *clips = json_array();
    for (uint32_t i = 0; i < info->clip_count; i++)
        clips = dlpc_json_appended(clips, clip_json(image, i, light->lumens));
    json_t *own = json_pack(
        "{so ss sb so s[ooo] sI ss si so so so so so}", "file",
        dlpc_json_text(dlpc_last_name(dlpc_image_path(image))), "tool", DLPC_VERSION, "stock",
        info->target == DLPC_TARGET_STOCK, "geometry", geometry_json(&info->settings.part),
        "toSrgb", row_json(leds->to_srgb[0]), row_json(leds->to_srgb[1]),
        row_json(leds->to_srgb[2]), "flashBytes", (json_int_t)info->settings.flash.bytes,
        "neededFlash", needs.flash, "autoplay", (int)info->autoplay, "lumens",
        dlpc_json_number(light->lumens), "ambientLux", dlpc_json_number(light->ambient_lux),
        "brightestLux", dlpc_json_number(light->brightest_lux), "clips", clips, "heat",
        duty_colours_json());
    return dlpc_json_merged(
        dlpc_json_merged(dlpc_image_json(image), own),
        dlpc_json_merged(dlpc_calibration_json(image), mount_json(&info->settings)));
}

/* With "<" escaped, no text can end the script element or open a comment in it. */
static int write_escaped(const char *json, size_t bytes, void *page)
{
    for (size_t i = 0; i < bytes; i++) {
        if (json[i] == '<')
            fputs("\\u003c", page);
        else
            fputc(json[i], page);
    }
    return 0;
}

dlpc_status dlpc_report_write_facts(const dlpc_image *image, const dlpc_report_light *light,
                                    FILE *page, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_led_plan leds = {0};
    if (info->sequence_count)
        DLPC_TRY(dlpc_led_plan_solve(&info->settings.leds, &leds, error));
    json_t *facts = facts_json(image, light, &leds);
    const bool written = facts && json_dump_callback(facts, write_escaped, page,
                                                     JSON_COMPACT | JSON_REAL_PRECISION(9)) == 0;
    json_decref(facts);
    return written ? DLPC_OK : dlpc_out_of_memory(error);
}
