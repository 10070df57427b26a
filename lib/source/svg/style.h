/* Lints a drawing's CSS and attributes. It does not work out which elements a rule applies to. */
#ifndef DLPC_SOURCE_SVG_STYLE_H
#define DLPC_SOURCE_SVG_STYLE_H

#include "source/svg/lint.h"

/* What an element states for itself. Start from {0}, and free the strings with g_free. */
typedef struct dlpc_svg_style {
    char *font;
    char *background;
    bool keeps_spaces;
    bool clipped;
    bool transformed;
} dlpc_svg_style;

void dlpc_svg_lint_sheet(dlpc_svg_lint *lint, const char *css);

/* Takes any attribute of an element, "style" among them. */
void dlpc_svg_lint_attribute(dlpc_svg_lint *lint, const char *name, const char *value,
                             dlpc_svg_style *style);

/* Whether the value is a single colour, in a notation that librsvg reads. */
bool dlpc_svg_is_plain_colour(const char *value);

#endif
