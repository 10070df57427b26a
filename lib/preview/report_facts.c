#include "preview/report.h"

#include "base/error.h"
#include "dlpc/version.h"
#include "preview/heat.h"
#include "preview/runs.h"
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

static json_t *clip_facts(const dlpc_image *image, uint32_t index)
{
    const dlpc_clip_info *clip = &dlpc_image_describe(image)->clips[index];
    return json_pack("{so sI sI sI so si sb sb so so s[oo]}", "name", text(clip->name), "address",
                     (json_int_t)clip->address, "bytes", (json_int_t)clip->bytes, "frames",
                     (json_int_t)clip->frames, "fps", number(clip->fps), "sequence",
                     dlpc_sequence_of_clip(image, index) ? (int)clip->sequence : -1, "loop",
                     clip->loop, "erased", clip->erased || !clip->frames, "quality",
                     number(clip->quality), "restS",
                     clip->rest_planes ? number(clip->rest_s) : json_null(), "restDuty",
                     number(clip->rest_duty.min), number(clip->rest_duty.max));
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

static json_t *heat_colour(const dlpc_image *image, uint32_t step)
{
    (void)image;
    uint8_t rgb[3];
    dlpc_heat_colour(step, rgb);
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

/* The file's name goes in without its folder, as the report is for sending to others. */
static json_t *image_facts(const dlpc_image *image, const dlpc_led_plan *leds)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const char *path = dlpc_image_path(image);
    const char *slash = strrchr(path, '/');
    return json_pack(
        "{so ss sb so ss so s[ooo] sI sI sI si so so so so}", "file",
        text(slash ? slash + 1 : path), "tool", DLPC_VERSION, "stock",
        info->target == DLPC_TARGET_STOCK, "format", text(info->format_version), "profile",
        info->settings.profile == DLPC_PROFILE_STORE ? "store" : "stream", "part",
        part_facts(&info->settings.part), "toSrgb", matrix_row(leds->to_srgb[0]),
        matrix_row(leds->to_srgb[1]), matrix_row(leds->to_srgb[2]), "flashBytes",
        (json_int_t)info->settings.flash.bytes, "imageBytes", (json_int_t)info->image_bytes,
        "fpgaBytes", (json_int_t)info->fpga_bytes, "autoplay", (int)info->autoplay, "clips",
        list_of(image, info->clip_count, clip_facts), "regions",
        list_of(image, info->region_count, region_facts), "metadata",
        list_of(image, info->metadata_count, metadata_facts), "heat",
        list_of(image, DLPC_HEAT_STEPS + 1, heat_colour));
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
