/* Decodes the pictures of the `video` profile into planes. The rest of the player calls this only
 * if it is compiled with DLPC_PLAYER_VIDEO defined. */
#ifndef DLPC_PLAYER_VIDEO_VIDEO_H
#define DLPC_PLAYER_VIDEO_VIDEO_H

#include "../decode.h"

/* One frame's memory: its planes, which come first, and what the next frame needs of it. */
uint32_t dlpc_video_frame_bytes(const dlpc_rom *rom, const dlpc_rom_sequence *sequence);

/* Decodes the picture of one of the actuator's positions into its place in `current`. `previous`
 * holds the frame before, and is NULL for a clip's first frame. The checksum is known only at the
 * end, so show nothing unless this returns DLPC_ROM_OK. After a failure it may be called again. */
dlpc_result dlpc_decode_picture(dlpc_decoder *decoder, const dlpc_rom *rom,
                                const dlpc_rom_clip *clip, const dlpc_rom_frame *frame,
                                uint32_t position, uint8_t *current, const uint8_t *previous);

/* Decodes a rest plane to the start of one frame's memory. */
dlpc_result dlpc_decode_rest_picture(dlpc_decoder *decoder, const dlpc_rom *rom,
                                     const dlpc_rom_clip *clip, uint32_t offset, uint8_t *memory);

#endif
