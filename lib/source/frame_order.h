/* The order in which the files of an image sequence play, from their names. */
#ifndef DLPC_SOURCE_FRAME_ORDER_H
#define DLPC_SOURCE_FRAME_ORDER_H

#include "dlpc/error.h"

#include <stddef.h>

#define DLPC_NO_SIGN SIZE_MAX

/* The offset in these paths at which a hyphen is a minus sign, or DLPC_NO_SIGN. The hyphen is a
 * sign in f_-1, and in f-001 beside f0000. It is only a separator in logo-1 beside logo-2. */
size_t dlpc_find_sign(char *const *paths, uint32_t count);

/* Numbers sort by value, letters without regard to case, and logo.png before logo-1.png. */
dlpc_status dlpc_sort_frames(char **paths, uint32_t count, size_t sign_at, dlpc_error *error);

/* How many numbers lie between two paths that differ in one number only. */
uint64_t dlpc_frames_between(const char *a, const char *b, size_t sign_at);

#endif
