#include "codec/video/encoder.h"

#include "base/aligned.h"
#include "codec/video/trial.h"
#include "formats/open/catalog.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* The close score's blur, as weights of the products of errors: a mirror's own, and those of two
 * mirrors that are one pitch and 1.4 pitches apart. */
#define OWN_WEIGHT 0.3F
#define NEAR_WEIGHT 0.218F
#define FAR_WEIGHT 0.096F
/* The distant score's blur is taken to spread over half a block, and its error to count twice. */
#define SUM_WEIGHT (2 * 0.55F / 32)

/* The picture's steps are a quarter of an octave apart. */
#define HALF_A_STEP_DOWN 0.92F

enum {
    STRIDE_BLOCKS = 8, /* that a thread chooses between two looks at the row above */
    MOST_BANDS = DLPC_MAX_ROWS / DLPC_VIDEO_SIDE,
};

struct dlpc_picture_encoder {
    dlpc_picture_task task;
    dlpc_video_picture pictures[2];
    dlpc_video_contexts contexts;
    dlpc_video_contexts contexts_before; /* the picture that was chosen last */
    dlpc_prices prices;
    dlpc_coding *codings;
    float *settled;
    dlpc_video_history guess; /* of the history at a band's start, which is not yet known there */
    dlpc_buffer rehearsal;
    uint32_t threads;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t advanced;
    uint32_t next_band;
    uint32_t chosen[MOST_BANDS]; /* blocks */
};

dlpc_video_picture dlpc_picture_of(const dlpc_array *array)
{
    return (dlpc_video_picture){NULL, dlpc_video_whole_blocks(array->columns),
                                dlpc_video_whole_blocks(array->rows), dlpc_openfmt_grid(array)};
}

static void open_eye(dlpc_eye *eye, uint8_t grid)
{
    static const uint8_t offsets[DLPC_EYE_OFFSETS] = DLPC_EYE_OFFSET_LIST;
    eye->own = OWN_WEIGHT;
    eye->sums = SUM_WEIGHT;
    for (uint32_t pair = 0; pair < DLPC_EYE_OFFSETS; pair++)
        for (uint32_t from = 0; from < DLPC_VIDEO_MIRRORS; from++) {
            const uint32_t to = from + offsets[pair];
            const int32_t down = (int32_t)(to / DLPC_VIDEO_SIDE - from / DLPC_VIDEO_SIDE);
            const int32_t halves = (int32_t)(2 * (to % DLPC_VIDEO_SIDE - from % DLPC_VIDEO_SIDE) +
                                             dlpc_video_indent(grid, to / DLPC_VIDEO_SIDE) -
                                             dlpc_video_indent(grid, from / DLPC_VIDEO_SIDE));
            const int32_t squared_pitches = grid == DLPC_OPEN_ORTHOGONAL
                                                ? halves * halves / 4 + down * down
                                                : (halves * halves + down * down) / 2;
            eye->pairs[pair][from] = squared_pitches == 1   ? NEAR_WEIGHT
                                     : squared_pitches == 2 ? FAR_WEIGHT
                                                            : 0;
        }
}

dlpc_picture_encoder *dlpc_picture_encoder_create(const dlpc_settings *settings, uint32_t threads)
{
    dlpc_picture_encoder *self = dlpc_aligned_calloc(1, sizeof *self);
    if (!self)
        return NULL;
    const dlpc_video_picture form = dlpc_picture_of(&settings->part.array);
    const uint32_t blocks = dlpc_block_count(&form);
    self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    self->advanced = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    self->threads = threads;
    self->task.kernels = dlpc_video_kernels_get(settings->simd);
    self->task.effort = settings->effort;
    self->task.prices = &self->prices;
    self->task.picture = &self->pictures[0];
    dlpc_video_shape_init(&self->task.shape, form.grid);
    open_eye(&self->task.eye, form.grid);
    for (uint32_t i = 0; i < 2; i++) {
        self->pictures[i] = form;
        self->pictures[i].codes = calloc(DLPC_VIDEO_CHANNELS, (size_t)form.columns * form.rows);
    }
    self->codings = calloc(blocks, sizeof *self->codings);
    self->settled = calloc(blocks, sizeof *self->settled);
    if (!self->pictures[0].codes || !self->pictures[1].codes || !self->codings || !self->settled)
        dlpc_picture_encoder_destroy(&self);
    return self;
}

void dlpc_picture_encoder_destroy(dlpc_picture_encoder **encoder)
{
    dlpc_picture_encoder *self = *encoder;
    if (!self)
        return;
    free(self->pictures[0].codes);
    free(self->pictures[1].codes);
    free(self->codings);
    free(self->settled);
    dlpc_buffer_free(&self->rehearsal);
    free(self);
    *encoder = NULL;
}

static void find_neighbours(const dlpc_picture_encoder *self, uint32_t x, uint32_t index,
                            dlpc_video_history *history)
{
    const uint32_t across = dlpc_blocks_across(self->task.picture);
    history->left = x ? &self->codings[index - 1].block : &dlpc_video_outside;
    history->above = index >= across ? &self->codings[index - across].block : &dlpc_video_outside;
}

/* Tells that `done` of a band's blocks are chosen, and waits for `needed` of the band above. */
static void keep_pace(dlpc_picture_encoder *self, uint32_t band, uint32_t done, uint32_t needed)
{
    pthread_mutex_lock(&self->lock);
    self->chosen[band] = done;
    pthread_cond_broadcast(&self->advanced);
    while (band > 0 && self->chosen[band - 1] < needed)
        pthread_cond_wait(&self->advanced, &self->lock);
    pthread_mutex_unlock(&self->lock);
}

static void choose_band(dlpc_picture_encoder *self, uint32_t band)
{
    const uint32_t across = dlpc_blocks_across(self->task.picture);
    dlpc_video_history history = self->guess;
    for (uint32_t x = 0; x < across; x++) {
        const uint32_t index = band * across + x;
        if (x % STRIDE_BLOCKS == 0)
            keep_pace(self, band, x, dlpc_video_least(x + STRIDE_BLOCKS, across));
        find_neighbours(self, x, index, &history);
        dlpc_choose_block(&self->task, &history,
                          (dlpc_video_spot){x * DLPC_VIDEO_SIDE, band * DLPC_VIDEO_SIDE},
                          &self->settled[index], &self->codings[index]);
        dlpc_video_remember(&history, &self->codings[index].block);
    }
    keep_pace(self, band, across, 0);
}

static void *choose_bands(void *argument)
{
    dlpc_picture_encoder *self = argument;
    for (;;) {
        pthread_mutex_lock(&self->lock);
        const uint32_t band = self->next_band++;
        pthread_mutex_unlock(&self->lock);
        if (band >= self->task.picture->rows / DLPC_VIDEO_SIDE)
            return NULL;
        choose_band(self, band);
    }
}

/* Each thread takes a band of blocks, and stays a little behind the band above. One that cannot
 * start is no error. */
static void choose_all(dlpc_picture_encoder *self)
{
    dlpc_prices_update(&self->prices);
    self->next_band = 0;
    memset(self->chosen, 0, sizeof self->chosen);
    pthread_t helpers[DLPC_MAX_THREADS];
    uint32_t started = 0;
    while (started + 1 < self->threads &&
           pthread_create(&helpers[started], NULL, choose_bands, self) == 0)
        started++;
    choose_bands(self);
    while (started)
        pthread_join(helpers[--started], NULL);
}

static uint32_t nearest_step(float step_codes)
{
    uint32_t step = 0;
    while (step < DLPC_VIDEO_COARSEST_STEP && dlpc_step_codes(step) < HALF_A_STEP_DOWN * step_codes)
        step++;
    return step;
}

bool dlpc_picture_encoder_choose(dlpc_picture_encoder *encoder, const dlpc_picture_request *request)
{
    dlpc_picture_task *task = &encoder->task;
    const dlpc_video_picture *last = task->picture;
    task->picture = &encoder->pictures[last == encoder->pictures];
    task->before = request->key ? NULL : last;
    encoder->contexts_before = encoder->contexts;
    task->source = request->source;
    task->exact = request->exact;
    task->step_codes = request->step_codes;
    task->step = nearest_step(request->step_codes);
    choose_all(encoder);
    if (request->key && !request->exact) { /* other pictures' prices do not suit it */
        dlpc_picture_encoder_write(encoder, request, &encoder->rehearsal, NULL);
        choose_all(encoder);
    }
    return request->key || memcmp(task->picture->codes, last->codes,
                                  dlpc_block_count(last) * sizeof(dlpc_video_codes)) != 0;
}

void dlpc_picture_encoder_write(dlpc_picture_encoder *encoder, const dlpc_picture_request *request,
                                dlpc_buffer *payload, dlpc_beats *beats)
{
    uint32_t fields = 0;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++)
        fields |= request->bits[channel] << channel * DLPC_VIDEO_BITS_FIELD;
    const uint8_t header[DLPC_VIDEO_HEADER_BYTES] = {
        (uint8_t)(encoder->task.step | (request->key ? DLPC_VIDEO_KEY : 0)), (uint8_t)fields,
        (uint8_t)(fields >> 8)};
    payload->bytes = 0;
    dlpc_buffer_append(payload, header, sizeof header);
    if (request->key)
        dlpc_video_contexts_reset(&encoder->contexts);
    dlpc_range_writer writer =
        dlpc_range_writer_start(payload, &encoder->contexts, &encoder->prices);
    dlpc_video_history history = {0};
    for (uint32_t index = 0, x = 0; index < dlpc_block_count(encoder->task.picture); index++) {
        const dlpc_coding *coding = &encoder->codings[index];
        find_neighbours(encoder, x, index, &history);
        x = x + 1 < dlpc_blocks_across(encoder->task.picture) ? x + 1 : 0;
        dlpc_write_block(&writer, &encoder->task.shape, &history, &coding->block, &coding->levels);
        dlpc_video_remember(&history, &coding->block);
        if (beats)
            dlpc_beats_add(beats, &coding->block, &coding->levels, writer.work);
    }
    dlpc_range_writer_finish(&writer);
    encoder->guess = history;
}

void dlpc_picture_encoder_retract(dlpc_picture_encoder *encoder)
{
    encoder->task.picture = &encoder->pictures[encoder->task.picture == encoder->pictures];
    encoder->contexts = encoder->contexts_before;
}

const dlpc_video_picture *dlpc_picture_encoder_decoded(const dlpc_picture_encoder *encoder)
{
    return encoder->task.picture;
}
