/* The page reads the same facts as `inspect --json` prints, and a few that only it needs. */
#include "preview/report/report.h"

#include "base/error.h"
#include "base/paths.h"
#include "dlpc/ground.h"
#include "dlpc/json.h"
#include "dlpc/look.h"
#include "dlpc/needs.h"
#include "dlpc/version.h"
#include "preview/render/duty_picture.h"
#include "sequence/leds.h"

#include <jansson.h>

/* The page finds a clip by its number, so `then` and `autoplay` become numbers, or -1. */
static json_t *clip_json(const dlpc_image *image, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_clip_info *clip = &info->clips[index];
    dlpc_ground ground;
    return dlpc_json_merged(dlpc_clip_json(image, index, info->settings.thermal.lumens),
                            json_pack("{si sb sb sb}", "then", clip->repeat ? (int)clip->then : -1,
                                      "erased", clip->erased || !clip->frames, "coarse",
                                      dlpc_look_of(&clip->settings, clip->quality).coarse,
                                      "luxOfWhite",
                                      dlpc_clip_ground(info, index, &ground) && ground.white));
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
static json_t *facts_json(const dlpc_image *image, const dlpc_led_plan *leds)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_needs needs = dlpc_image_needs(image);
    json_t *clips = json_array();
    for (uint32_t i = 0; i < info->clip_count; i++)
        clips = dlpc_json_appended(clips, clip_json(image, i));
    json_t *own =
        json_pack("{so ss sb so s[ooo] sI ss si so so so}", "file",
                  dlpc_json_text(dlpc_last_name(dlpc_image_path(image))), "tool", DLPC_VERSION,
                  "stock", info->target == DLPC_TARGET_STOCK, "geometry",
                  geometry_json(&info->settings.part), "toSrgb", row_json(leds->to_srgb[0]),
                  row_json(leds->to_srgb[1]), row_json(leds->to_srgb[2]), "flashBytes",
                  (json_int_t)info->settings.flash.bytes, "neededFlash", needs.flash, "autoplay",
                  (int)info->autoplay, "lumens", dlpc_json_number(info->settings.thermal.lumens),
                  "clips", clips, "heat", duty_colours_json());
    return dlpc_json_merged(dlpc_image_json(image), own);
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

dlpc_status dlpc_report_write_facts(const dlpc_image *image, FILE *page, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_led_plan leds = {0};
    if (info->sequence_count)
        DLPC_TRY(dlpc_led_plan_solve(&info->settings.leds, &leds, error));
    json_t *facts = facts_json(image, &leds);
    const bool written = facts && json_dump_callback(facts, write_escaped, page,
                                                     JSON_COMPACT | JSON_REAL_PRECISION(9)) == 0;
    json_decref(facts);
    return written ? DLPC_OK : dlpc_out_of_memory(error);
}
