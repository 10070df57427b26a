/* A codec is one way to code a clip, and one row of operations. The timing proof, the reader and
 * the quantiser ask the row, and know nothing of what lies in a clip's records.
 *
 * Costs are in clocks of the decoder. An ideal decoder has no clock and takes only as long as the
 * flash, so for it a clock stands for the time of one flash byte. */
#ifndef DLPC_CODEC_CODEC_H
#define DLPC_CODEC_CODEC_H

#include "formats/open/catalog.h"
#include "pipeline/pass.h"
#include "player/decode.h"
#include "player/video/syntax.h"
#include "sequence/duty.h"

typedef struct dlpc_codec dlpc_codec;

/* The cost model of SPEC.md: the figures that say how long a controller takes. */
typedef struct dlpc_cost_model {
    const dlpc_codec *codec;
    dlpc_array array;
    uint32_t tick_hz;
    uint32_t read_bytes_per_s;
    dlpc_controller controller;
    bool rereads_catalog; /* its tables lie where the core must read each word twice */
} dlpc_cost_model;

enum {
    DLPC_ROW_WORD_BYTES = 8, /* what the row port and the frame memory move at once */
    DLPC_MAX_POSITIONS = 2,  /* of the actuator */
};

static inline uint32_t dlpc_row_words(const dlpc_array *array)
{
    return (uint32_t)((dlpc_row_bytes(array) + DLPC_ROW_WORD_BYTES - 1) / DLPC_ROW_WORD_BYTES);
}

static inline uint32_t dlpc_plane_words(const dlpc_array *array)
{
    return array->rows * dlpc_row_words(array);
}

/* A clip's frames 0 and 1 have deadlines of their own, and all later frames share one. */
enum {
    DLPC_FRAME_KINDS = 3
};

static inline uint32_t dlpc_frame_kind(uint32_t frame)
{
    return frame < DLPC_FRAME_KINDS ? frame : DLPC_FRAME_KINDS - 1;
}

/* The most that decoding may cost. */
typedef struct dlpc_budget {
    uint64_t frame_clocks[DLPC_FRAME_KINDS]; /* if the codec decodes ahead: for a whole frame */
    uint64_t plane_clocks[DLPC_MAX_PLANES];  /* if not: for each plane of any frame */
} dlpc_budget;

/* A picture's cost is found by parsing it, which takes the contexts that the one before left. */
typedef struct dlpc_parsed_frame {
    const dlpc_rom_clip *clip;
    uint32_t record;
    double beat_clocks[DLPC_MAX_POSITIONS];
    dlpc_video_contexts contexts[DLPC_MAX_POSITIONS];
} dlpc_parsed_frame;

/* The records of a frame's planes, and what each costs. */
typedef struct dlpc_frame_cost {
    uint32_t planes;
    uint32_t offsets[DLPC_MAX_PLANES];
    uint64_t clocks[DLPC_MAX_PLANES];
    dlpc_parsed_frame parsed; /* in `video` */
} dlpc_frame_cost;

/* The costliest of a clip's frames of one kind. Where each plane has its own deadline, each plane's
 * cost is its greatest in any of those frames. */
typedef struct dlpc_worst_frame {
    uint32_t frame; /* the one whose planes cost most in all */
    uint64_t total_clocks;
    uint64_t plane_clocks[DLPC_MAX_PLANES];
} dlpc_worst_frame;

enum {
    DLPC_CURVE_POINTS = 16
};

/* What a plane costs at each of some speeds of flash, which do not depend on the model's own. */
typedef struct dlpc_cost_curve {
    float clocks[DLPC_CURVE_POINTS];
} dlpc_cost_curve;

/* A clip's body in a store. */
typedef struct dlpc_coded_body {
    dlpc_coded_clip coded;
    dlpc_sequence sequence;
    dlpc_openfmt_clip entry; /* all but its address; it borrows the clip's name and `sequence` */
    uint64_t offset;         /* in the store */
    dlpc_worst_frame worst[DLPC_FRAME_KINDS];
    dlpc_worst_frame stuck; /* the first that was late however coarse; no clocks if none was */
    dlpc_cost_curve curves[DLPC_MAX_PLANES]; /* if not decoded ahead: the most in any frame */
} dlpc_coded_body;

/* A frame of an image that lies in memory at `data`. */
typedef struct dlpc_frame_in_image {
    const uint8_t *data;
    const dlpc_rom *rom;
    const dlpc_rom_clip *clip;
    const dlpc_rom_frame *frame;
} dlpc_frame_in_image;

struct dlpc_codec {
    /* The controller decodes a whole frame into its memory while the frame before is shown.
     * Otherwise it decodes each plane during the slot before it. */
    bool decodes_ahead;
    /* A pass over a sample of a clip's pictures tells what a whole pass would give. */
    bool estimates;

    /* For dlpc_encode_body(), which has begun the entry, and takes the bytes and frames from it. */
    dlpc_status (*encode)(dlpc_coded_body *body, const dlpc_cost_model *model,
                          const dlpc_budget *budget, dlpc_error *error);
    dlpc_measurer *measure;

    /* The frame that decoding must begin with to reach frame `index`. It need not look
     * before `next`, from which the caller can go on. */
    uint32_t (*first_needed)(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t next,
                             uint32_t index);
    /* One of a frame's records. `previous` holds the frame that was decoded last, and is NULL at
     * the start. */
    dlpc_result (*decode)(dlpc_decoder *decoder, const dlpc_rom *rom, const dlpc_rom_clip *clip,
                          const dlpc_rom_frame *frame, uint32_t index, uint8_t *current,
                          const uint8_t *previous);

    /* One rest plane, to the start of memory that has room for a frame. */
    dlpc_result (*decode_rest)(dlpc_decoder *decoder, const dlpc_rom *rom,
                               const dlpc_rom_clip *clip, uint32_t offset, uint8_t *plane);

    /* Reading and decoding a frame. Go through a clip in order, with one `cost` that begins as
     * zeros. To cost a frame again for another speed of flash, set its planes to 0. Any bytes are
     * safe, but the cost of a frame that does not decode means nothing. */
    dlpc_result (*cost_frame)(const dlpc_cost_model *model, dlpc_frame_in_image stored,
                              dlpc_frame_cost *cost);
    /* The most that a plane of any picture need cost. It is NULL if bytes do not go by planes. */
    uint64_t (*most_clocks)(const dlpc_cost_model *model);
    /* The least that a frame can cost. It is NULL unless the codec keeps to a budget by making the
     * picture coarser. */
    uint64_t (*least_clocks)(const dlpc_cost_model *model, const dlpc_sequence *sequence);
    /* Reading a frame's tables, and with `changes_clip` those of its clip as well. */
    uint64_t (*table_clocks)(const dlpc_cost_model *model, const dlpc_sequence *sequence,
                             bool changes_clip);
    /* Loading a slot that needs no decoding: one with no plane, or any that is decoded ahead. */
    uint64_t (*show_clocks)(const dlpc_cost_model *model);
    /* For how long that holds up a decoder that works ahead. */
    uint64_t (*hold_clocks)(const dlpc_cost_model *model);
    /* The part of the controller that makes slots long, such as "flash". */
    const char *(*bottleneck)(const dlpc_cost_model *model);
};

/* Runs the body's pass with its sequence, and fills in the rest of it except `offset`. It keeps to
 * the budget where it can, or with NULL takes the fewest bytes. A late frame is no error. */
dlpc_status dlpc_encode_body(dlpc_coded_body *body, const dlpc_cost_model *model,
                             const dlpc_budget *budget, dlpc_error *error);

/* For a codec, after a clip's last frame. Fills in the entry's duty and rest, all but the record.
 * Returns whether there is a rest, whose DLPC_REST_PLANES planes it has then written. */
bool dlpc_plan_rest(dlpc_coded_body *body, const dlpc_duty_map *duty, uint8_t *planes);

const dlpc_codec *dlpc_codec_of(dlpc_profile profile);
dlpc_cost_model dlpc_cost_model_of(const dlpc_settings *settings);

static inline bool dlpc_decoder_is_ideal(const dlpc_cost_model *model)
{
    return model->controller.decoder_hz == 0;
}

/* The first rounds up and the second down. */
uint64_t dlpc_ticks_of_clocks(const dlpc_cost_model *model, uint64_t clocks);
uint64_t dlpc_clocks_of_ticks(const dlpc_cost_model *model, uint32_t ticks);

static inline uint64_t dlpc_show_ticks(const dlpc_cost_model *model)
{
    return dlpc_ticks_of_clocks(model, model->codec->show_clocks(model));
}

/* What the DMD's bus alone takes over a plane, in seconds; 0 for a rate of 0. */
double dlpc_bus_s(const dlpc_array *array, uint32_t row_bytes_per_s);

/* The same in a model, or 0 where it does not count the bus. */
double dlpc_counted_bus_s(const dlpc_cost_model *model);

/* The flash's bytes a second at one point of a curve. Point 0 is the most that is of any use. */
uint32_t dlpc_curve_rate(const dlpc_cost_model *model, uint32_t point);

/* Makes the curve nowhere lower than the other. */
void dlpc_curve_raise(dlpc_cost_curve *curve, const dlpc_cost_curve *other);

/* An estimate of the cost at the model's own speed, which is exact at the curve's points. */
uint64_t dlpc_curve_clocks(const dlpc_cost_curve *curve, const dlpc_cost_model *model);

/* Takes a frame into account. Begin with zeros. */
void dlpc_worst_frames_add(dlpc_worst_frame worst[DLPC_FRAME_KINDS], const dlpc_codec *codec,
                           uint32_t frame, const dlpc_frame_cost *cost);

#endif
