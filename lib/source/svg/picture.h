/* The pictures that a drawing embeds as data: URLs. */
#ifndef DLPC_SOURCE_SVG_PICTURE_H
#define DLPC_SOURCE_SVG_PICTURE_H

#include "source/svg/lint.h"

/* The same URL with the type that its content has: browsers ignore the stated type, and librsvg
 * trusts it. Notes what librsvg will not show of the picture. Free the result with g_free. */
char *dlpc_svg_retype_picture(dlpc_svg_lint *lint, const char *url);

#endif
