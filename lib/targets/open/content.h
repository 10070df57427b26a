/* The hashes of an open image, as docs/content-hash.md defines them. */
#ifndef DLPC_TARGETS_OPEN_CONTENT_H
#define DLPC_TARGETS_OPEN_CONTENT_H

#include "dlpc/content.h"

/* Fills all of `content` except `whole`. */
void dlpc_openfmt_hash_content(const dlpc_image *image, dlpc_content *content);

#endif
