/* All that the summary says of one clip. */
#ifndef CMD_PRINT_CLIP_SUMMARY_H
#define CMD_PRINT_CLIP_SUMMARY_H

#include "print/description.h"

void print_clip_summary(const description *self, uint32_t index);

/* "once, then logo", for a clip that has a `repeat`. */
void print_chain(const dlpc_image_info *info, const dlpc_clip_info *clip);

#endif
