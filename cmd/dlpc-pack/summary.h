/* An image in a designer's words. */
#ifndef CMD_SUMMARY_H
#define CMD_SUMMARY_H

#include "description.h"

void print_summary(const description *self);

/* For an engineer: the sequences and the flash map. */
void print_layout(const dlpc_image *image);

#endif
