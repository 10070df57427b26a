#include "print/image_json.h"

#include "dlpc/content.h"
#include "dlpc/sequence.h"
#include "dlpc/stock.h"
#include "print/ground.h"
#include "print/light.h"
#include "print/needs.h"
#include "print/print.h"
#include "print/stock_json.h"
#include "print/temperature.h"

#include <math.h>

static json_t *duty_json(dlpc_duty_range duty)
{
    return json_pack("{so so}", "min", dlpc_json_rounded(duty.min, 2), "max",
                     dlpc_json_rounded(duty.max, 2));
}

static json_int_t ns_of_ticks(const dlpc_sequence *sequence, uint64_t ticks)
{
    return (json_int_t)((ticks * 1000000000 + sequence->tick_hz / 2) / sequence->tick_hz);
}

/* Instants are rounded, not durations, so that the slots tile the frame exactly. */
static json_t *slot_json(const dlpc_sequence *sequence, const dlpc_slot *slot, uint64_t start_ticks)
{
    static const char *const leds[] = {NULL, "red", "green", "blue", "white"};
    const json_int_t start_ns = ns_of_ticks(sequence, start_ticks);
    return json_pack("{sI sI so sb ss? sI si}", "start_ns", start_ns, "duration_ns",
                     ns_of_ticks(sequence, start_ticks + slot->duration_ticks) - start_ns, "plane",
                     slot->plane == DLPC_NO_PLANE ? json_null() : json_integer(slot->plane),
                     "invert", slot->invert, "led", leds[slot->led], "lit_ns",
                     ns_of_ticks(sequence, start_ticks + slot->lit_ticks) - start_ns, "position",
                     slot->position);
}

static json_t *sequence_json(const dlpc_sequence *sequence)
{
    json_t *slots = json_array();
    uint64_t ticks = 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        slots = dlpc_json_appended(slots, slot_json(sequence, &sequence->slots[i], ticks));
        ticks += sequence->slots[i].duration_ticks;
    }
    return json_pack("{sI si so so}", "frame_ns", ns_of_ticks(sequence, sequence->frame_ticks),
                     "planes", (int)sequence->planes, "lit_percent",
                     dlpc_json_rounded(dlpc_sequence_lit_percent(sequence), 2), "slots", slots);
}

static json_t *rest_json(const dlpc_clip_info *clip)
{
    if (!clip->rest_planes)
        return json_null();
    return json_pack("{so so}", "seconds", dlpc_json_number(clip->rest_s), "duty",
                     duty_json(clip->rest_duty));
}

static json_t *scores_json(const dlpc_clip_result *result)
{
    return json_pack("{so so so so sI}", "score_db", dlpc_json_rounded(result->score_db, 2),
                     "close_score_db", dlpc_json_rounded(result->close_score_db, 2), "baseline_db",
                     dlpc_json_rounded(result->baseline_db, 2), "baseline_close_db",
                     dlpc_json_rounded(result->baseline_close_db, 2), "stock_bytes",
                     (json_int_t)result->stock_bytes);
}

static json_t *packing_json(const description *self, packed_clip packed)
{
    const dlpc_clip_result *result = packed.result;
    json_t *object = json_pack("{so so so}", "asked_quality",
                               dlpc_json_number(packed.asked->quality), "balance_cost_percent",
                               dlpc_json_rounded(packed.balance_cost_percent, 2), "source_fps",
                               dlpc_json_number(result->source_fps > 0 ? result->source_fps : NAN));
    if (result->scored)
        object = dlpc_json_merged(object, scores_json(result));
    if (self->result->unshrunk_bytes && result->asked_score_db > 0)
        object = dlpc_json_merged(
            object,
            json_pack("{so so}", "asked_score_db", dlpc_json_rounded(result->asked_score_db, 2),
                      "asked_close_score_db", dlpc_json_rounded(result->asked_close_score_db, 2)));
    return object;
}

static json_t *chain_json(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    return json_pack("{so so}", "repeat", clip->repeat ? json_integer(clip->repeat) : json_null(),
                     "then",
                     clip->then < 0 ? json_null() : dlpc_json_text(info->clips[clip->then].name));
}

static json_t *content_json(const dlpc_digest *digest)
{
    return json_pack("{ss}", "content_sha256", digest->text);
}

static json_t *clip_json(const description *self, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_clip_info *clip = &info->clips[index];
    const packed_clip packed = describe_packing(self, index);
    json_t *object =
        json_pack("{so sI sI sI so so so so sb so so}", "name", dlpc_json_text(clip->name),
                  "address", (json_int_t)clip->address, "bytes", (json_int_t)clip->bytes, "frames",
                  (json_int_t)clip->frames, "fps", dlpc_json_number(clip->fps), "sequence",
                  info->sequence_count ? json_integer(clip->sequence) : json_null(), "duty",
                  has_duty(info, clip) ? duty_json(clip->duty) : json_null(), "seconds",
                  dlpc_json_number(clip_seconds(clip)), "loop", clip->loop, "quality",
                  dlpc_json_number(packed.quality), "rest", rest_json(clip));
    object = dlpc_json_merged(object, content_json(&dlpc_image_content(self->image)->clips[index]));
    object = dlpc_json_merged(object, json_pack("{ss?}", "look", packed.look));
    object = dlpc_json_merged(object, chain_json(info, clip));
    object = dlpc_json_merged(object, ground_json(info, index, self->lumens));
    object = dlpc_json_merged(object, light_json(clip, packed.result));
    if (packed.result)
        object = dlpc_json_merged(object, packing_json(self, packed));
    if (dlpc_stock_describe(self->image))
        object = dlpc_json_merged(object, stock_clip_json(self->image, index));
    return object;
}

static json_t *metadata_json(const dlpc_image_info *info)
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

static json_t *overview_json(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_part *part = &info->settings.part;
    const double flash = flash_bytes(self) ? (double)flash_bytes(self) : NAN;
    json_t *object = json_pack(
        "{ss so so ss sI sI so so}", "target", target_can(self)->name, "format_version",
        dlpc_json_text(info->format_version), "part", dlpc_json_text(part->name), "profile",
        setting_text(&info->settings, "profile"), "image_bytes", (json_int_t)info->image_bytes,
        "load_ns", (json_int_t)part->load_ns, "fpga",
        info->fpga_bytes ? json_pack("{si sI}", "address", 0, "bytes", (json_int_t)info->fpga_bytes)
                         : json_null(),
        "metadata", metadata_json(info));
    return dlpc_json_merged(
        object, json_pack("{si si sI so so so so}", "columns", (int)part->array.columns, "rows",
                          (int)part->array.rows, "settle_ns", (json_int_t)part->settle_ns,
                          "flash_bytes", dlpc_json_number(flash), "flash_percent",
                          dlpc_json_rounded(100.0 * info->image_bytes / flash, 2), "autoplay",
                          info->autoplay < 0 ? json_null()
                                             : dlpc_json_text(info->clips[info->autoplay].name),
                          "temperature", temperature_json(&self->temperature)));
}

static json_t *lists_json(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    json_t *clips = json_array();
    for (uint32_t i = 0; i < info->clip_count; i++)
        clips = dlpc_json_appended(clips, clip_json(self, i));
    json_t *regions = json_array();
    for (uint32_t i = 0; i < info->region_count; i++) {
        const dlpc_region *region = &info->regions[i];
        regions = dlpc_json_appended(
            regions, json_pack("{so sI sI}", "name", dlpc_json_text(region->name), "address",
                               (json_int_t)region->address, "bytes", (json_int_t)region->bytes));
    }
    json_t *sequences = json_array();
    for (uint32_t i = 0; i < info->sequence_count; i++)
        sequences = dlpc_json_appended(sequences, sequence_json(&info->sequences[i]));
    return json_pack("{so so so}", "clips", clips, "regions", regions, "sequences", sequences);
}

json_t *image_json(const description *self)
{
    json_t *object = dlpc_json_merged(overview_json(self),
                                      content_json(&dlpc_image_content(self->image)->whole));
    if (self->job) {
        const uint64_t unshrunk = self->result->unshrunk_bytes;
        object = dlpc_json_merged(
            object,
            json_pack("{so so}", "output", dlpc_json_text(self->job->output), "unshrunk_bytes",
                      unshrunk ? json_integer((json_int_t)unshrunk) : json_null()));
    }
    object = dlpc_json_merged(object, needs_json(self->image));
    object = dlpc_json_merged(object, lists_json(self));
    if (dlpc_stock_describe(self->image))
        object = dlpc_json_merged(object, stock_image_json(self->image));
    return object;
}
