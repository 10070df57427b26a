#include "print/image_json.h"

#include "dlpc/sequence.h"
#include "dlpc/stock.h"
#include "print/light.h"
#include "print/print.h"
#include "print/stock_json.h"
#include "print/temperature.h"

#include <math.h>

enum {
    NS_PER_S = 1000000000
};

static json_int_t ns_of_ticks(const dlpc_sequence *sequence, uint64_t ticks)
{
    return (json_int_t)((ticks * NS_PER_S + sequence->tick_hz / 2) / sequence->tick_hz);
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

static json_t *scores_json(const dlpc_clip_result *result)
{
    return json_pack("{so so so so sI}", "score_db", dlpc_json_rounded(result->score_db, 2),
                     "close_score_db", dlpc_json_rounded(result->close_score_db, 2), "baseline_db",
                     dlpc_json_rounded(result->baseline_db, 2), "baseline_close_db",
                     dlpc_json_rounded(result->baseline_close_db, 2), "stock_bytes",
                     (json_int_t)result->stock_bytes);
}

/* A stock image does not record a clip's quality, so it is known only after packing. */
static json_t *packing_json(const description *self, packed_clip packed)
{
    const dlpc_clip_result *result = packed.result;
    json_t *object =
        json_pack("{so ss? so so so so}", "quality", dlpc_json_number(packed.quality), "look",
                  packed.look.words, "suggestions", suggestions_json(&result->colors),
                  "asked_quality", dlpc_json_number(packed.asked->quality), "balance_cost_percent",
                  dlpc_json_rounded(balance_cost_percent(self, packed), 2), "source_fps",
                  dlpc_json_number(result->source_fps > 0 ? result->source_fps : NAN));
    if (result->coarsened.frames)
        object = dlpc_json_merged(object,
                                  json_pack("{s{sI sI so}}", "coarsened", "frames",
                                            (json_int_t)result->coarsened.frames, "worst_frame",
                                            (json_int_t)result->coarsened.worst_frame, "most_times",
                                            dlpc_json_rounded(result->coarsened.most_times, 2)));
    if (result->scored)
        object = dlpc_json_merged(object, scores_json(result));
    if (self->result->unshrunk_bytes && result->asked_score_db > 0)
        object = dlpc_json_merged(
            object,
            json_pack("{so so}", "asked_score_db", dlpc_json_rounded(result->asked_score_db, 2),
                      "asked_close_score_db", dlpc_json_rounded(result->asked_close_score_db, 2)));
    return object;
}

static json_t *clip_json(const description *self, uint32_t index)
{
    json_t *object = dlpc_clip_json(self->image, index, self->lumens);
    const packed_clip packed = describe_packing(self, index);
    if (self->job && packed.result)
        object = dlpc_json_merged(object, packing_json(self, packed));
    if (dlpc_stock_describe(self->image))
        object = dlpc_json_merged(object, stock_clip_json(self->image, index));
    return object;
}

static json_t *lists_json(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    json_t *clips = json_array();
    for (uint32_t i = 0; i < info->clip_count; i++)
        clips = dlpc_json_appended(clips, clip_json(self, i));
    json_t *sequences = json_array();
    for (uint32_t i = 0; i < info->sequence_count; i++)
        sequences = dlpc_json_appended(sequences, sequence_json(&info->sequences[i]));
    return json_pack("{so so}", "clips", clips, "sequences", sequences);
}

json_t *image_json(const description *self)
{
    const double flash = flash_bytes(self) ? (double)flash_bytes(self) : NAN;
    const double percent = 100.0 * dlpc_image_describe(self->image)->image_bytes / flash;
    json_t *object =
        dlpc_json_merged(dlpc_image_json(self->image),
                         json_pack("{so so so}", "flash_bytes", dlpc_json_number(flash),
                                   "flash_percent", dlpc_json_rounded(percent, 2), "temperature",
                                   temperature_json(&self->temperature)));
    object = dlpc_json_merged(object, dlpc_calibration_json(self->image));
    if (self->job) {
        const uint64_t unshrunk = self->result->unshrunk_bytes;
        object = dlpc_json_merged(
            object,
            json_pack("{so so}", "output", dlpc_json_text(self->job->output), "unshrunk_bytes",
                      unshrunk ? json_integer((json_int_t)unshrunk) : json_null()));
    }
    object = dlpc_json_merged(object, lists_json(self));
    if (dlpc_stock_describe(self->image))
        object = dlpc_json_merged(object, stock_image_json(self->image));
    return object;
}
