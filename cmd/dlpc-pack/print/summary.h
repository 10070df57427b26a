/* An image in a designer's words. */
#ifndef CMD_PRINT_SUMMARY_H
#define CMD_PRINT_SUMMARY_H

#include "print/description.h"

/* Several clips get a row each, unless --verbose was given. */
void print_summary(const description *self);

/* Parts of that: what it says of the whole image, and the metadata. */
void print_image_summary(const description *self);
void print_metadata(const dlpc_metadata *metadata, uint32_t count);

/* For an engineer: the sequences and the flash map. */
void print_layout(const dlpc_image *image);

#endif
