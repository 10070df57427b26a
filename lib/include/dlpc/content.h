/* Hashes of what an image plays. Metadata, addresses, padding and the file's form do not count.
 * docs/content-hash.md defines each of them. */
#ifndef DLPC_CONTENT_H
#define DLPC_CONTENT_H

#include "dlpc/image.h"

enum {
    DLPC_DIGEST_DIGITS = 64
};

/* A SHA-256 in lower-case hex. */
typedef struct dlpc_digest {
    char text[DLPC_DIGEST_DIGITS + 1];
} dlpc_digest;

typedef struct dlpc_content {
    dlpc_digest whole; /* content_sha256: it covers the others, and the clips' names and order */
    dlpc_digest bitstream;
    dlpc_digest controller; /* the values that all clips are played with */
    dlpc_digest clips[DLPC_MAX_CLIPS];
} dlpc_content;

/* The image owns the result. The first call reads every clip's bytes, so do not make it from two
 * threads at once. It hashes the bytes that are there, and does not check them for damage. */
const dlpc_content *dlpc_image_content(const dlpc_image *image);

/* The same for the image before any calibration: `whole` is release_sha256. Without an intact
 * calibration, this is the image's content. */
const dlpc_content *dlpc_image_release(const dlpc_image *image);

#endif
