/* One pass through a clip collects its pictures and its duty map. */
#include "preview/report/report.h"

#include "base/error.h"
#include "preview/render/duty_picture.h"
#include "preview/report/view_store.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    DUTY_PIXELS_PER_BYTE = 8, /* a first guess at the size of the duty map's PNG */
};

enum {
    PICTURE,
    GROUND,
    MAX_VIEWS
};

typedef struct clip_pass {
    const dlpc_report_clip *task;
    const dlpc_settings *settings;
    const dlpc_clip_info *clip;
    const dlpc_sequence *sequence; /* NULL if it is not known; there are then no pictures */
    dlpc_error *error;
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view_store views[MAX_VIEWS];
    uint32_t view_count;
    dlpc_duty_map *duty;
    dlpc_buffer steps;
    dlpc_buffer encoded;
} clip_pass;

static double pixels_at(const clip_pass *self, uint32_t reduction)
{
    const dlpc_screen screen = dlpc_screen_of(&self->settings->part, 1, reduction);
    return (double)screen.width * screen.height;
}

static dlpc_status begin(clip_pass *self)
{
    const dlpc_report_budget *budget = &self->task->budget;
    const dlpc_array *array = &self->settings->part.array;
    DLPC_TRY(dlpc_duty_map_create(&self->duty, array, self->sequence, self->error));
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, array, self->sequence, self->error));
    self->view_count = dlpc_has_mount(self->settings) ? MAX_VIEWS : 1;
    for (uint32_t i = 0; i < self->view_count; i++) {
        /* A client watches the ground, so it gets most of the room. */
        const size_t quarters = self->view_count == 1 ? 4 : i == GROUND ? 3 : 1;
        const dlpc_frame_store empty = dlpc_frame_store_of(self->task->image, self->task->clip,
                                                           budget->picture_bytes / 4 * quarters);
        const dlpc_view_request request = {.info = dlpc_image_describe(self->task->image),
                                           .clip = self->task->clip,
                                           .ground = i == GROUND};
        DLPC_TRY(
            dlpc_view_store_open(&self->views[i], &self->mirrors, request, empty, self->error));
    }
    return DLPC_OK;
}

static dlpc_status add_run(clip_pass *self)
{
    dlpc_duty_map_add(self->duty, self->run.planes.data, self->run.frames);
    bool exposed = false;
    for (uint32_t i = 0; i < self->view_count; i++) {
        if (!dlpc_view_store_wants(&self->views[i], &self->run))
            continue;
        if (!exposed)
            dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
        exposed = true;
        DLPC_TRY(dlpc_view_store_add(&self->views[i], &self->run, self->error));
    }
    return DLPC_OK;
}

/* Every view store gets one picture at least. */
static dlpc_status add_poster(clip_pass *self, dlpc_view_store *store)
{
    const uint32_t poster = store->empty.poster;
    dlpc_runs runs = {self->task->image, self->task->clip, poster, poster + 1, {0}};
    DLPC_TRY(dlpc_runs_take(&runs, &self->run, self->error));
    dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    return dlpc_view_store_add_poster(store, &self->run, self->error);
}

static dlpc_status collect(clip_pass *self)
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
    for (uint32_t i = 0; i < self->view_count; i++)
        if (!dlpc_view_store_frames(&self->views[i])->entries)
            DLPC_TRY(add_poster(self, &self->views[i]));
    return DLPC_OK;
}

/* Writes the duty map as the largest grey PNG that fits its budget. The page colours it. */
static dlpc_status write_duty(clip_pass *self, FILE *page, dlpc_report_tally *tally)
{
    const dlpc_part *part = &self->settings->part;
    const double budget = (double)self->task->budget.duty_bytes;
    double bytes = pixels_at(self, 1) / DUTY_PIXELS_PER_BYTE;
    uint32_t reduction = 1;
    do {
        reduction = (uint32_t)ceil(reduction * sqrt(fmax(bytes / budget, 1)));
        const dlpc_screen screen = dlpc_screen_of(part, 1, reduction);
        DLPC_TRY(dlpc_duty_draw(self->duty, &part->array, &screen, &self->steps, self->error));
        dlpc_stored_raster stored =
            dlpc_raster_of(DLPC_RASTER_GREY8, screen.width, screen.height, self->steps.data);
        DLPC_TRY(dlpc_raster_to_png(&stored.raster, true, &self->encoded, self->error));
        bytes = (double)dlpc_base64_bytes(self->encoded.bytes);
    } while (bytes > budget && pixels_at(self, reduction) > DLPC_LEAST_PIXELS);
    fputs(",\"dutyMap\":", page);
    dlpc_write_base64(page, "", self->encoded.data, self->encoded.bytes);
    tally->duty_bytes += (size_t)bytes;
    return DLPC_OK;
}

/* If there are more frames than bars, each bar shows the largest of several frames. */
static dlpc_status write_bars(const clip_pass *self, FILE *page)
{
    const dlpc_report_clip *task = self->task;
    const uint32_t frames = self->clip->frames;
    uint32_t *bytes = calloc(frames, sizeof *bytes);
    if (!bytes)
        return dlpc_out_of_memory(self->error);
    const dlpc_status status = dlpc_image_frame_bytes(task->image, task->clip, bytes, self->error);
    const uint32_t frames_per_bar = (frames + task->budget.bars - 1) / task->budget.bars;
    fprintf(page, "\"framesPerBar\":%u,\"bars\":[", frames_per_bar);
    for (uint32_t first = 0; first < frames; first += frames_per_bar) {
        uint32_t most = 0;
        for (uint32_t i = first; i < first + frames_per_bar && i < frames; i++)
            most = bytes[i] > most ? bytes[i] : most;
        fprintf(page, first ? ",%u" : "%u", most);
    }
    uint64_t total = 0;
    for (uint32_t i = 0; i < frames; i++)
        total += bytes[i];
    fprintf(page, "],\"frameBytes\":%" PRIu64, total);
    free(bytes);
    return status;
}

static void write_views(const clip_pass *self, FILE *page, dlpc_report_tally *tally)
{
    uint32_t frames = 0; /* of the view that the page opens on, which is written last */
    fputs(",\"films\":{", page);
    for (uint32_t i = 0; i < self->view_count; i++) {
        fputs(i == PICTURE ? "\"picture\":" : ",\"ground\":", page);
        frames = dlpc_view_store_write(&self->views[i], page);
        tally->picture_bytes += dlpc_view_store_frames(&self->views[i])->used_bytes;
    }
    fputc('}', page);
    tally->picture_frames += frames;
}

static dlpc_status write_collected(clip_pass *self, FILE *page, dlpc_report_tally *tally)
{
    fputc('{', page);
    DLPC_TRY(write_bars(self, page));
    if (self->duty)
        DLPC_TRY(write_duty(self, page, tally));
    write_views(self, page, tally);
    fprintf(page, ",\"poster\":%u}", dlpc_poster_frame(self->clip->frames));
    return DLPC_OK;
}

dlpc_status dlpc_report_write_clip(const dlpc_report_clip *task, FILE *page,
                                   dlpc_report_tally *tally, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(task->image);
    clip_pass self = {.task = task,
                      .settings = &info->settings,
                      .clip = &info->clips[task->clip],
                      .sequence = dlpc_sequence_of_clip(task->image, task->clip),
                      .error = error};
    dlpc_status status = self.sequence ? collect(&self) : DLPC_OK;
    if (status == DLPC_OK)
        status = write_collected(&self, page, tally);
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        dlpc_view_store_close(&self.views[i]);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_duty_map_destroy(&self.duty);
    dlpc_buffer_free(&self.run.planes);
    dlpc_buffer_free(&self.steps);
    dlpc_buffer_free(&self.encoded);
    return status;
}
