/* A clip's palette and light gain, and what it could still gain, in the summary and the JSON. */
#ifndef CMD_PRINT_LIGHT_H
#define CMD_PRINT_LIGHT_H

#include "dlpc/image.h"
#include "dlpc/pack.h"

#include <jansson.h>

/* `result` is NULL unless the clip has just been packed. */
void print_light(const dlpc_clip_info *clip, const dlpc_clip_result *result);

/* Members to merge into the clip's object. */
json_t *light_json(const dlpc_clip_info *clip, const dlpc_clip_result *result);

#endif
