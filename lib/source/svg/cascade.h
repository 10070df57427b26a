/* Works out each element's own properties, from its attributes, the style sheets and its style. */
#ifndef DLPC_SOURCE_SVG_CASCADE_H
#define DLPC_SOURCE_SVG_CASCADE_H

#include "source/svg/tree.h"

/* It knows the selectors that editors write: names, classes and IDs, also of ancestors. It passes
 * over other rules, and over "!important". Notes CSS that is past a limit. */
void dlpc_svg_cascade(dlpc_svg_tree *tree, dlpc_svg_lint *lint);

#endif
