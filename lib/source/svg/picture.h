/* The pictures that a drawing embeds as data: URLs. */
#ifndef DLPC_SOURCE_SVG_PICTURE_H
#define DLPC_SOURCE_SVG_PICTURE_H

#include "source/svg/tree.h"

/* Gives the URL in the attribute `href` the type that its content has: browsers ignore the stated
 * type, and librsvg trusts it. Notes what librsvg will not show of the picture. */
void dlpc_svg_rewrite_picture(dlpc_svg_lint *lint, dlpc_svg_tree *tree, dlpc_svg_element *image,
                              const char *href);

#endif
