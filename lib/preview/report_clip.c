/* One pass through a clip fills three reels: exact pictures, JPEG pictures in case those do not all
 * fit, and planes, from which the page draws single mirrors. */
#include "preview/report.h"

#include "base/error.h"
#include "base/light.h"
#include "preview/heat.h"
#include "preview/jpeg.h"
#include "preview/reel.h"
#include "preview/view.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    MIRRORS_PER_BYTE = 150,   /* sets a frame's least cost: 10 MB buy 1.5 billion drawn mirrors */
    PIXELS_PER_PNG_BYTE = 16, /* a typical logo; with less room, exact pictures are not tried */
    WANTED_PICTURES = 500,    /* pictures shrink to make room for this many... */
    LEAST_WIDTH = 280,        /* ...but no further than this */
    LEAST_PIXELS = 16,
};

typedef struct gathering {
    const dlpc_report_clip *task;
    const dlpc_settings *settings;
    const dlpc_clip_info *clip;
    const dlpc_sequence *sequence; /* NULL: there are planes only */
    dlpc_error *error;
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view full_view;
    dlpc_view small_view;
    uint32_t reduction; /* of `small_view` */
    dlpc_reel exact;
    dlpc_reel lossy;
    dlpc_reel planes;
    dlpc_duty_map *duty;
    dlpc_buffer steps;
    dlpc_buffer encoded;
} gathering;

static double pixels_at(const gathering *self, uint32_t reduction)
{
    const dlpc_screen screen = dlpc_screen_of(&self->settings->part, 1, reduction);
    return (double)screen.width * screen.height;
}

/* A guess at JPEG's cost from the clip's own; a wrong one costs frames, and never size. */
static uint32_t choose_reduction(const gathering *self)
{
    const double room = (double)self->task->room.picture_bytes;
    const double flash_per_pixel = self->clip->bytes / (self->clip->frames * pixels_at(self, 1));
    const double per_pixel = fmin(fmax(flash_per_pixel / 4, 0.04), 0.2);
    const double pictures = fmin(self->clip->frames, WANTED_PICTURES);
    uint32_t reduction = 1;
    while (pixels_at(self, reduction) * per_pixel * pictures > room &&
           self->settings->part.picture_width / (reduction + 1) >= LEAST_WIDTH)
        reduction++;
    while (pixels_at(self, reduction) * per_pixel > room &&
           pixels_at(self, reduction) > LEAST_PIXELS)
        reduction++;
    return reduction;
}

static dlpc_reel reel_of(const gathering *self, size_t allowance_bytes, size_t lone_bytes)
{
    const size_t positions = self->sequence ? self->sequence->positions : 1;
    const size_t least =
        dlpc_mirror_count(&self->settings->part.array) * positions / MIRRORS_PER_BYTE;
    dlpc_reel reel = {.poster = dlpc_poster_frame(self->clip->frames),
                      .allowance_bytes = allowance_bytes,
                      .lone_bytes = lone_bytes,
                      .least_bytes = least < allowance_bytes ? least : allowance_bytes};
    if (!allowance_bytes)
        dlpc_reel_close(&reel);
    return reel;
}

static dlpc_status begin(gathering *self)
{
    const dlpc_report_room *room = &self->task->room;
    const dlpc_array *array = &self->settings->part.array;
    const size_t picture_bytes = self->sequence ? room->picture_bytes : 0;
    const bool roomy = (double)picture_bytes * PIXELS_PER_PNG_BYTE >= pixels_at(self, 1);
    self->exact = reel_of(self, roomy ? picture_bytes : 0, 0);
    self->lossy = reel_of(self, picture_bytes, 0);
    self->planes = reel_of(self, room->plane_bytes, room->lone_plane_bytes);
    if (!self->sequence)
        return DLPC_OK;
    self->reduction = choose_reduction(self);
    DLPC_TRY(dlpc_duty_map_create(&self->duty, array, self->sequence, self->error));
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, array, self->sequence, self->error));
    DLPC_TRY(dlpc_view_open(&self->full_view, &self->mirrors, self->settings, 1, 1, self->error));
    return dlpc_view_open(&self->small_view, &self->mirrors, self->settings, 1, self->reduction,
                          self->error);
}

static dlpc_status add_planes(gathering *self)
{
    const dlpc_buffer *planes = &self->run.planes;
    uLongf bytes = compressBound(planes->bytes);
    self->encoded.bytes = 0;
    uint8_t *packed = dlpc_buffer_extend(&self->encoded, bytes);
    if (!packed || compress2(packed, &bytes, planes->data, planes->bytes, 4) != Z_OK)
        return dlpc_out_of_memory(self->error);
    self->encoded.bytes = bytes;
    return dlpc_reel_add(&self->planes, &self->run, &self->encoded, self->error);
}

static dlpc_status add_lossy(gathering *self)
{
    DLPC_TRY(dlpc_raster_to_jpeg(&self->small_view.raster, &self->encoded, self->error));
    return dlpc_reel_add(&self->lossy, &self->run, &self->encoded, self->error);
}

static dlpc_status add_exact(gathering *self)
{
    DLPC_TRY(dlpc_raster_to_png(&self->full_view.raster, false, &self->encoded, self->error));
    DLPC_TRY(dlpc_reel_add(&self->exact, &self->run, &self->encoded, self->error));
    if (self->exact.halvings)
        dlpc_reel_close(&self->exact);
    return DLPC_OK;
}

static dlpc_status add_run(gathering *self)
{
    const bool exact = dlpc_reel_wants(&self->exact, &self->run);
    const bool lossy = dlpc_reel_wants(&self->lossy, &self->run);
    if (self->duty)
        dlpc_duty_map_add(self->duty, self->run.planes.data, self->run.frames);
    if (exact || lossy)
        dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    if (exact)
        DLPC_TRY(add_exact(self));
    if (lossy)
        DLPC_TRY(add_lossy(self));
    return dlpc_reel_wants(&self->planes, &self->run) ? add_planes(self) : DLPC_OK;
}

/* Every clip gets one picture at least, however small it has to be. */
static dlpc_status add_poster(gathering *self)
{
    const uint32_t poster = self->lossy.poster;
    dlpc_runs runs = {self->task->image, self->task->clip, poster, poster + 1, {0}};
    DLPC_TRY(dlpc_runs_take(&runs, &self->run, self->error));
    dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    while (!self->lossy.entries && pixels_at(self, self->reduction) > LEAST_PIXELS) {
        self->reduction += (self->reduction + 1) / 2;
        self->lossy = reel_of(self, self->task->room.picture_bytes, 0);
        dlpc_view_close(&self->small_view);
        DLPC_TRY(dlpc_view_open(&self->small_view, &self->mirrors, self->settings, 1,
                                self->reduction, self->error));
        DLPC_TRY(add_lossy(self));
    }
    return DLPC_OK;
}

static dlpc_status gather(gathering *self)
{
    const dlpc_report_clip *task = self->task;
    DLPC_TRY(begin(self));
    dlpc_runs runs = {.image = task->image, .clip = task->clip, .end = self->clip->frames};
    while (dlpc_runs_remain(&runs)) {
        DLPC_TRY(dlpc_runs_take(&runs, &self->run, self->error));
        DLPC_TRY(add_run(self));
        dlpc_progress(task->observer, "Reporting", task->frames_before + runs.next,
                      task->total_frames);
    }
    const bool unpictured = self->sequence && !self->exact.entries && !self->lossy.entries;
    return unpictured ? add_poster(self) : DLPC_OK;
}

/* A grey PNG of heat steps, as large as fits. The page colours it. */
static dlpc_status write_duty(gathering *self, FILE *page, dlpc_report_tally *tally)
{
    const dlpc_part *part = &self->settings->part;
    const double room = (double)self->task->room.duty_bytes;
    double bytes = pixels_at(self, 1) / 8; /* a first guess */
    uint32_t reduction = 1;
    do {
        reduction = (uint32_t)ceil(reduction * sqrt(fmax(bytes / room, 1)));
        const dlpc_screen screen = dlpc_screen_of(part, 1, reduction);
        DLPC_TRY(dlpc_heat_draw(self->duty, &part->array, &screen, &self->steps, self->error));
        dlpc_stored_raster stored =
            dlpc_raster_of(DLPC_RASTER_GREY8, screen.width, screen.height, self->steps.data);
        DLPC_TRY(dlpc_raster_to_png(&stored.raster, true, &self->encoded, self->error));
        bytes = (double)dlpc_base64_bytes(self->encoded.bytes);
    } while (bytes > room && pixels_at(self, reduction) > LEAST_PIXELS);
    const dlpc_duty_range range = dlpc_duty_map_range(self->duty);
    fprintf(page, ",\"dutyPpm\":[%ld,%ld],\"dutyMap\":", lrint(range.min * 1e4),
            lrint(range.max * 1e4));
    dlpc_write_base64(page, self->encoded.data, self->encoded.bytes);
    tally->duty_bytes += (size_t)bytes;
    return DLPC_OK;
}

/* Where frames outnumber the bars, a bar is the largest of several. */
static dlpc_status write_bars(const gathering *self, FILE *page)
{
    const dlpc_report_clip *task = self->task;
    const uint32_t frames = self->clip->frames;
    uint32_t *bytes = calloc(frames, sizeof *bytes);
    if (!bytes)
        return dlpc_out_of_memory(self->error);
    const dlpc_status status = dlpc_image_frame_bytes(task->image, task->clip, bytes, self->error);
    const uint32_t span = (frames + task->room.bars - 1) / task->room.bars;
    fprintf(page, "\"framesPerBar\":%u,\"bars\":[", span);
    for (uint32_t first = 0; first < frames; first += span) {
        uint32_t most = 0;
        for (uint32_t i = first; i < first + span && i < frames; i++)
            most = bytes[i] > most ? bytes[i] : most;
        fprintf(page, first ? ",%u" : "%u", most);
    }
    fputc(']', page);
    free(bytes);
    return status;
}

static dlpc_status write_gathered(gathering *self, FILE *page, dlpc_report_tally *tally)
{
    const bool exact = self->exact.entries != NULL;
    const dlpc_reel *pictures = exact ? &self->exact : &self->lossy;
    fputc('{', page);
    DLPC_TRY(write_bars(self, page));
    if (self->duty)
        DLPC_TRY(write_duty(self, page, tally));
    fprintf(page, ",\"exact\":%s,\"reduction\":%u,\"pictures\":", exact ? "true" : "false",
            exact ? 1 : self->reduction);
    tally->picture_frames += dlpc_reel_write(pictures, page);
    tally->picture_bytes += pictures->used_bytes;
    fprintf(page, ",\"poster\":%u,\"planeCount\":%u,\"planes\":", self->planes.poster,
            self->run.plane_count);
    tally->plane_frames += dlpc_reel_write(&self->planes, page);
    tally->plane_bytes += self->planes.used_bytes;
    fputc('}', page);
    return DLPC_OK;
}

dlpc_status dlpc_report_write_clip(const dlpc_report_clip *task, FILE *page,
                                   dlpc_report_tally *tally, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(task->image);
    gathering self = {.task = task,
                      .settings = &info->settings,
                      .clip = &info->clips[task->clip],
                      .sequence = dlpc_sequence_of_clip(task->image, task->clip),
                      .error = error};
    dlpc_status status = gather(&self);
    if (status == DLPC_OK)
        status = write_gathered(&self, page, tally);
    dlpc_reel_close(&self.exact);
    dlpc_reel_close(&self.lossy);
    dlpc_reel_close(&self.planes);
    dlpc_view_close(&self.full_view);
    dlpc_view_close(&self.small_view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_buffer_free(&self.run.planes);
    dlpc_buffer_free(&self.steps);
    dlpc_buffer_free(&self.encoded);
    return status;
}
