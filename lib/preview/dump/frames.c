/* Dumps with files for each frame. Workers take turns to decode, then draw and write side by side.
 */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/folder.h"
#include "preview/dump/picture.h"
#include "preview/render/view.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_WORKERS = 8 /* more would wait for the one decoder */
};

typedef struct shared_work {
    const dlpc_dump_task *task;
    const dlpc_settings *settings;
    const dlpc_shot *shot; /* the one that is being drawn */
    const dlpc_sequence *sequence;
    dlpc_frame_names names;
    pthread_mutex_t lock; /* guards what follows */
    dlpc_runs runs;
    uint32_t frames_done;
    dlpc_error error; /* the first */
} shared_work;

typedef struct worker {
    shared_work *shared;
    dlpc_run run;
    uint32_t frames_written; /* for that run */
    dlpc_mirrors mirrors;
    dlpc_view view;
    dlpc_buffer png;
    dlpc_error error;
} worker;

static const char *position_mark(const dlpc_sequence *sequence, uint32_t position)
{
    if (!sequence || sequence->positions == 1)
        return "";
    return position ? "-b" : "-a";
}

static uint32_t position_of_plane(const dlpc_sequence *sequence, uint32_t plane)
{
    if (!sequence)
        return 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++)
        if (sequence->slots[i].plane == plane && sequence->slots[i].led != DLPC_LED_NONE)
            return sequence->slots[i].position != 0;
    return plane * sequence->positions / sequence->planes;
}

static void name_files(dlpc_frame_names *names, dlpc_dump_mode mode, const dlpc_settings *settings,
                       const dlpc_sequence *sequence)
{
    uint32_t numbered[2] = {0, 0};
    if (mode == DLPC_DUMP_PLANES)
        names->ending_count =
            sequence ? sequence->planes : dlpc_stock_plane_count(&settings->stock);
    else
        names->ending_count = mode == DLPC_DUMP_MIRRORS && sequence ? sequence->positions : 1;
    for (uint32_t i = 0; i < names->ending_count; i++) {
        char *ending = names->endings[i];
        if (mode == DLPC_DUMP_PLANES) {
            const uint32_t position = position_of_plane(sequence, i);
            snprintf(ending, sizeof *names->endings, "-plane-%02u%s.png", numbered[position]++,
                     position_mark(sequence, position));
        } else {
            snprintf(ending, sizeof *names->endings, "%s.png",
                     mode == DLPC_DUMP_MIRRORS ? position_mark(sequence, i) : "");
        }
    }
}

/* Encodes the file that has ending number `file`. */
static dlpc_status encode(worker *self, uint32_t file)
{
    const dlpc_dump_mode mode = self->shared->task->request->mode;
    const dlpc_array *array = &self->shared->settings->part.array;
    if (dlpc_is_view(mode))
        return dlpc_raster_to_png(&self->view.raster, false, &self->png, &self->error);
    dlpc_stored_raster stored =
        mode == DLPC_DUMP_PLANES
            ? dlpc_raster_of(DLPC_RASTER_BITS, array->columns, array->rows,
                             self->run.planes.data + file * dlpc_plane_bytes(array))
            : dlpc_raster_of(DLPC_RASTER_LINEAR16, array->columns, array->rows,
                             (const uint8_t *)dlpc_mirrors_row(&self->mirrors, file, 0));
    return dlpc_raster_to_png(&stored.raster, false, &self->png, &self->error);
}

/* Writes the encoded file wherever the run is shown, in every play. */
static dlpc_status save(worker *self, const char *ending)
{
    const dlpc_dump_task *task = self->shared->task;
    const dlpc_shot *shot = self->shared->shot;
    const char *output = task->request->output;
    self->frames_written = 0;
    if (task->one_picture)
        return dlpc_save_picture(task->outputs, output, &self->png, &self->error);
    for (uint32_t play = 0; play < shot->plays; play++) {
        const uint32_t first = dlpc_shot_begins(&task->shots, shot, play, self->run.first);
        const uint32_t end =
            dlpc_shot_begins(&task->shots, shot, play, self->run.first + self->run.frames);
        for (uint32_t frame = first; frame < end; frame++)
            DLPC_TRY(dlpc_folder_save_frame(task->outputs, output,
                                            self->shared->names.first + frame, ending, &self->png,
                                            &self->error));
        self->frames_written += end - first;
    }
    return DLPC_OK;
}

static dlpc_status write_run(worker *self)
{
    const shared_work *shared = self->shared;
    if (shared->task->request->mode != DLPC_DUMP_PLANES)
        dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    for (uint32_t file = 0; file < shared->names.ending_count; file++) {
        DLPC_TRY(encode(self, file));
        DLPC_TRY(save(self, shared->names.endings[file]));
    }
    return DLPC_OK;
}

/* Hands in the outcome of the worker's last step, and takes the next run if all is well. */
static bool take_turn(worker *self, dlpc_status outcome)
{
    shared_work *shared = self->shared;
    pthread_mutex_lock(&shared->lock);
    if (outcome != DLPC_OK && shared->error.status == DLPC_OK)
        shared->error = self->error;
    shared->frames_done += outcome == DLPC_OK ? self->frames_written : 0;
    dlpc_progress(shared->task->observer, "Drawing", shared->frames_done, shared->names.frames);
    const bool taken = shared->error.status == DLPC_OK && dlpc_runs_remain(&shared->runs) &&
                       dlpc_runs_take(&shared->runs, &self->run, &shared->error) == DLPC_OK;
    pthread_mutex_unlock(&shared->lock);
    return taken;
}

static dlpc_status equip(worker *self)
{
    const shared_work *shared = self->shared;
    if (shared->task->request->mode == DLPC_DUMP_PLANES)
        return DLPC_OK;
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, &shared->settings->part.array, shared->sequence,
                               &self->error));
    if (shared->task->request->mode == DLPC_DUMP_MIRRORS)
        return DLPC_OK;
    const dlpc_view_request view = dlpc_view_for(shared->task, shared->shot);
    return dlpc_view_open(&self->view, &self->mirrors, &view, &self->error);
}

static void *work(void *shared)
{
    worker self = {.shared = shared};
    for (dlpc_status outcome = equip(&self); take_turn(&self, outcome);)
        outcome = write_run(&self);
    dlpc_view_close(&self.view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_buffer_free(&self.png);
    dlpc_buffer_free(&self.run.planes);
    return NULL;
}

/* The caller is a worker too, so a thread that cannot start only costs time. */
static void run_workers(shared_work *shared)
{
    const dlpc_dump_request *request = shared->task->request;
    const long wanted = request->threads ? (long)request->threads : sysconf(_SC_NPROCESSORS_ONLN);
    pthread_t helpers[MAX_WORKERS - 1];
    uint32_t started = 0;
    while (started + 1 < wanted && started + 1 < MAX_WORKERS &&
           started + 1 < shared->shot->frames &&
           pthread_create(&helpers[started], NULL, work, shared) == 0)
        started++;
    work(shared);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}

dlpc_status dlpc_dump_frames(const dlpc_dump_task *task, dlpc_error *error)
{
    const dlpc_dump_request *request = task->request;
    shared_work shared = {.task = task,
                          .settings = &dlpc_image_describe(task->image)->settings,
                          .names = {.first = request->first_frame, .frames = task->shots.frames},
                          .lock = PTHREAD_MUTEX_INITIALIZER};
    name_files(&shared.names, request->mode, shared.settings,
               dlpc_sequence_of_clip(task->image, request->clip));
    if (task->one_picture && shared.names.ending_count > 1)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this --mode makes %u pictures of each frame; give -o a folder's name",
                         request->output, shared.names.ending_count);
    if (!task->one_picture)
        dlpc_folder_warn_of_stale(request->output, &shared.names, task->observer);
    for (uint32_t i = 0; i < task->shots.count && shared.error.status == DLPC_OK; i++) {
        shared.shot = &task->shots.list[i];
        shared.sequence = dlpc_sequence_of_clip(task->image, shared.shot->clip);
        shared.runs = dlpc_runs_of(task->image, shared.shot);
        run_workers(&shared);
    }
    if (shared.error.status != DLPC_OK)
        *error = shared.error;
    return shared.error.status;
}
