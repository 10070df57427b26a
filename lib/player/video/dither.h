/* From a picture's codes to levels, and from levels to planes. */
#ifndef DLPC_PLAYER_VIDEO_DITHER_H
#define DLPC_PLAYER_VIDEO_DITHER_H

#include "rebuild.h"

enum {
    DLPC_VIDEO_WHITE = 1 << 16,     /* the light of code 255 */
    DLPC_VIDEO_DITHER_COLUMNS = 16, /* after which the thresholds repeat */
};

extern const uint32_t dlpc_video_light[UINT8_MAX + 1];

/* One row's thresholds. */
void dlpc_video_thresholds(uint16_t thresholds[DLPC_VIDEO_DITHER_COLUMNS], uint8_t grid,
                           uint32_t row);

static inline uint32_t dlpc_video_level(uint8_t code, uint32_t bits, uint16_t threshold)
{
    return (dlpc_video_light[code] * ((1U << bits) - 1) + threshold) / DLPC_VIDEO_WHITE;
}

/* Writes a channel's `bits` planes, the most significant first. They have the array's size. */
void dlpc_video_slice(uint8_t *planes, const dlpc_video_picture *picture, uint32_t channel,
                      uint32_t bits, uint32_t columns, uint32_t rows);

#endif
