#include "targets/open/timing/proof.h"

#include "base/error.h"
#include "dlpc/config.h"
#include "targets/open/clip_text.h"
#include "targets/open/reader.h"
#include "targets/open/timing/switching.h"

#include <math.h>

typedef struct proof {
    const dlpc_image *image;
    dlpc_cost_model model;
    const bool *chosen; /* the clips to prove; NULL: all */
    bool waived;        /* clips from version 1.0 are held only to what that release proved */
    /* If not 0, the flash is made faster for a late frame, up to this rate. */
    uint32_t fastest_bytes_per_s;

    dlpc_neighbours neighbours;
    dlpc_deadlines deadlines;
    uint32_t clip;
    dlpc_frame_cost cost; /* of the last frame */

    int64_t margin_ticks;
    uint32_t margin_clip;
    uint32_t margin_frame;
} proof;

static const dlpc_sequence *sequence_of(const dlpc_image *image, uint32_t clip)
{
    return &image->info.sequences[image->info.clips[clip].sequence];
}

bool dlpc_openfmt_clip_is_1_0(const dlpc_image *image, uint32_t clip)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    return dlpc_rom_is_1_1(&reader->rom) ? !reader->entries[clip].settings
                                         : dlpc_rom_revision(&reader->rom) == 0;
}

static bool is_read_once(const dlpc_rom *rom, uint32_t address, uint32_t bytes)
{
    const uint64_t offset = address - rom->catalog.address;
    return offset % DLPC_CATALOG_WORD_BYTES == 0 && offset + bytes <= DLPC_CATALOG_GUARDED_BYTES;
}

static dlpc_cost_model model_of(const dlpc_image *image)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    const dlpc_rom *rom = &reader->rom;
    dlpc_cost_model model = dlpc_cost_model_of(&image->info.settings);
    for (uint32_t i = 0; i < image->info.clip_count; i++) {
        const dlpc_rom_clip *clip = &reader->clips[i];
        const uint32_t sequence =
            rom->sequences + (uint32_t)clip->sequence_index * DLPC_SEQUENCE_BYTES;
        model.rereads_catalog |=
            !is_read_once(rom, rom->clips + i * rom->clip_stride, rom->clip_stride) ||
            !is_read_once(rom, sequence, DLPC_SEQUENCE_BYTES) ||
            !is_read_once(rom, clip->sequence.slots,
                          (uint32_t)clip->sequence.slot_count * DLPC_SLOT_BYTES);
    }
    return model;
}

/* Called for each clip, and again whenever the flash's speed changes. */
static void set_deadlines(proof *self)
{
    dlpc_deadlines *deadlines = &self->deadlines;
    dlpc_deadlines_init(deadlines, &self->model, sequence_of(self->image, self->clip),
                        &self->neighbours);
    if (self->waived && dlpc_openfmt_clip_is_1_0(self->image, self->clip))
        dlpc_deadlines_waive(deadlines, &self->neighbours);
    self->cost.planes = 0;
}

static dlpc_result time_frame(proof *self, const dlpc_rom_frame *frame, uint32_t index,
                              int64_t *margin)
{
    const dlpc_result result = self->model.codec->cost_frame(
        &self->model, dlpc_openfmt_stored(self->image, self->clip, frame), &self->cost);
    *margin = dlpc_frame_margin(&self->deadlines, index, self->cost.clocks);
    return result;
}

/* For a frame whose records have been read once already. */
static int64_t margin_at(proof *self, const dlpc_rom_frame *frame, uint32_t index, uint64_t rate)
{
    self->model.read_bytes_per_s =
        rate < self->fastest_bytes_per_s ? (uint32_t)rate : self->fastest_bytes_per_s;
    set_deadlines(self);
    int64_t margin = 0;
    time_frame(self, frame, index, &margin);
    return margin;
}

/* Raises the flash's speed by the fewest steps that put a late frame in time, and returns its
 * margin then. A frame is seldom much larger than those before, so the strides begin small. */
static int64_t speed_up(proof *self, const dlpc_rom_frame *frame, uint32_t index)
{
    uint64_t late = self->model.read_bytes_per_s;
    uint64_t stride = DLPC_RATE_STEP;
    for (int64_t margin = 0; (margin = margin_at(self, frame, index, late + stride)) < 0;) {
        if (late + stride >= self->fastest_bytes_per_s)
            return margin;
        late += stride;
        stride *= 2;
    }
    if (stride == DLPC_RATE_STEP)
        return 0;
    for (stride /= 2; stride >= DLPC_RATE_STEP; stride /= 2)
        if (margin_at(self, frame, index, late + stride) < 0)
            late += stride;
    return margin_at(self, frame, index, late + DLPC_RATE_STEP);
}

static dlpc_status time_clip(proof *self, dlpc_error *error)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(self->image);
    const dlpc_rom_clip *clip = &reader->clips[self->clip];
    set_deadlines(self);
    dlpc_rom_frame frame = {0};
    for (uint32_t index = 0; index < clip->frames; index++) {
        dlpc_image_trim_memory(self->image, index);
        const uint32_t shown = frame.record;
        int64_t margin = INT64_MAX;
        dlpc_result result = dlpc_rom_get_frame(&reader->rom, clip, index, &frame);
        if (result == DLPC_ROM_OK && (index == 0 || frame.record != shown))
            result = time_frame(self, &frame, index, &margin);
        DLPC_TRY(dlpc_openfmt_explain(result, error, "clip '%s', frame %u",
                                      self->image->info.clips[self->clip].name, index));
        if (margin < 0 && self->model.read_bytes_per_s < self->fastest_bytes_per_s)
            margin = speed_up(self, &frame, index);
        if (margin < self->margin_ticks) {
            self->margin_ticks = margin;
            self->margin_clip = self->clip;
            self->margin_frame = index;
        }
    }
    return DLPC_OK;
}

static dlpc_status time_image(proof *self, dlpc_error *error)
{
    const dlpc_image_info *info = &self->image->info;
    self->margin_ticks = UINT32_MAX;
    self->neighbours = DLPC_NO_NEIGHBOURS;
    for (uint32_t i = 0; i < info->clip_count; i++)
        if (!self->chosen || self->chosen[i])
            dlpc_neighbours_add(&self->neighbours, &self->model, sequence_of(self->image, i),
                                info->clips[i].frames);
    for (self->clip = 0; self->clip < info->clip_count; self->clip++)
        if (!self->chosen || self->chosen[self->clip])
            DLPC_TRY(time_clip(self, error));
    return DLPC_OK;
}

dlpc_status dlpc_openfmt_cost_opening(const dlpc_image *image, uint32_t clip,
                                      const dlpc_cost_model *model,
                                      dlpc_worst_frame worst[DLPC_FRAME_KINDS], dlpc_error *error)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    dlpc_frame_cost cost = {0};
    dlpc_rom_frame frame = {0};
    const uint32_t most = model->rereads_catalog ? DLPC_MAX_FRAMES : DLPC_FRAME_KINDS - 1;
    for (uint32_t index = 0; index < most && index < reader->clips[clip].frames; index++) {
        const uint32_t shown = frame.record;
        dlpc_result result = dlpc_rom_get_frame(&reader->rom, &reader->clips[clip], index, &frame);
        if (result == DLPC_ROM_OK)
            result =
                model->codec->cost_frame(model, dlpc_openfmt_stored(image, clip, &frame), &cost);
        DLPC_TRY(dlpc_openfmt_explain(result, error, "%s: clip '%s'", image->path,
                                      image->info.clips[clip].name));
        if (index == 0 || frame.record != shown)
            dlpc_worst_frames_add(worst, model->codec, index, &cost);
    }
    return DLPC_OK;
}

static int64_t ns_of(const dlpc_image *image, int64_t ticks)
{
    const double ns = floor((double)ticks * 1e9 / image->info.settings.part.tick_hz);
    return (int64_t)fmax(fmin(ns, 9e18), -9e18);
}

static double late_us(const proof *self)
{
    return (double)ns_of(self->image, self->margin_ticks) / -1000;
}

static const char *late_clip(const proof *self)
{
    return self->image->info.clips[self->margin_clip].name;
}

/* The least by which a slot outlasts a load. */
static int64_t load_margin_ticks(const dlpc_image *image)
{
    const uint32_t load_ticks = dlpc_openfmt_reader_of(image)->rom.load_ticks;
    uint32_t margin = UINT32_MAX;
    for (uint32_t i = 0; i < image->info.clip_count; i++) {
        const dlpc_sequence *sequence = sequence_of(image, i);
        for (uint32_t slot = 0; slot < sequence->slot_count; slot++)
            if (sequence->slots[slot].duration_ticks - load_ticks < margin)
                margin = sequence->slots[slot].duration_ticks - load_ticks;
    }
    return margin;
}

dlpc_settings dlpc_openfmt_core_of(const dlpc_image *image)
{
    const dlpc_openfmt_catalog *catalog = &dlpc_openfmt_reader_of(image)->catalog;
    char waived[DLPC_VALUE_TEXT_BYTES];
    const bool renamed = dlpc_find_line((const char *)catalog->recipe, catalog->recipe_bytes,
                                        DLPC_WAIVED_CORE_LINE, waived);
    dlpc_settings preset;
    dlpc_error unused;
    if (dlpc_settings_for_part(&preset, renamed ? waived : image->info.settings.part.name,
                               &unused) != DLPC_OK)
        return (dlpc_settings){0};
    if (catalog->minor < DLPC_OPEN_MINOR_ROW_RATE)
        preset.controller.row_bytes_per_s = 0;
    return preset;
}

static void warn_of_clock(const dlpc_image *image, const dlpc_controller *controller,
                          dlpc_observer *observer)
{
    const uint32_t tick_hz = image->info.settings.part.tick_hz;
    if (!dlpc_counts_ticks(controller, tick_hz))
        dlpc_warn(observer, DLPC_WARN_LATE_ON_CORE,
                  "%s: the decoder's clock of %u Hz is less than twice its tick rate of %u Hz, so "
                  "the core refuses it at that clock; pack it again with a lower --tick-hz",
                  image->path, controller->decoder_hz, tick_hz);
}

dlpc_status dlpc_openfmt_time_on_core(const dlpc_image *image, const bool *chosen,
                                      dlpc_observer *observer, bool *late, dlpc_error *error)
{
    proof core = {.image = image, .model = model_of(image), .chosen = chosen};
    core.model.controller = dlpc_openfmt_core_of(image).controller;
    if (dlpc_decoder_is_ideal(&core.model))
        return DLPC_OK;
    warn_of_clock(image, &core.model.controller, observer);
    DLPC_TRY(time_image(&core, error));
    *late = core.margin_ticks < 0;
    if (*late)
        dlpc_warn(observer, DLPC_WARN_IDEAL_DECODER,
                  "%s: its timing was proven for an ideal decoder, and by the cost model the core "
                  "at %g MHz, with a flash of %g MB/s, would be %.1f us late in clip '%s', frame "
                  "%u; to play it on the core, pack "
                  "it again, at a lower --fps if need be",
                  image->path, core.model.controller.decoder_hz / 1e6,
                  core.model.read_bytes_per_s / 1e6, late_us(&core), late_clip(&core),
                  core.margin_frame);
    return DLPC_OK;
}

bool dlpc_counts_ticks(const dlpc_controller *controller, uint32_t tick_hz)
{
    return !controller->decoder_hz || controller->decoder_hz / DLPC_LEAST_CLOCKS_IN_TICK >= tick_hz;
}

void dlpc_openfmt_warn_of_clock(const dlpc_image *image, dlpc_observer *observer)
{
    warn_of_clock(image, &image->info.settings.controller, observer);
}

/* Calibrating raises the version, and leaves the release's timing as it was. */
static uint32_t release_minor(const dlpc_image *image)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    return image->info.calibration.present ? reader->catalog.minor
                                           : dlpc_rom_revision(&reader->rom);
}

/* The releases before version 1.2 did not count the second reading of a long catalog. */
static dlpc_status waive_rereading(proof *self, dlpc_observer *observer, dlpc_error *error)
{
    if (self->margin_ticks >= 0 || !self->model.rereads_catalog ||
        release_minor(self->image) >= DLPC_OPEN_MINOR_ROW_RATE)
        return DLPC_OK;
    const proof unwaived = *self;
    self->model.rereads_catalog = false;
    DLPC_TRY(time_image(self, error));
    if (self->margin_ticks >= 0)
        dlpc_warn(observer, DLPC_WARN_LATE_ON_CORE,
                  "%s: clip '%s', frame %u can be %.1f us late on the core, which reads tables "
                  "twice if they are this long or are not aligned; pack it again",
                  self->image->path, late_clip(&unwaived), unwaived.margin_frame,
                  late_us(&unwaived));
    return DLPC_OK;
}

dlpc_status dlpc_openfmt_prove(const dlpc_image *image, dlpc_observer *observer,
                               dlpc_verdict *verdict, dlpc_error *error)
{
    proof self = {.image = image, .model = model_of(image)};
    dlpc_openfmt_warn_of_clock(image, observer);
    dlpc_openfmt_warn_of_switching(image, observer);
    DLPC_TRY(time_image(&self, error));
    DLPC_TRY(waive_rereading(&self, observer, error));
    if (self.margin_ticks < 0) {
        const proof unwaived = self;
        self.waived = true;
        DLPC_TRY(time_image(&self, error));
        if (self.margin_ticks >= 0)
            dlpc_warn(observer, DLPC_WARN_LATE_AFTER_CHANGE,
                      "%s: clip '%s', frame %u can be %.1f us late just after a change of clip; "
                      "pack it again, or play its clips without queueing them",
                      image->path, late_clip(&unwaived), unwaived.margin_frame, late_us(&unwaived));
    }
    const int64_t load_margin = load_margin_ticks(image);
    verdict->timed = true;
    verdict->flash_margin_ns = ns_of(image, self.margin_ticks);
    verdict->margin_ns =
        ns_of(image, load_margin < self.margin_ticks ? load_margin : self.margin_ticks);
    verdict->margin_clip = self.margin_clip;
    verdict->margin_frame = self.margin_frame;
    if (self.margin_ticks < 0)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "clip '%s', frame %u cannot be read from flash in time: it is "
                         "%.1f us late; pack it again with a lower --fps or --quality",
                         late_clip(&self), self.margin_frame, late_us(&self));
    bool unused = false;
    return dlpc_decoder_is_ideal(&self.model)
               ? dlpc_openfmt_time_on_core(image, NULL, observer, &unused, error)
               : DLPC_OK;
}

uint32_t dlpc_openfmt_least_read_rate(const dlpc_image *image)
{
    const uint32_t recorded = image->info.settings.flash.read_bytes_per_s;
    proof self = {.image = image, .model = model_of(image), .fastest_bytes_per_s = recorded};
    self.model.read_bytes_per_s = recorded < DLPC_RATE_STEP ? recorded : DLPC_RATE_STEP;
    dlpc_error unused;
    const bool proven =
        image->info.clip_count && time_image(&self, &unused) == DLPC_OK && self.margin_ticks >= 0;
    return proven ? self.model.read_bytes_per_s : 0;
}
