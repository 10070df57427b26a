/* Puts the report's page together, and shares its size out among the clips. */
#include "preview/report/report.h"

#include "base/error.h"
#include "dlpc/preview.h"
#include "formats/ihex/guard.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    PAGE_BYTES = 24500000, /* the script follows, and all stays under 25 MB */
    SEQUENCES_BYTES = 4000000,
    POSTERS_BYTES = 1500000,
    CLIP_WRAPPING_BYTES = 700,
    MAX_BARS = 4000, /* of one clip */
    TOTAL_BARS = 100000,
    BAR_BYTES = 11,
    DUTY_MAP_BYTES = 800000,
    /* The pictures leave this much for the planes, but no more than a fifth of the page. */
    PLANE_BYTES_PER_FLASH_BYTE = 2,
    POWER_UP_SHARES = 4, /* it is the first that a visitor sees; any other clip has one share */
};

static const uint8_t markup[] = {
#include "lib/preview/page/report.html.inc"
    0};
static const uint8_t style[] = {
#include "lib/preview/page/report.css.inc"
    0};
/* The files run in this order. */
/* clang-format off */
static const uint8_t script[] = {
#include "lib/preview/page/common.js.inc"
#include "lib/preview/page/data.js.inc"
#include "lib/preview/page/mirrors.js.inc"
#include "lib/preview/page/light.js.inc"
#include "lib/preview/page/probe.js.inc"
#include "lib/preview/page/viewer.js.inc"
#include "lib/preview/page/planes.js.inc"
#include "lib/preview/page/sequence.js.inc"
#include "lib/preview/page/charts.js.inc"
#include "lib/preview/page/notes.js.inc"
#include "lib/preview/page/overview.js.inc"
#include "lib/preview/page/keys.js.inc"
#include "lib/preview/page/player.js.inc"
    0};
/* clang-format on */

typedef struct queued_clip {
    uint32_t index;
    uint32_t bytes;
} queued_clip;

typedef struct report {
    dlpc_image *image;
    const dlpc_image_info *info;
    dlpc_observer *observer;
    dlpc_report_light light;
    FILE *page;
    /* The clips that can be read. Small ones go first, so that the room they do not need falls to
     * the large ones. */
    queued_clip queue[DLPC_MAX_CLIPS];
    uint32_t clip_count;
    uint64_t clip_bytes;
    uint64_t frames;
    dlpc_report_budget budget; /* for all clips */
    dlpc_report_tally tally;
} report;

static void open_data(FILE *page, const char *kind, uint32_t index)
{
    fprintf(page, "<script type=\"application/json\" id=\"%s-%u\">", kind, index);
}

static void close_data(FILE *page)
{
    fputs("</script>\n", page);
}

/* A sequence that finds no room is left out, and the page says so. */
static void write_sequences(const dlpc_image_info *info, FILE *page)
{
    const long end = ftell(page) + SEQUENCES_BYTES;
    for (uint32_t i = 0; i < info->sequence_count && ftell(page) < end; i++) {
        const dlpc_sequence *sequence = &info->sequences[i];
        open_data(page, "sequence", i);
        fprintf(page, "{\"tickHz\":%u,\"frameTicks\":%u,\"planes\":%u,\"positions\":%u,",
                sequence->tick_hz, sequence->frame_ticks, sequence->planes, sequence->positions);
        fprintf(page, "\"whiteTicks\":[%u,%u,%u],\"slots\":[", sequence->white_ticks[0],
                sequence->white_ticks[1], sequence->white_ticks[2]);
        for (uint32_t j = 0; j < sequence->slot_count; j++) {
            const dlpc_slot *slot = &sequence->slots[j];
            fprintf(page, "%s[%u,%u,%d,%d,%d,%d]", j ? "," : "", slot->duration_ticks,
                    slot->lit_ticks, slot->plane == DLPC_NO_PLANE ? -1 : slot->plane,
                    slot->position, slot->invert, (int)slot->led);
        }
        fputs("]}", page);
        close_data(page);
    }
}

static size_t left_of(size_t budget, size_t used)
{
    return used < budget ? budget - used : 0;
}

/* Returns the bytes that there are for pictures, duty maps and planes together. */
static size_t divide_page(report *self)
{
    const size_t clips = self->clip_count;
    const size_t bars = TOTAL_BARS / clips < MAX_BARS ? TOTAL_BARS / clips : MAX_BARS;
    size_t left = left_of(PAGE_BYTES, (size_t)ftell(self->page) +
                                          clips * (CLIP_WRAPPING_BYTES + bars * BAR_BYTES));
    const size_t all = left;
    self->budget.bars = (uint32_t)bars;
    if (self->info->sequence_count) {
        self->budget.duty_bytes =
            clips * DUTY_MAP_BYTES < left / 8 ? clips * DUTY_MAP_BYTES : left / 8;
        left -= self->budget.duty_bytes;
        const uint64_t plane_bytes = self->clip_bytes * PLANE_BYTES_PER_FLASH_BYTE;
        self->budget.picture_bytes = left - (plane_bytes < left / 5 ? plane_bytes : left / 5);
    }
    return all;
}

static uint32_t shares_of(const report *self, uint32_t place)
{
    return (int32_t)self->queue[place].index == self->info->autoplay ? POWER_UP_SHARES : 1;
}

/* The share of what is left for the clip at this place in the queue. One frame's planes may take
 * more: on a large array a share might hold none for any clip. */
static dlpc_report_budget next_share(const report *self, uint32_t place)
{
    const dlpc_report_budget *budget = &self->budget;
    const dlpc_report_tally *used = &self->tally;
    const uint32_t clips_left = self->clip_count - place;
    const uint32_t shares = shares_of(self, place);
    uint32_t shares_left = shares;
    for (uint32_t i = place + 1; i < self->clip_count; i++)
        shares_left += shares_of(self, i);
    const size_t plane_bytes = left_of(budget->plane_bytes, used->plane_bytes);
    return (dlpc_report_budget){
        .picture_bytes = left_of(budget->picture_bytes, used->picture_bytes) / shares_left * shares,
        .plane_bytes = plane_bytes / clips_left,
        .lone_plane_bytes = plane_bytes,
        .duty_bytes = left_of(budget->duty_bytes, used->duty_bytes) / clips_left + 1,
        .bars = budget->bars};
}

static int compare_sizes(const void *a, const void *b)
{
    const queued_clip *first = a;
    const queued_clip *second = b;
    if (first->bytes != second->bytes)
        return first->bytes < second->bytes ? -1 : 1;
    return first->index < second->index ? -1 : first->index > second->index;
}

static void queue_clips(report *self)
{
    for (uint32_t i = 0; i < self->info->clip_count && i < DLPC_MAX_CLIPS; i++) {
        const dlpc_clip_info *clip = &self->info->clips[i];
        if (clip->erased || !clip->frames)
            continue;
        self->queue[self->clip_count++] = (queued_clip){i, clip->bytes};
        self->frames += clip->frames;
        self->clip_bytes += clip->bytes;
    }
    qsort(self->queue, self->clip_count, sizeof *self->queue, compare_sizes);
}

/* Writes the pictures of every clip, or else the planes. */
static dlpc_status write_each_clip(report *self, bool planes, dlpc_error *error)
{
    dlpc_report_clip task = {
        .image = self->image, .observer = self->observer, .total_frames = self->frames};
    for (uint32_t i = 0; i < self->clip_count; i++) {
        const uint64_t plane_frames = self->tally.plane_frames;
        task.clip = self->queue[i].index;
        task.budget = next_share(self, i);
        open_data(self->page, planes ? "planes" : "clip", task.clip);
        DLPC_TRY(planes ? dlpc_report_write_planes(&task, self->page, &self->tally, error)
                        : dlpc_report_write_clip(&task, self->page, &self->tally, error));
        close_data(self->page);
        task.frames_before += self->info->clips[task.clip].frames;
        if (planes && self->tally.plane_frames == plane_frames)
            self->budget.plane_bytes = 0; /* spares the larger clips a vain attempt each */
    }
    return DLPC_OK;
}

/* The pictures come first, as a client judges by them. The planes get all that they leave. */
static dlpc_status write_clips(report *self, dlpc_error *error)
{
    queue_clips(self);
    if (!self->clip_count)
        return DLPC_OK;
    const size_t clips_bytes = divide_page(self);
    DLPC_TRY(write_each_clip(self, false, error));
    self->budget.plane_bytes =
        left_of(clips_bytes, self->tally.picture_bytes + self->tally.duty_bytes);
    return write_each_clip(self, true, error);
}

static dlpc_status write_page(report *self, dlpc_error *error)
{
    const char *start = (const char *)markup;
    const char *head_end = strstr(start, "</head>");
    const char *posters = strstr(start, "<!-- posters -->");
    const char *body_end = strstr(start, "</body>");
    fprintf(self->page, "%.*s<style>\n%s</style>\n%.*s", (int)(head_end - start), start,
            (const char *)style, (int)(posters - head_end), head_end);
    DLPC_TRY(
        dlpc_report_write_posters(self->image, &self->light, POSTERS_BYTES, self->page, error));
    fprintf(self->page, "%.*s", (int)(body_end - posters), posters);
    open_data(self->page, "facts", 0);
    DLPC_TRY(dlpc_report_write_facts(self->image, &self->light, self->page, error));
    close_data(self->page);
    write_sequences(self->info, self->page);
    DLPC_TRY(write_clips(self, error));
    open_data(self->page, "coverage", 0);
    fprintf(self->page, "{\"frames\":%" PRIu64 ",\"pictures\":%" PRIu64 ",\"planes\":%" PRIu64 "}",
            self->frames, self->tally.picture_frames, self->tally.plane_frames);
    close_data(self->page);
    fprintf(self->page, "<script>\n%s</script>\n%s", (const char *)script, body_end);
    return DLPC_OK;
}

static void warn_of_gaps(const report *self, const char *path)
{
    const dlpc_report_tally *tally = &self->tally;
    const bool pictured = self->info->sequence_count > 0;
    if (!pictured && self->frames)
        dlpc_warn(self->observer, DLPC_WARN_PLANES_ONLY,
                  "%s shows bit planes only; for pictures and duty maps of a stock image, give "
                  "--preset a file from 'dlpc-pack learn'",
                  path);
    if (tally->plane_frames < self->frames || (pictured && tally->picture_frames < self->frames))
        dlpc_warn(self->observer, DLPC_WARN_REPORT_TRIMMED,
                  "%s: frames were left out to keep it small and quick to write: of %" PRIu64
                  " frames, %" PRIu64 " have a picture and %" PRIu64
                  " have bit planes; 'dlpc-pack dump' writes them all",
                  path, self->frames, tally->picture_frames, tally->plane_frames);
}

dlpc_status dlpc_report(dlpc_image *image, const dlpc_report_request *request,
                        dlpc_observer *observer, dlpc_error *error)
{
    const char *path = request->output;
    dlpc_outputs outputs = {0};
    dlpc_output *output = NULL;
    report self = {.image = image, .info = dlpc_image_describe(image), .observer = observer};
    DLPC_TRY(dlpc_report_light_of(image, request, &self.light, error));
    dlpc_outputs_protect(&outputs, dlpc_image_path(image));
    dlpc_status status = dlpc_outputs_open(&outputs, &output, path, DLPC_OUTPUT_TEXT, error);
    if (status == DLPC_OK) {
        self.page = dlpc_output_stream(output);
        status = write_page(&self, error);
    }
    DLPC_TRY(dlpc_outputs_end(&outputs, status, error));
    warn_of_gaps(&self, path);
    return DLPC_OK;
}

dlpc_status dlpc_write_report(dlpc_image *image, const char *path, dlpc_observer *observer,
                              dlpc_error *error)
{
    return dlpc_report(image, &(dlpc_report_request){.output = path}, observer, error);
}
