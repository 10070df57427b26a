/* Turns a clip's frame and plane records into rows of mirrors. */
#ifndef DLPC_PLAYER_DECODE_H
#define DLPC_PLAYER_DECODE_H

#include "unpack.h"

/* A plane that is all off has no record, and this in place of an offset. */
#define DLPC_BLANK_PLANE UINT32_C(0xFFFFFFFF)

typedef struct dlpc_rom_frame {
    uint32_t record; /* offset in the clip; the same as the last frame's when the picture is held */
    uint32_t record_bytes;
    uint32_t count;
    uint32_t planes[DLPC_OPEN_MAX_PLANES]; /* offsets in the clip; with `video`, of pictures */
} dlpc_rom_frame;

dlpc_result dlpc_rom_get_frame(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t index,
                               dlpc_rom_frame *frame);
/* The rest pattern, whose planes refer to no others in any profile. */
dlpc_result dlpc_rom_get_rest(const dlpc_rom *rom, const dlpc_rom_clip *clip,
                              dlpc_rom_frame *frame);
/* How many bytes of flash decoding the plane at `offset` reads. None is read twice. */
dlpc_result dlpc_rom_plane_bytes(const dlpc_rom *rom, const dlpc_rom_clip *clip, uint32_t offset,
                                 uint32_t *bytes);

/* Embed this as the first member of your own state. Rows come once each, from the top. */
typedef struct dlpc_row_sink {
    void (*take)(struct dlpc_row_sink *self, uint32_t row, const uint8_t *bits);
} dlpc_row_sink;

/* Working memory. It needs no setting up and keeps nothing between planes. */
typedef struct dlpc_decoder {
    dlpc_unpacker unpacker;
    uint8_t ground[DLPC_PLANE_MAX_LAG]; /* the tile pattern, under its released name */
    uint8_t band[DLPC_PLANE_BAND_ROWS][DLPC_OPEN_MAX_COLUMNS / 8];  /* before prediction */
    uint8_t history[DLPC_PLANE_MAX_LAG][DLPC_OPEN_MAX_COLUMNS / 8]; /* the last rows */
} dlpc_decoder;

/* Decodes a plane that refers to no other: any plane of a `stream` image, or a rest plane. The
 * checksum is known only after the last row, so show nothing until this has returned DLPC_ROM_OK.
 */
dlpc_result dlpc_decode_plane(dlpc_decoder *decoder, const dlpc_rom *rom, const dlpc_rom_clip *clip,
                              uint32_t offset, dlpc_row_sink *sink);

/* The `store` profile: decodes plane `index` of `frame` into its place in `current`, which holds
 * the frame's earlier planes. `previous` holds the frame before, and is NULL for a clip's first
 * frame. Each has room for frame->count planes of rows x row_bytes. A held frame must not be
 * decoded again. For a `stream` image this works too, and refuses references. */
dlpc_result dlpc_decode_stored_plane(dlpc_decoder *decoder, const dlpc_rom *rom,
                                     const dlpc_rom_clip *clip, const dlpc_rom_frame *frame,
                                     uint32_t index, uint8_t *current, const uint8_t *previous);

#endif
