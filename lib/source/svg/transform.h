/* Transforms, as text and as matrices. */
#ifndef DLPC_SOURCE_SVG_TRANSFORM_H
#define DLPC_SOURCE_SVG_TRANSFORM_H

#include <cairo.h>

/* Applies a list of transforms before `matrix`, leaving out their translations. */
void dlpc_svg_apply_transforms(cairo_matrix_t *matrix, const char *list);

/* The sine of the angle by which it turns an axis away from both axes. 0 for quarter turns. */
double dlpc_svg_slant(const cairo_matrix_t *matrix);

/* "matrix(...)", with decimal points in any locale. Free it with g_free. */
char *dlpc_svg_matrix_text(const cairo_matrix_t *matrix);

#endif
