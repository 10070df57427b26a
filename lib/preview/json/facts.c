/* What an image says of itself and of its clips. docs/reference.md lists the keys. */
#include "preview/json/facts.h"

#include "dlpc/config.h"
#include "dlpc/content.h"
#include "dlpc/ground.h"
#include "dlpc/needs.h"
#include "dlpc/target.h"

#include <jansson.h>
#include <math.h>

static json_t *clip_name_json(const dlpc_image_info *info, int32_t clip)
{
    return dlpc_json_text(clip < 0 ? NULL : info->clips[clip].name);
}

static json_t *duty_json(dlpc_duty_range duty)
{
    return json_pack("{so so}", "min", dlpc_json_rounded(duty.min, 2), "max",
                     dlpc_json_rounded(duty.max, 2));
}

static json_t *rest_json(const dlpc_clip_info *clip)
{
    if (!clip->rest_planes)
        return json_null();
    return json_pack("{so so}", "seconds", dlpc_json_number(clip->rest_s), "duty",
                     duty_json(clip->rest_duty));
}

static json_t *palette_json(const dlpc_palette *palette)
{
    json_t *colors = palette->count ? json_array() : json_null();
    for (uint32_t i = 0; i < palette->count; i++) {
        const uint8_t *rgb = palette->colors[i];
        colors = dlpc_json_appended(colors, json_sprintf("#%02X%02X%02X", rgb[0], rgb[1], rgb[2]));
    }
    return colors;
}

static json_t *mirror_json(const dlpc_ground_edge *edge)
{
    return json_pack("[oo]", dlpc_json_rounded(edge->mirror_width_mm, 3),
                     dlpc_json_rounded(edge->mirror_length_mm, 3));
}

static json_t *lux_json(const dlpc_ground_edge *edge, double lumens)
{
    return dlpc_json_rounded(lumens > 0 ? edge->lux_per_lumen * lumens : NAN, 2);
}

static json_t *box_json(dlpc_lit box)
{
    return json_pack("{so so so so}", "width_m", dlpc_json_rounded(box.width_m, 4), "length_m",
                     dlpc_json_rounded(box.length_m, 4), "near_m", dlpc_json_rounded(box.near_m, 4),
                     "left_m", dlpc_json_rounded(box.left_m, 4));
}

/* An object to merge, since the key is left out for a clip that is too damaged to decode. */
static json_t *lit_json(const dlpc_image *image, uint32_t clip)
{
    dlpc_lit lit;
    dlpc_error unused; /* `verify` names the damage, and the other facts still hold */
    if (dlpc_clip_lit(image, clip, &lit, &unused) != DLPC_OK)
        return json_object();
    return json_pack("{so}", "lit", lit.width_m > 0 ? box_json(lit) : json_null());
}

/* Without a mount the key is left out, so this is an object to merge into the clip's. */
static json_t *ground_json(const dlpc_image *image, uint32_t clip, double lumens)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_ground ground;
    if (!dlpc_clip_ground(info, clip, &ground))
        return json_object();
    json_t *frame =
        box_json((dlpc_lit){ground.width_m, ground.length_m, ground.near_m, ground.left_m});
    json_t *more = json_pack(
        "{so so so so so so}", "mirror_near_mm", mirror_json(&ground.near_edge), "mirror_far_mm",
        mirror_json(&ground.far_edge), "lux_near", lux_json(&ground.near_edge, lumens), "lux_far",
        lux_json(&ground.far_edge, lumens), "picture_width_m",
        dlpc_json_rounded(dlpc_clip_picture_size(info, clip).width_m, 4), "turn_deg",
        dlpc_json_number(info->clips[clip].settings.ground_turn_deg));
    json_t *lit = lit_json(image, clip);
    return json_pack("{so}", "ground", dlpc_json_merged(dlpc_json_merged(frame, more), lit));
}

json_t *dlpc_clip_json(const dlpc_image *image, uint32_t index, double lumens)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_clip_info *clip = &info->clips[index];
    const bool recorded = dlpc_target_capabilities(info->target)->records_settings;
    json_t *stored = json_pack(
        "{so sI sI sI so so so so sb}", "name", dlpc_json_text(clip->name), "address",
        (json_int_t)clip->address, "bytes", (json_int_t)clip->bytes, "frames",
        (json_int_t)clip->frames, "fps", dlpc_json_number(clip->fps), "sequence",
        info->sequence_count ? json_integer(clip->sequence) : json_null(), "duty",
        info->sequence_count && !clip->erased ? duty_json(clip->duty) : json_null(), "seconds",
        dlpc_json_number(clip->fps > 0 ? clip->frames / clip->fps : 0), "loop", clip->loop);
    json_t *shown = json_pack(
        "{so so ss ss? so so so so}", "quality", dlpc_json_number(recorded ? clip->quality : NAN),
        "rest", rest_json(clip), "content_sha256", dlpc_image_content(image)->clips[index].text,
        "look", clip->look.words, "repeat", clip->repeat ? json_integer(clip->repeat) : json_null(),
        "then", clip_name_json(info, clip->then), "light_gain",
        dlpc_json_rounded(clip->light_gain, 3), "palette", palette_json(&clip->palette));
    return dlpc_json_merged(dlpc_json_merged(stored, shown), ground_json(image, index, lumens));
}

json_t *dlpc_metadata_json(const dlpc_image_info *info)
{
    json_t *object = json_object();
    for (uint32_t i = 0; i < info->metadata_count; i++) {
        json_t *key = dlpc_json_text(info->metadata[i].key);
        object = dlpc_json_merged(object, json_pack("{so}", json_string_value(key),
                                                    dlpc_json_text(info->metadata[i].value)));
        json_decref(key);
    }
    return object;
}

static json_t *needs_json(const dlpc_image *image)
{
    const dlpc_needs needs = dlpc_image_needs(image);
    const bool timed = needs.read_bytes_per_s != 0;
    return json_pack("{sI so ss? sb sI}", "flash_bytes", (json_int_t)needs.flash_bytes,
                     "read_bytes_per_s", timed ? json_integer(needs.read_bytes_per_s) : json_null(),
                     "interface", timed ? needs.interface : NULL, "ideal_decoder",
                     needs.ideal_decoder, "memory_bytes", (json_int_t)needs.memory_bytes);
}

static json_t *regions_json(const dlpc_image_info *info)
{
    json_t *regions = json_array();
    for (uint32_t i = 0; i < info->region_count; i++) {
        const dlpc_region *region = &info->regions[i];
        regions = dlpc_json_appended(
            regions, json_pack("{so sI sI}", "name", dlpc_json_text(region->name), "address",
                               (json_int_t)region->address, "bytes", (json_int_t)region->bytes));
    }
    return regions;
}

json_t *dlpc_image_json(const dlpc_image *image)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_part *part = &info->settings.part;
    char profile[DLPC_VALUE_TEXT_BYTES];
    dlpc_settings_text(&info->settings, dlpc_key_find("profile"), profile);
    json_t *fpga = info->fpga_bytes
                       ? json_pack("{si sI ss*}", "address", 0, "bytes",
                                   (json_int_t)info->fpga_bytes, "device", info->fpga_device)
                       : json_null();
    return json_pack("{ss so so ss sI sI so so si si sI so ss so so}", "target",
                     dlpc_target_capabilities(info->target)->name, "format_version",
                     dlpc_json_text(info->format_version), "part", dlpc_json_text(part->name),
                     "profile", profile, "image_bytes", (json_int_t)info->image_bytes, "load_ns",
                     (json_int_t)part->load_ns, "fpga", fpga, "metadata", dlpc_metadata_json(info),
                     "columns", (int)part->array.columns, "rows", (int)part->array.rows,
                     "settle_ns", (json_int_t)part->settle_ns, "autoplay",
                     clip_name_json(info, info->autoplay), "content_sha256",
                     dlpc_image_content(image)->whole.text, "needs", needs_json(image), "regions",
                     regions_json(info));
}
