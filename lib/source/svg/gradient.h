/* The gradients that librsvg paints unlike a browser. */
#ifndef DLPC_SOURCE_SVG_GRADIENT_H
#define DLPC_SOURCE_SVG_GRADIENT_H

#include "source/svg/tree.h"

bool dlpc_svg_is_gradient(const dlpc_svg_element *element);

/* Follows dlpc_svg_trace_scene(). librsvg takes too large a bounding box for a shape that is
 * rotated or skewed, so such a shape gets a copy of its gradient in user space. Notes the rest. */
void dlpc_svg_mend_gradients(dlpc_svg_tree *tree, dlpc_svg_lint *lint);

#endif
