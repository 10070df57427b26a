/* The JSON that the command, the manifest and the report share, as Jansson's values. Include
 * <jansson.h> to use them. Each function returns a new reference, or NULL when memory runs out. */
#ifndef DLPC_JSON_H
#define DLPC_JSON_H

#include "dlpc/image.h"

struct json_t;

/* JSON holds only Unicode, so each byte that is not UTF-8 becomes U+FFFD. NULL becomes null. */
struct json_t *dlpc_json_text(const char *text);

/* A whole number becomes an integer. Both functions give null for a number that is not finite. */
struct json_t *dlpc_json_number(double number);
struct json_t *dlpc_json_rounded(double number, int decimals);

/* These take over both arguments, and return NULL if either is NULL. One check at the end of a
 * chain of calls is therefore enough. */
struct json_t *dlpc_json_merged(struct json_t *object, struct json_t *more);
struct json_t *dlpc_json_appended(struct json_t *array, struct json_t *item);

/* The keys of `inspect --json` that follow from the image alone: first those of the whole image,
 * without its list of clips, and then those of one clip. `lumens` is 0 or NAN if not known.
 * A clip with a mount is decoded, as by dlpc_clip_lit(). */
struct json_t *dlpc_image_json(const dlpc_image *image);
struct json_t *dlpc_clip_json(const dlpc_image *image, uint32_t index, double lumens);

/* The keys `release_sha256` and `calibration`. */
struct json_t *dlpc_calibration_json(const dlpc_image *image);

#endif
