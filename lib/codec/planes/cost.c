/* The figures are those of the core in lib/core. tests/core/test_model.py holds them against it. */
#include "codec/planes/cost.h"

#include "codec/planes/groups.h"
#include "formats/open/body.h"

#include <math.h>
#include <string.h>

enum {
    ROW_STAGE_BYTES = 4, /* what the stage that turns blocks into rows moves in a clock */
    LEAST_ROW_CLOCKS = 4,
    BLOCK_CLOCKS = 2,
    GROUP_CLOCKS = 40,        /* the longest group, of 75 bytes, through LZ4 */
    READ_AHEAD_BYTES = 56,    /* the queue between the flash and the decoder */
    BUFFERED_BANDS = 4,       /* between the decoder and the row port */
    MEMORY_QUEUE_WORDS = 192, /* that the decoder can have asked for when a slot wants the memory */
    LONGEST_NUMBER_BYTES = 5,
    SLOT_WORDS = 3,  /* of the catalog */
    CLIP_WORDS = 14, /* that are read of a clip's entry and of its sequence's */
    MOST_SPEEDS = 1 + DLPC_CURVE_POINTS,

    /* The control's own clocks for each of these, beside the flash's. They were measured on the
     * simulated core and rounded up, with room for a few more pipeline stages. */
    PLANE_CLOCKS = 90,
    SLOT_CLOCKS = 80,
    FRAME_CLOCKS = 60,
    FRAME_PLANE_CLOCKS = 10,
    CLIP_CLOCKS = 220,
    REREAD_CLOCKS = 20,
    SHOW_CLOCKS = 100, /* with a memory that answers in 30 */
};

/* The gaps between bursts, for each word that is written to the frame memory. The worst that was
 * measured is 0.42, for a plane with one reference. */
#define BURST_GAP_CLOCKS 0.6

double dlpc_byte_clocks(const dlpc_cost_model *model)
{
    return fmax((double)model->controller.decoder_hz / model->read_bytes_per_s,
                1.0 / DLPC_LZ4_WORD_BYTES);
}

const char *dlpc_bottleneck(const dlpc_cost_model *model)
{
    if (model->codec->decodes_ahead)
        return "frame memory";
    return dlpc_decoder_is_ideal(model) || dlpc_byte_clocks(model) > 1.0 / DLPC_LZ4_WORD_BYTES
               ? "flash"
               : "decoder";
}

static double read_clocks(const dlpc_cost_model *model, uint32_t reads, uint32_t bytes)
{
    return ((double)reads * model->controller.flash_latency_bytes + bytes) *
           dlpc_byte_clocks(model);
}

/* One word's time at this rate. It is 0 for a rate of 0, which is no limit. */
static double word_clocks(const dlpc_cost_model *model, uint32_t bytes_per_s)
{
    return bytes_per_s ? (double)DLPC_ROW_WORD_BYTES * model->controller.decoder_hz / bytes_per_s
                       : 0;
}

double dlpc_memory_word_clocks(const dlpc_cost_model *model)
{
    return fmax(word_clocks(model, model->controller.memory_bytes_per_s), 1);
}

double dlpc_port_word_clocks(const dlpc_cost_model *model)
{
    return word_clocks(model, model->controller.row_bytes_per_s);
}

/* Writing a plane to the frame memory, and reading the planes that it refers to. */
static double storing_clocks(const dlpc_cost_model *model, uint32_t references)
{
    return dlpc_plane_words(&model->array) *
           ((1 + references) * dlpc_memory_word_clocks(model) + BURST_GAP_CLOCKS);
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double smaller(double a, double b)
{
    return a < b ? a : b;
}

/* The most time that reading ahead is sure to gain. A group's flash bytes may all come at its start
 * or its end, and not evenly as the model has them. That can waste part of a group's time when the
 * queue fills, and as much again when it runs dry. */
static double reach_clocks(double byte)
{
    return READ_AHEAD_BYTES * byte - 2 * GROUP_CLOCKS * (1 - 1 / (DLPC_LZ4_WORD_BYTES * byte));
}

static uint32_t bands_of(const dlpc_array *array)
{
    return (array->rows + DLPC_PLANE_BAND_ROWS - 1) / DLPC_PLANE_BAND_ROWS;
}

static uint32_t least_of(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* How a plane's decoding goes, for several speeds of flash side by side.
 *
 * In `stream` the row port sends a band only once all of it is decoded, and the decoder can be only
 * a few bands ahead. So time that the port loses on a hard band is never made up. */
typedef struct timeline {
    uint32_t speeds;
    double row_clocks; /* of the port */
    uint32_t rows_left;
    uint32_t bands; /* that have been decoded */
    double byte[MOST_SPEEDS];
    double reach[MOST_SPEEDS];
    double now[MOST_SPEEDS];
    double lead[MOST_SPEEDS]; /* the time by which the flash has read ahead */
    /* When the port has sent so many bands, for the last few such numbers in turn. */
    double sent[BUFFERED_BANDS][MOST_SPEEDS];
} timeline;

/* The group waits until the buffers have room for `last_band`, which is counted from 0. */
static void decode_group(timeline *self, uint32_t last_band, double flash_bytes, double decoding)
{
    const uint32_t gone = last_band < BUFFERED_BANDS ? 0 : last_band + 1 - BUFFERED_BANDS;
    const uint32_t room = least_of(gone, self->bands) % BUFFERED_BANDS;
    for (uint32_t i = 0; i < self->speeds; i++) {
        const double begins = larger(self->sent[room][i], self->now[i]);
        const double lead = smaller(self->lead[i] + (begins - self->now[i]), self->reach[i]);
        const double reading = flash_bytes * self->byte[i];
        const double taken = larger(decoding, reading - lead);
        self->lead[i] = smaller(lead + (taken - reading), self->reach[i]);
        self->now[i] = begins + taken;
    }
}

/* Gives the port those of the plane's first `bands` bands that it does not have yet. */
static void send_bands(timeline *self, uint32_t bands)
{
    for (; self->bands < bands; self->bands++) {
        const uint32_t rows = least_of(DLPC_PLANE_BAND_ROWS, self->rows_left);
        self->rows_left -= rows;
        for (uint32_t i = 0; i < self->speeds; i++)
            self->sent[(self->bands + 1) % BUFFERED_BANDS][i] =
                larger(self->sent[self->bands % BUFFERED_BANDS][i], self->now[i]) +
                rows * self->row_clocks;
    }
}

static double band_clocks(const dlpc_cost_model *model, uint32_t references)
{
    const double row = ceil((double)dlpc_row_bytes(&model->array) / ROW_STAGE_BYTES);
    const double band = DLPC_PLANE_BAND_ROWS * fmax(LEAST_ROW_CLOCKS, row);
    return model->codec->decodes_ahead
               ? fmax(band, storing_clocks(model, references) / bands_of(&model->array))
               : band;
}

/* Reading this many words of the catalog again, where the core must. */
static double reread_clocks(const dlpc_cost_model *model, uint32_t words)
{
    return model->rereads_catalog
               ? words * (REREAD_CLOCKS + read_clocks(model, 1, DLPC_CATALOG_WORD_BYTES))
               : 0;
}

static double slot_clocks(const dlpc_cost_model *model)
{
    return SLOT_CLOCKS + read_clocks(model, 1, DLPC_SLOT_BYTES) + reread_clocks(model, SLOT_WORDS);
}

/* The models differ only in the flash's speed, so the record is read once for all of them. */
static void time_record(const dlpc_cost_model *models, uint32_t speeds, dlpc_plane_record record,
                        uint64_t *clocks)
{
    const dlpc_array *array = &models->array;
    const bool ahead = models->codec->decodes_ahead;
    const uint32_t across = (uint32_t)dlpc_row_bytes(array);
    const uint32_t blocks = across * bands_of(array);
    const double band = band_clocks(models, record.payload[0] & DLPC_PLANE_REFERENCES);
    const double block = band / across;
    timeline line = {.speeds = speeds,
                     .row_clocks =
                         ahead ? 0 : dlpc_row_words(array) * dlpc_port_word_clocks(models),
                     .rows_left = array->rows};
    for (uint32_t i = 0; i < speeds; i++) {
        line.byte[i] = dlpc_byte_clocks(&models[i]);
        line.reach[i] = reach_clocks(line.byte[i]);
    }
    dlpc_group_reader reader;
    dlpc_group_reader_init(&reader, record.payload, record.payload_bytes);
    uint32_t unread = record.bytes;
    for (uint32_t first = 0; first < blocks; first += DLPC_GROUP_BLOCKS) {
        const uint32_t count = least_of(DLPC_GROUP_BLOCKS, blocks - first);
        const dlpc_group group = dlpc_take_group(&reader, first, count);
        const double unmasking = larger(BLOCK_CLOCKS * count + group.masks, block * count);
        decode_group(&line, (first + count - 1) / across, group.flash_bytes,
                     larger(unmasking, (double)group.lz4_bytes / DLPC_LZ4_WORD_BYTES));
        send_bands(&line, (first + count) / across);
        unread -= group.flash_bytes;
    }
    for (uint32_t i = 0; i < speeds; i++) {
        const double end = larger(line.now[i] + band, line.sent[line.bands % BUFFERED_BANDS][i]);
        const double decoding = end + PLANE_CLOCKS + read_clocks(&models[i], 1, unread);
        clocks[i] = (uint64_t)ceil(ahead ? decoding : slot_clocks(&models[i]) + decoding);
    }
}

static uint64_t blank_clocks(const dlpc_cost_model *model)
{
    return model->codec->decodes_ahead ? (uint64_t)ceil(PLANE_CLOCKS + storing_clocks(model, 0))
                                       : dlpc_show_clocks(model);
}

static void time_plane(const dlpc_cost_model *models, uint32_t speeds, dlpc_plane_record record,
                       uint64_t *clocks)
{
    const bool ideal = dlpc_decoder_is_ideal(models);
    if (!ideal && record.payload_bytes >= 2)
        time_record(models, speeds, record, clocks);
    else
        for (uint32_t i = 0; i < speeds; i++)
            clocks[i] = ideal ? record.bytes : blank_clocks(&models[i]);
}

uint64_t dlpc_plane_clocks(const dlpc_cost_model *model, dlpc_plane_record record)
{
    uint64_t clocks = 0;
    time_plane(model, 1, record, &clocks);
    return clocks;
}

uint64_t dlpc_payload_clocks(const dlpc_cost_model *model, const dlpc_buffer *payload)
{
    return dlpc_plane_clocks(model, (dlpc_plane_record){payload->data, (uint32_t)payload->bytes,
                                                        dlpc_record_bytes(payload->bytes)});
}

dlpc_plane_cost dlpc_payload_cost(const dlpc_cost_model *model, const dlpc_buffer *payload)
{
    const dlpc_plane_record record = {payload->data, (uint32_t)payload->bytes,
                                      payload->bytes ? dlpc_record_bytes(payload->bytes) : 0};
    const uint32_t speeds = model->codec->decodes_ahead ? 1 : MOST_SPEEDS;
    dlpc_cost_model models[MOST_SPEEDS];
    for (uint32_t i = 0; i < speeds; i++) {
        models[i] = *model;
        if (i > 0)
            models[i].read_bytes_per_s = dlpc_curve_rate(model, i - 1);
    }
    uint64_t clocks[MOST_SPEEDS] = {0};
    time_plane(models, speeds, record, clocks);
    dlpc_plane_cost cost = {.clocks = clocks[0]};
    for (uint32_t i = 0; i < DLPC_CURVE_POINTS; i++)
        cost.curve.clocks[i] = (float)clocks[1 + i];
    return cost;
}

/* A plane that does not compress at all: plain blocks, after the longest head, which has a tile. */
uint64_t dlpc_uncoded_clocks(const dlpc_cost_model *model)
{
    const size_t bytes =
        2 + DLPC_PLANE_MAX_LAG +
        dlpc_row_bytes(&model->array) * bands_of(&model->array) * DLPC_PLANE_BAND_ROWS;
    dlpc_buffer payload = {0};
    if (dlpc_buffer_extend(&payload, bytes)) {
        memset(payload.data, 0, bytes);
        payload.data[1] = DLPC_PLANE_TILE;
    }
    const uint64_t clocks = dlpc_payload_clocks(model, &payload);
    dlpc_buffer_free(&payload);
    return clocks;
}

uint64_t dlpc_table_clocks(const dlpc_cost_model *model, const dlpc_sequence *sequence,
                           bool changes_clip)
{
    if (dlpc_decoder_is_ideal(model))
        return 0;
    const uint32_t frame_bytes =
        sizeof(uint32_t) + LONGEST_NUMBER_BYTES * sequence->planes + DLPC_RECORD_CRC_BYTES;
    double clocks =
        FRAME_CLOCKS + FRAME_PLANE_CLOCKS * sequence->planes + read_clocks(model, 2, frame_bytes);
    if (changes_clip)
        clocks += CLIP_CLOCKS + read_clocks(model, 3, DLPC_CLIP_BYTES_1_1 + DLPC_SEQUENCE_BYTES) +
                  reread_clocks(model, CLIP_WORDS);
    if (model->codec->decodes_ahead)
        clocks += sequence->slot_count * slot_clocks(model);
    return (uint64_t)ceil(clocks);
}

uint64_t dlpc_show_clocks(const dlpc_cost_model *model)
{
    if (dlpc_decoder_is_ideal(model))
        return 0;
    const uint32_t words = dlpc_plane_words(&model->array);
    const double port = dlpc_port_word_clocks(model);
    if (!model->codec->decodes_ahead)
        return (uint64_t)ceil(slot_clocks(model) + PLANE_CLOCKS + words * fmax(port, 1));
    const double memory = dlpc_memory_word_clocks(model);
    return (uint64_t)ceil(SHOW_CLOCKS + (words + MEMORY_QUEUE_WORDS) * memory +
                          words * fmax(port - memory, 0));
}
