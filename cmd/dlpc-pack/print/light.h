/* Tells a clip's palette and light gain, and suggests options that would gain more. */
#ifndef CMD_PRINT_LIGHT_H
#define CMD_PRINT_LIGHT_H

#include "dlpc/image.h"
#include "dlpc/pack.h"

#include "print/print.h"

/* `result` is NULL unless the clip has just been packed. */
void print_light(const dlpc_clip_info *clip, const dlpc_clip_result *result);

json_t *suggestions_json(const dlpc_color_result *colors);

/* "#FFB000,#FFFFFF", or "" for rgb. */
phrase palette_in_words(const dlpc_palette *palette);

/* The suggested value of --palette, quoted for a shell. */
phrase palette_to_type(const dlpc_color_result *colors);

/* Whether its gain would print as other than 1. */
bool has_gain(const dlpc_clip_info *clip);

#endif
