/* Between the pipeline's light and the codes of format 2. */
#ifndef DLPC_CODEC_VIDEO_CODES_H
#define DLPC_CODEC_VIDEO_CODES_H

#include "base/clip_plan.h"
#include "base/light.h"
#include "player/video/rebuild.h"

enum {
    DLPC_CODE_OCTAVES = 21, /* of light below white; any less has the code 0 */
    DLPC_CODE_MANTISSA_BITS = 9,
};

/* The nearest code to any light, by the top bits of its float. */
typedef struct dlpc_code_table {
    uint8_t at[(DLPC_CODE_OCTAVES << DLPC_CODE_MANTISSA_BITS) + 1];
} dlpc_code_table;

void dlpc_code_table_fill(dlpc_code_table *table);

/* Fills a picture from one position's light. A channel that the light lacks repeats another, which
 * costs least, and mirrors beyond the array repeat its edge. */
void dlpc_codes_of_light(const dlpc_video_picture *picture, const dlpc_code_table *table,
                         const dlpc_light *light, uint32_t position);

/* Fills the light's first position from a picture. */
void dlpc_light_of_codes(const dlpc_light *light, const dlpc_video_picture *picture);

/* Dithers as the player does. It writes one position's levels and planes, from their starts. */
void dlpc_dither_codes(uint16_t *levels, uint8_t *planes, const dlpc_video_picture *picture,
                       const dlpc_clip_plan *clip);

/* Fills a picture's first channel with 1 where the plane is on. */
void dlpc_codes_of_plane(const dlpc_video_picture *picture, const dlpc_array *array,
                         const uint8_t *plane);

#endif
