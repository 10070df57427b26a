/* Landed duty as a picture with square pixels. */
#ifndef DLPC_PREVIEW_RENDER_DUTY_PICTURE_H
#define DLPC_PREVIEW_RENDER_DUTY_PICTURE_H

#include "base/buffer.h"
#include "preview/render/resample.h"
#include "sequence/duty.h"

enum {
    DLPC_DUTY_STEPS = 200 /* from 0 to 100 percent */
};

/* Replaces the buffer's content with one byte a pixel, from 0 to DLPC_DUTY_STEPS. */
dlpc_status dlpc_duty_draw(const dlpc_duty_map *map, const dlpc_array *array,
                           const dlpc_screen *screen, dlpc_buffer *steps, dlpc_error *error);

/* Blue for mirrors that rest off, pale at 50/50, red for those that rest on. */
void dlpc_duty_colour(uint32_t step, uint8_t rgb[3]);

#endif
