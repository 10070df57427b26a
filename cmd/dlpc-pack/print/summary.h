/* An image in a designer's words. */
#ifndef CMD_PRINT_SUMMARY_H
#define CMD_PRINT_SUMMARY_H

#include "print/description.h"

void print_summary(const description *self);

/* For an engineer: the sequences and the flash map. */
void print_layout(const dlpc_image *image);

#endif
