/* Several clips, with a row for each. What they all have in common is said once. */
#ifndef CMD_PRINT_CLIP_TABLE_H
#define CMD_PRINT_CLIP_TABLE_H

#include "print/description.h"

void print_clip_table(const description *self);

#endif
