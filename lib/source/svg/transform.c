#include "source/svg/transform.h"

#include "source/svg/css.h"
#include "source/svg/tree.h"

#include <string.h>

static cairo_matrix_t matrix_of(const char *name, const char *arguments)
{
    double values[4] = {0};
    const size_t count = dlpc_svg_read_numbers(arguments, values, G_N_ELEMENTS(values));
    const bool in_radians = g_str_has_prefix(arguments + strcspn(arguments, "dr)"), "rad");
    const double angle = in_radians ? values[0] : values[0] * G_PI / 180;
    cairo_matrix_t matrix = {.xx = 1, .yy = 1};
    if (dlpc_is_one_of(name, "matrix"))
        cairo_matrix_init(&matrix, values[0], values[1], values[2], values[3], 0, 0);
    if (dlpc_is_one_of(name, "rotate"))
        cairo_matrix_init_rotate(&matrix, angle);
    if (dlpc_is_one_of(name, "scale,scaleX"))
        matrix.xx = values[0];
    if (dlpc_is_one_of(name, "scale,scaleY"))
        matrix.yy = values[count > 1];
    if (dlpc_is_one_of(name, "skew,skewX"))
        matrix.xy = tan(angle);
    if (dlpc_is_one_of(name, "skewY"))
        matrix.yx = tan(angle);
    return matrix;
}

void dlpc_svg_apply_transforms(cairo_matrix_t *matrix, const char *list)
{
    for (const char *bracket = NULL; list && (bracket = strchr(list, '('));
         list = strchr(bracket, ')')) {
        list += strspn(list, CSS_SPACE ",)");
        g_autofree char *name = g_strndup(list, strspn(list, CSS_NAME));
        const cairo_matrix_t step = matrix_of(name, bracket + 1);
        cairo_matrix_multiply(matrix, &step, matrix);
    }
}

static double slant_of_axis(double x, double y)
{
    const double length = hypot(x, y);
    return length > 0 ? fmin(fabs(x), fabs(y)) / length : 0;
}

double dlpc_svg_slant(const cairo_matrix_t *matrix)
{
    return fmax(slant_of_axis(matrix->xx, matrix->yx), slant_of_axis(matrix->xy, matrix->yy));
}

char *dlpc_svg_matrix_text(const cairo_matrix_t *matrix)
{
    const double values[] = {matrix->xx, matrix->yx, matrix->xy,
                             matrix->yy, matrix->x0, matrix->y0};
    GString *text = g_string_new("matrix");
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(text, "%c%s", i ? ',' : '(',
                               g_ascii_dtostr(number, sizeof number, values[i]));
    }
    return g_string_free(g_string_append_c(text, ')'), FALSE);
}
