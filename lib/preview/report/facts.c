#include "preview/report/report.h"

#include "base/error.h"
#include "base/paths.h"
#include "dlpc/content.h"
#include "dlpc/ground.h"
#include "dlpc/look.h"
#include "dlpc/needs.h"
#include "dlpc/version.h"
#include "preview/render/duty_picture.h"
#include "preview/render/runs.h"
#include "sequence/leds.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* JSON holds UTF-8 only, and a file's name may be any bytes. */
static json_t *text(const char *bytes)
{
    json_t *value = json_string(bytes);
    char *plain = value ? NULL : strdup(bytes);
    if (!plain)
        return value;
    for (char *at = plain; *at; at++)
        if ((uint8_t)*at >= 0x80)
            *at = '?';
    value = json_string(plain);
    free(plain);
    return value;
}

static json_t *list_of(const dlpc_image *image, uint32_t count,
                       json_t *(*item)(const dlpc_image *image, uint32_t index))
{
    json_t *list = json_array();
    for (uint32_t i = 0; list && i < count; i++) {
        if (json_array_append_new(list, item(image, i)) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

/* Null where the number is not finite. */
static json_t *number(double value)
{
    json_t *real = json_real(value);
    return real ? real : json_null();
}

/* Takes both, and gives NULL if either is. */
static json_t *merged(json_t *object, json_t *more)
{
    if (json_object_update_new(object, more) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *edge_facts(const dlpc_ground_edge *edge)
{
    return json_pack("{s[oo] so}", "mirrorMm", number(edge->mirror_width_mm),
                     number(edge->mirror_length_mm), "luxPerLumen", number(edge->lux_per_lumen));
}

static json_t *ground_facts(const dlpc_image_info *info, uint32_t index)
{
    dlpc_ground ground;
    if (!dlpc_clip_ground(info, index, &ground))
        return json_null();
    return json_pack("{sb so so so so so}", "white", ground.white, "widthM", number(ground.width_m),
                     "lengthM", number(ground.length_m), "nearM", number(ground.near_m), "near",
                     edge_facts(&ground.near_edge), "far", edge_facts(&ground.far_edge));
}

static json_t *palette_facts(const dlpc_palette *palette)
{
    json_t *list = json_array();
    for (uint32_t i = 0; i < palette->count; i++) {
        const uint8_t *code = palette->colors[i];
        json_array_append_new(list, json_sprintf("#%02X%02X%02X", code[0], code[1], code[2]));
    }
    return list;
}

/* What the page's notes on a clip are made from. */
static json_t *note_facts(const dlpc_image *image, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_clip_info *clip = &info->clips[index];
    const dlpc_look look = dlpc_look_of(&clip->settings, clip->quality);
    return json_pack("{so ss sb so so si si ss}", "ground", ground_facts(info, index), "look",
                     look.words, "coarse", look.coarse, "palette", palette_facts(&clip->palette),
                     "lightGain", number(clip->light_gain), "repeat", (int)clip->repeat, "then",
                     clip->repeat ? (int)clip->then : -1, "sha256",
                     dlpc_image_content(image)->clips[index].text);
}

static json_t *clip_facts(const dlpc_image *image, uint32_t index)
{
    const dlpc_clip_info *clip = &dlpc_image_describe(image)->clips[index];
    json_t *facts = json_pack(
        "{so sI sI sI so si sb sb so so s[oo]}", "name", text(clip->name), "address",
        (json_int_t)clip->address, "bytes", (json_int_t)clip->bytes, "frames",
        (json_int_t)clip->frames, "fps", number(clip->fps), "sequence",
        dlpc_sequence_of_clip(image, index) ? (int)clip->sequence : -1, "loop", clip->loop,
        "erased", clip->erased || !clip->frames, "quality", number(clip->quality), "restS",
        clip->rest_planes ? number(clip->rest_s) : json_null(), "restDuty",
        number(clip->rest_duty.min), number(clip->rest_duty.max));
    return merged(facts, note_facts(image, index));
}

static json_t *region_facts(const dlpc_image *image, uint32_t index)
{
    const dlpc_region *region = &dlpc_image_describe(image)->regions[index];
    return json_pack("{so sI sI}", "name", text(region->name), "address",
                     (json_int_t)region->address, "bytes", (json_int_t)region->bytes);
}

static json_t *metadata_facts(const dlpc_image *image, uint32_t index)
{
    const dlpc_metadata *entry = &dlpc_image_describe(image)->metadata[index];
    return json_pack("[oo]", text(entry->key), text(entry->value));
}

static json_t *duty_colour(const dlpc_image *image, uint32_t step)
{
    (void)image;
    uint8_t rgb[3];
    dlpc_duty_colour(step, rgb);
    return json_pack("[iii]", rgb[0], rgb[1], rgb[2]);
}

static json_t *part_facts(const dlpc_part *part)
{
    const dlpc_array *array = &part->array;
    return json_pack("{so si si sb sb si si s[oo] sI sI}", "name", text(part->name), "columns",
                     (int)array->columns, "rows", (int)array->rows, "diamond",
                     array->grid == DLPC_GRID_DIAMOND, "oddRowsLeft", array->odd_rows_left, "width",
                     (int)part->picture_width, "height", (int)part->picture_height, "shift",
                     number(part->shift[0]), number(part->shift[1]), "loadNs",
                     (json_int_t)part->load_ns, "settleNs", (json_int_t)part->settle_ns);
}

static json_t *matrix_row(const double row[3])
{
    return json_pack("[ooo]", number(row[0]), number(row[1]), number(row[2]));
}

static json_t *needs_facts(const dlpc_image *image)
{
    const dlpc_needs needs = dlpc_image_needs(image);
    return json_pack("{ss ss sb}", "flash", needs.flash, "interface", needs.interface,
                     "idealDecoder", needs.ideal_decoder);
}

/* The file's name goes in without its folder, as the report is for sending to others. */
static json_t *image_facts(const dlpc_image *image, const dlpc_led_plan *leds)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    return json_pack(
        "{so ss sb so ss so s[ooo] sI sI sI si so ss so so so so so}", "file",
        text(dlpc_last_name(dlpc_image_path(image))), "tool", DLPC_VERSION, "stock",
        info->target == DLPC_TARGET_STOCK, "format", text(info->format_version), "profile",
        info->settings.profile == DLPC_PROFILE_STORE ? "store" : "stream", "part",
        part_facts(&info->settings.part), "toSrgb", matrix_row(leds->to_srgb[0]),
        matrix_row(leds->to_srgb[1]), matrix_row(leds->to_srgb[2]), "flashBytes",
        (json_int_t)info->settings.flash.bytes, "imageBytes", (json_int_t)info->image_bytes,
        "fpgaBytes", (json_int_t)info->fpga_bytes, "autoplay", (int)info->autoplay, "lumens",
        number(info->settings.thermal.lumens), "contentSha256",
        dlpc_image_content(image)->whole.text, "needs", needs_facts(image), "clips",
        list_of(image, info->clip_count, clip_facts), "regions",
        list_of(image, info->region_count, region_facts), "metadata",
        list_of(image, info->metadata_count, metadata_facts), "heat",
        list_of(image, DLPC_DUTY_STEPS + 1, duty_colour));
}

/* Without "<", no text can end the script element or open a comment in it. */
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
    json_t *facts = image_facts(image, &leds);
    const bool written = facts && json_dump_callback(facts, write_escaped, page,
                                                     JSON_COMPACT | JSON_REAL_PRECISION(9)) == 0;
    json_decref(facts);
    return written ? DLPC_OK : dlpc_out_of_memory(error);
}
