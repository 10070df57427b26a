/* Tells a clip's palette and light gain, and suggests options that would gain more. */
#ifndef CMD_PRINT_LIGHT_H
#define CMD_PRINT_LIGHT_H

#include "dlpc/image.h"
#include "dlpc/pack.h"

#include <jansson.h>

/* `result` is NULL unless the clip has just been packed. */
void print_light(const dlpc_clip_info *clip, const dlpc_clip_result *result);

json_t *suggestions_json(const dlpc_color_result *colors);

#endif
