#include "source/svg/scene.h"

#include "source/svg/css.h"
#include "source/svg/gradient.h"
#include "source/svg/transform.h"

#include <string.h>

/* Sines of a turn. Any is worth mending, but one of less than 3 degrees is not worth a warning. */
#define LEAST_SLANT 0.001
#define VISIBLE_SLANT 0.05
#define BLUR_REACH 3.0 /* standard deviations */

static const char SHAPES[] = "path,rect,circle,ellipse,polygon,polyline,line,text,tspan";
static const char DRAWN_BY_REFERENCE[] = "defs,symbol,linearGradient,radialGradient,pattern,mask,"
                                         "clipPath,marker,filter,metadata,foreignObject";

/* An element that is being drawn. */
typedef struct visit {
    dlpc_svg_element *element;
    cairo_matrix_t matrix;
    double reach; /* of the filters on it and around it */
    const char *properties[DLPC_SVG_PROPERTIES];
    bool is_shape;
    int next_reference; /* a property, or after the last of them its href */
    dlpc_svg_element *next_child;
} visit;

typedef struct tracer {
    dlpc_svg_filters *filters;
    dlpc_svg_tree *tree;
    dlpc_svg_lint *lint;
    GArray *visits;
    size_t drawn;
} tracer;

static double number_of(const dlpc_svg_element *element, const char *name)
{
    double number = 0;
    dlpc_svg_read_numbers(dlpc_svg_get(element, name), &number, 1);
    return number;
}

static void add_offset(visit *at, double x, double y)
{
    cairo_matrix_transform_distance(&at->matrix, &x, &y);
    at->reach += fmax(fabs(x), fabs(y));
}

/* librsvg transforms the two deviations as if they were a vector. */
static void add_blur(dlpc_svg_filters *filters, visit *at, double x, double y)
{
    const cairo_matrix_t *m = &at->matrix;
    const double across = hypot(m->xx * x, m->xy * y);
    const double down = hypot(m->yx * x, m->yy * y);
    const double diagonal = sqrt(fabs(m->xx * m->yx * x * x + m->xy * m->yy * y * y));
    cairo_matrix_transform_distance(m, &x, &y);
    const double error = fmax(diagonal, fmax(fabs(fabs(x) - across), fabs(fabs(y) - down)));
    filters->blur = fmax(filters->blur, fmax(across, down));
    filters->blur_error = fmax(filters->blur_error, error);
    at->reach += BLUR_REACH * fmax(across, down);
}

/* Primitives may stand side by side as well as in a row, so this errs on the far side. */
static void measure_primitives(dlpc_svg_filters *filters, visit *at, const dlpc_svg_element *filter)
{
    const double before = at->reach;
    double offset = 0;
    double blur = 0;
    for (const dlpc_svg_element *step = filter->first_child; step; step = step->next) {
        double deviation[2];
        const size_t count =
            dlpc_svg_read_numbers(dlpc_svg_get(step, "stdDeviation"), deviation, 2);
        at->reach = 0;
        if (count)
            add_blur(filters, at, deviation[0], deviation[count - 1]);
        blur = hypot(blur, at->reach);
        at->reach = 0;
        add_offset(at, number_of(step, "dx"), number_of(step, "dy"));
        add_offset(at, number_of(step, "radius"), number_of(step, "radius"));
        offset = fmax(offset, at->reach);
    }
    at->reach = before + blur + offset;
}

/* The functions blur(deviation) and drop-shadow(x y deviation), whose colour may come first. */
static void measure_functions(dlpc_svg_filters *filters, visit *at, const char *list)
{
    for (const char *bracket = NULL; (bracket = strchr(list, '(')); list = bracket + 1) {
        g_autofree char *before = g_strndup(list, (size_t)(bracket - list));
        double values[3] = {0};
        if (g_str_has_suffix(before, "blur")) {
            dlpc_svg_read_numbers(bracket + 1, &values[2], 1);
        } else if (g_str_has_suffix(before, "drop-shadow")) {
            const char *lengths = bracket + 1 + strspn(bracket + 1, CSS_SPACE);
            const char *word_end = lengths + strspn(lengths, CSS_NAME "#");
            if (g_ascii_isalpha(*lengths) || *lengths == '#')
                lengths = *word_end == '(' ? word_end + strcspn(word_end, ")") : word_end;
            dlpc_svg_read_numbers(lengths + (*lengths == ')'), values, 3);
        }
        add_offset(at, values[0], values[1]);
        add_blur(filters, at, values[2], values[2]);
    }
}

static void measure_filter(const tracer *self, visit *at)
{
    const char *value = at->properties[DLPC_SVG_FILTER];
    const dlpc_svg_element *filter = dlpc_svg_url_target(self->tree, value);
    if (filter)
        measure_primitives(self->filters, at, filter);
    measure_functions(self->filters, at, value);
    self->filters->reach = fmax(self->filters->reach, at->reach);
}

/* A symbol or an inner svg is scaled to its own width, or to that of what uses it. */
static void apply_view_box(visit *at, const dlpc_svg_element *outer)
{
    double box[4];
    if (dlpc_svg_read_numbers(dlpc_svg_get(at->element, "viewBox"), box, 4) < 4 || box[2] <= 0)
        return;
    const dlpc_svg_element *sized = strcmp(outer->local, "use") ? at->element : outer;
    const char *width = dlpc_svg_get(sized, "width");
    if (width && !strchr(width, '%'))
        cairo_matrix_scale(&at->matrix, number_of(sized, "width") / box[2],
                           number_of(sized, "width") / box[2]);
}

static void mark_shape(const visit *at)
{
    dlpc_svg_element *shape = at->element;
    shape->slanted |= dlpc_svg_slant(&at->matrix) > LEAST_SLANT;
    for (int i = 0; i < DLPC_SVG_PAINTS; i++) {
        shape->paint_varies |= shape->drawn && g_strcmp0(shape->paint[i], at->properties[i]);
        shape->paint[i] = shape->paint[i] ? shape->paint[i] : at->properties[i];
    }
    shape->drawn = true;
}

static bool has_value(const dlpc_svg_element *element, const char *name, const char *value)
{
    return !g_strcmp0(dlpc_svg_get(element, name), value);
}

/* librsvg takes too large a bounding box for a shape that is rotated or skewed. */
static void lint_slanted(dlpc_svg_lint *lint, const dlpc_svg_element *used)
{
    if ((!strcmp(used->local, "pattern") && dlpc_svg_get(used, "width") &&
         !dlpc_svg_href_name(used) && !has_value(used, "patternUnits", "userSpaceOnUse")) ||
        has_value(used, "patternContentUnits", "objectBoundingBox") ||
        has_value(used, "clipPathUnits", "objectBoundingBox") ||
        has_value(used, "maskContentUnits", "objectBoundingBox")) {
        g_autofree char *name =
            g_strdup_printf("a %s fitted to a rotated or skewed shape", used->local);
        dlpc_svg_note(lint->features, name);
    }
}

static visit *innermost(const tracer *self)
{
    return &g_array_index(self->visits, visit, self->visits->len - 1);
}

/* `inherits` is false for what has its place apart from its user, such as a pattern or a mask. */
static void enter(tracer *self, dlpc_svg_element *element, bool inherits)
{
    static const visit outside = {.matrix = {.xx = 1, .yy = 1}};
    const visit *outer = self->visits->len ? innermost(self) : &outside;
    visit at = {.element = element,
                .matrix = outer->matrix,
                .reach = outer->reach,
                .is_shape = dlpc_is_one_of(element->local, SHAPES),
                .next_child = element->first_child};
    for (int i = 0; i < DLPC_SVG_PROPERTIES; i++) {
        const char *own = element->properties[i];
        const bool inherited =
            inherits && i < DLPC_SVG_INHERITED && (!own || !strcmp(own, "inherit"));
        at.properties[i] = inherited ? outer->properties[i] : own;
    }
    dlpc_svg_apply_transforms(&at.matrix, at.properties[DLPC_SVG_TRANSFORM]);
    if (outer->element)
        apply_view_box(&at, outer->element);
    if (at.properties[DLPC_SVG_FILTER])
        measure_filter(self, &at);
    if (at.is_shape)
        mark_shape(&at);
    const char *rendering = at.properties[DLPC_SVG_IMAGE_RENDERING];
    element->pixelated |= rendering && dlpc_is_one_of(rendering, "pixelated,crisp-edges");
    element->being_drawn = true;
    g_array_append_val(self->visits, at);
    dlpc_svg_is_within(self->lint, DLPC_SVG_NESTING, self->visits->len);
    dlpc_svg_is_within(self->lint, DLPC_SVG_ELEMENTS, ++self->drawn);
}

/* A browser ignores a gradient's broken href, where librsvg paints nothing. */
static dlpc_svg_element *href_target(const tracer *self, dlpc_svg_element *element)
{
    dlpc_svg_element *target = dlpc_svg_href_target(self->tree, element);
    if (!dlpc_svg_is_gradient(element))
        return strcmp(element->local, "a") ? target : NULL;
    if (target && dlpc_svg_is_gradient(target) && !target->being_drawn)
        return target;
    const char *name = NULL;
    while ((name = dlpc_svg_href_name(element)) && *dlpc_svg_get(element, name) == '#')
        dlpc_svg_set(self->tree, element, name, NULL);
    return NULL;
}

static void follow_reference(tracer *self, visit *at)
{
    const int which = at->next_reference++;
    dlpc_svg_element *target = NULL;
    if (which == DLPC_SVG_PROPERTIES)
        target = href_target(self, at->element);
    else if (at->is_shape || which >= DLPC_SVG_INHERITED)
        target = dlpc_svg_url_target(self->tree, at->properties[which]);
    if (!target || target->being_drawn)
        return;
    if (dlpc_svg_slant(&at->matrix) > VISIBLE_SLANT)
        lint_slanted(self->lint, target);
    enter(self, target, which == DLPC_SVG_PROPERTIES);
}

void dlpc_svg_trace_scene(dlpc_svg_filters *filters, dlpc_svg_tree *tree, dlpc_svg_lint *lint)
{
    g_autoptr(GArray) visits = g_array_new(FALSE, FALSE, sizeof(visit));
    tracer self = {.filters = filters, .tree = tree, .lint = lint, .visits = visits};
    dlpc_svg_element *root = tree->elements->pdata[0];
    filters->root_is_transformed = root->properties[DLPC_SVG_TRANSFORM] != NULL;
    enter(&self, root, false);
    while (visits->len && !lint->exceeded) {
        visit *at = innermost(&self);
        dlpc_svg_element *child = at->next_child;
        if (at->next_reference <= DLPC_SVG_PROPERTIES) {
            follow_reference(&self, at);
        } else if (child) {
            at->next_child = child->next;
            if (!child->being_drawn && !dlpc_is_one_of(child->local, DRAWN_BY_REFERENCE) &&
                g_strcmp0(child->properties[DLPC_SVG_DISPLAY], "none"))
                enter(&self, child, true);
        } else {
            at->element->being_drawn = false;
            g_array_set_size(visits, visits->len - 1);
        }
    }
}
