/* Goes through a drawing as a renderer does, by children and references, but draws nothing. */
#ifndef DLPC_SOURCE_SVG_SCENE_H
#define DLPC_SOURCE_SVG_SCENE_H

#include "source/svg/tree.h"

/* The most that any filter does, in units of the root's viewBox. */
typedef struct dlpc_svg_filters {
    double blur;       /* a standard deviation */
    double blur_error; /* in that, because librsvg blurs along the picture's axes */
    double reach;      /* how far it carries colour */
    bool root_is_transformed;
} dlpc_svg_filters;

/* Follows dlpc_svg_cascade(). Marks the elements, notes a limit that the drawing is past, and takes
 * from gradients each href that leads to no other gradient. Start `filters` from {0}. */
void dlpc_svg_trace_scene(dlpc_svg_filters *filters, dlpc_svg_tree *tree, dlpc_svg_lint *lint);

#endif
