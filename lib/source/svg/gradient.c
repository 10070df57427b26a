#include "source/svg/gradient.h"

#include "source/svg/css.h"
#include "source/svg/transform.h"

#include <librsvg/rsvg.h>
#include <string.h>

enum {
    /* cairo has 8 bits after the point and 23 before it, so a shape is measured enlarged. */
    MEASURING_SCALE = 32,
};

static const char GEOMETRY[] = "d,points,x,y,width,height,cx,cy,r,rx,ry,x1,y1,x2,y2";

/* With their values when no gradient states them. */
static const struct {
    const char *name;
    const char *initial;
} COORDINATES[] = {{"x1", "0"},   {"y1", "0"},  {"x2", "1"},  {"y2", "0"},  {"cx", "0.5"},
                   {"cy", "0.5"}, {"r", "0.5"}, {"fx", NULL}, {"fy", NULL}, {"fr", NULL}};

bool dlpc_svg_is_gradient(const dlpc_svg_element *element)
{
    return dlpc_is_one_of(element->local, "linearGradient,radialGradient");
}

/* Its own attribute, or that of the gradients that it builds on. */
static const char *attribute_of(const dlpc_svg_tree *tree, const dlpc_svg_element *gradient,
                                const char *name, const char *otherwise)
{
    /* The count ends a loop that tracing has not cut. */
    for (guint left = tree->elements->len; gradient && left; left--) {
        if (dlpc_svg_get(gradient, name))
            return dlpc_svg_get(gradient, name);
        gradient = dlpc_svg_href_target(tree, gradient);
    }
    return otherwise;
}

static double fraction_of(const char *length)
{
    double number = 0;
    dlpc_svg_read_numbers(length, &number, 1);
    return strchr(length, '%') ? number / 100 : number;
}

/* A browser paints it in the colour of its last stop. */
static bool has_no_length(const dlpc_svg_tree *tree, const dlpc_svg_element *gradient)
{
    if (!strcmp(gradient->local, "radialGradient"))
        return fraction_of(attribute_of(tree, gradient, "r", "1")) == 0;
    return !strcmp(attribute_of(tree, gradient, "x1", "0"),
                   attribute_of(tree, gradient, "x2", "100%")) &&
           !strcmp(attribute_of(tree, gradient, "y1", "0"),
                   attribute_of(tree, gradient, "y2", "0"));
}

/* Has librsvg measure the shape alone. Text, and lengths that depend on their place, are not
 * measured. */
static bool measure(const dlpc_svg_element *shape, RsvgRectangle *box)
{
    if (dlpc_is_one_of(shape->local, "text,tspan"))
        return false;
    g_autoptr(GString) svg =
        g_string_new("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 1 1'><");
    g_string_append(svg, shape->local);
    for (const char **at = shape->attributes; *at; at += 2) {
        if (!dlpc_is_one_of(*at, GEOMETRY))
            continue;
        if (strpbrk(at[1], "%<&'") || g_str_has_suffix(at[1], "em"))
            return false;
        g_string_append_printf(svg, " %s='%s'", at[0], at[1]);
    }
    g_string_append(svg, "/></svg>");
    RsvgHandle *handle = rsvg_handle_new_from_data((const guint8 *)svg->str, svg->len, NULL);
    const RsvgRectangle viewport = {0, 0, MEASURING_SCALE, MEASURING_SCALE};
    const bool measured =
        handle && rsvg_handle_get_geometry_for_layer(handle, NULL, &viewport, NULL, box, NULL);
    g_clear_object(&handle);
    return measured;
}

/* Returns the copy's ID. */
static const char *add_copy(dlpc_svg_tree *tree, const dlpc_svg_element *gradient,
                            const RsvgRectangle *box)
{
    dlpc_svg_element *copy = dlpc_svg_add(tree, gradient->parent, gradient->name);
    g_autofree char *id = g_strdup_printf("dlpc-gradient-%u", tree->elements->len);
    g_autofree char *href = g_strconcat("#", dlpc_svg_get(gradient, "id"), NULL);
    g_autofree char *to_box = dlpc_svg_matrix_text(&(cairo_matrix_t){
        .xx = box->width / MEASURING_SCALE,
        .yy = box->height / MEASURING_SCALE,
        .x0 = box->x / MEASURING_SCALE,
        .y0 = box->y / MEASURING_SCALE,
    });
    g_autofree char *transform =
        g_strjoin(" ", to_box, attribute_of(tree, gradient, "gradientTransform", NULL), NULL);
    dlpc_svg_set(tree, copy, "id", id);
    dlpc_svg_set(tree, copy, "href", href);
    dlpc_svg_set(tree, copy, "gradientUnits", "userSpaceOnUse");
    dlpc_svg_set(tree, copy, "gradientTransform", transform);
    for (size_t i = 0; i < G_N_ELEMENTS(COORDINATES); i++) {
        const char *value =
            attribute_of(tree, gradient, COORDINATES[i].name, COORDINATES[i].initial);
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        if (value)
            dlpc_svg_set(tree, copy, COORDINATES[i].name,
                         g_ascii_dtostr(number, sizeof number, fraction_of(value)));
    }
    return dlpc_svg_get(copy, "id");
}

/* A declaration that is added to its style would not be lost in an open string or bracket. */
static bool takes_more_style(const dlpc_svg_element *shape)
{
    const char *own = dlpc_svg_get(shape, "style");
    g_autofree char *style = g_strconcat(own ? own : "", ";", NULL);
    g_autoptr(GString) statement = g_string_new("");
    const char *at = style;
    while (*at && *(at = dlpc_css_next_statement(at, statement)) == ';')
        if (!*++at)
            return true;
    return false;
}

static void mend(dlpc_svg_tree *tree, dlpc_svg_lint *lint, dlpc_svg_element *shape, int paint)
{
    const dlpc_svg_element *gradient = dlpc_svg_url_target(tree, shape->paint[paint]);
    if (!gradient || !dlpc_svg_is_gradient(gradient))
        return;
    if (has_no_length(tree, gradient))
        dlpc_svg_note(lint->features, "a gradient of no length");
    if (!shape->slanted ||
        !strcmp(attribute_of(tree, gradient, "gradientUnits", ""), "userSpaceOnUse"))
        return;
    RsvgRectangle box = {0};
    if (shape->paint_varies || tree->paint_unknown || !takes_more_style(shape) ||
        !measure(shape, &box)) {
        dlpc_svg_note(lint->features, "a gradient fitted to a rotated or skewed shape");
    } else if (box.width > 0 && box.height > 0) {
        const char *own = dlpc_svg_get(shape, "style");
        g_autofree char *style = g_strdup_printf("%s;%s:url(#%s)", own ? own : "",
                                                 paint == DLPC_SVG_FILL ? "fill" : "stroke",
                                                 add_copy(tree, gradient, &box));
        dlpc_svg_set(tree, shape, "style", style);
    }
}

void dlpc_svg_mend_gradients(dlpc_svg_tree *tree, dlpc_svg_lint *lint)
{
    for (guint i = 0; i < tree->elements->len; i++)
        for (int paint = 0; paint < DLPC_SVG_PAINTS; paint++)
            mend(tree, lint, tree->elements->pdata[i], paint);
}
