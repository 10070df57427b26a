/* Draws SVG with librsvg. It is given the text alone, with no base URL, and so loads nothing that
 * the drawing refers to except data: URLs. */
#include "base/error.h"
#include "source/svg/document.h"
#include "source/svg/transform.h"
#include "source/svg/xml.h"

#include <librsvg/rsvg.h>
#include <string.h>

enum {
    /* librsvg smooths edges by averaging codes. Drawing larger leaves more of the smoothing to the
     * resampler, which averages light. */
    OVERSAMPLING = 2,
    MAX_SIDE = 8192, /* of a long, thin drawing that must cover the array */
    CSS_PIXELS_PER_INCH = 96,
    /* librsvg cuts a blur's box down to 500 pixels, which is that of this standard deviation. */
    MAX_BLUR_PIXELS = 266,
    MAX_MARGIN = 1024,
};

/* A blur or a reach may be this many times what can be drawn before it shows. */
#define FILTER_TOLERANCE 1.25
/* An error in a blur's standard deviation shows from this share of the picture's side. */
#define VISIBLE_BLUR_ERROR 0.03

/* Only later versions of librsvg define this for the type's own name. */
typedef RsvgHandle owned_handle;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(owned_handle, g_object_unref)

static dlpc_status fail_to_draw(const GError *cause, dlpc_error *error)
{
    const char *text = cause ? cause->message : "no reason given";
    if (g_str_has_suffix(text, "NoMemory")) /* it has one error code for every cause */
        return dlpc_out_of_memory(error);
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the SVG cannot be drawn (%.*s); export it again, or as PNG",
                     (int)strcspn(text, "\n"), text);
}

/* Without the flag, an embedded picture may have 10 MB. The limits that it lifts guard against
 * entities, and the rewritten text has none. */
static dlpc_status load(RsvgHandle **handle, const char *text, dlpc_error *error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GInputStream) stream =
        g_memory_input_stream_new_from_data(text, (gssize)strlen(text), NULL);
    *handle =
        rsvg_handle_new_from_stream_sync(stream, NULL, RSVG_HANDLE_FLAG_UNLIMITED, NULL, &cause);
    if (!*handle)
        return fail_to_draw(cause, error);
    rsvg_handle_set_dpi(*handle, CSS_PIXELS_PER_INCH);
    return DLPC_OK;
}

/* From its width and height, or else its viewBox, or else as far as it draws. */
static RsvgRectangle own_size(RsvgHandle *handle)
{
    RsvgRectangle size = {0};
    if (rsvg_handle_get_intrinsic_size_in_pixels(handle, &size.width, &size.height))
        return size;
    gboolean has_box = FALSE;
    RsvgRectangle box = {0};
    rsvg_handle_get_intrinsic_dimensions(handle, NULL, NULL, NULL, NULL, &has_box, &box);
    if (has_box)
        return (RsvgRectangle){0, 0, box.width, box.height};
    const RsvgRectangle css_default = {0, 0, 300, 150}; /* what percentages are then taken of */
    rsvg_handle_get_geometry_for_layer(handle, NULL, &css_default, &box, NULL, NULL);
    return (RsvgRectangle){0, 0, box.x + box.width, box.y + box.height};
}

/* The drawing's own pixels for one unit of its viewBox. */
static double unit_of(RsvgHandle *handle, const RsvgRectangle *size)
{
    gboolean has_box = FALSE;
    RsvgRectangle box = {0};
    rsvg_handle_get_intrinsic_dimensions(handle, NULL, NULL, NULL, NULL, &has_box, &box);
    return has_box && box.width > 0 && box.height > 0
               ? fmin(size->width / box.width, size->height / box.height)
               : 1;
}

/* `blur` is the widest, in the drawing's own pixels. It may cost the oversampling. */
static double choose_scale(const RsvgRectangle *size, double blur, const dlpc_settings *settings)
{
    if (settings->picture.crop[2]) /* a crop counts in the drawing's own pixels */
        return 1;
    const double longer = fmax(size->width, size->height);
    const double filling =
        settings->picture.fit == DLPC_FIT_CONTAIN ? longer : fmin(size->width, size->height);
    const double side =
        OVERSAMPLING * FFMAX(settings->part.picture_width, settings->part.picture_height);
    const double best = side / filling;
    const double for_blur = blur > 0 ? fmax(MAX_BLUR_PIXELS / blur, best / OVERSAMPLING) : best;
    return fmin(fmin(best, for_blur), MAX_SIDE / longer);
}

/* librsvg filters only what lies within the viewport, while a browser also blurs and shifts into
 * view what lies outside. So the viewport gets a margin, and the root shrinks back to its size. */
static void add_margin(RsvgHandle *handle, cairo_t *cairo, const RsvgRectangle *size,
                       const AVFrame *pixels, double margin)
{
    const double width = pixels->width + 2 * margin;
    const double height = pixels->height + 2 * margin;
    cairo_translate(cairo, -margin, -margin);
    cairo_scale(cairo, width / pixels->width, height / pixels->height);
    const cairo_matrix_t back = {.xx = pixels->width / width,
                                 .yy = pixels->height / height,
                                 .x0 = size->width * margin / width,
                                 .y0 = size->height * margin / height};
    g_autofree char *matrix = dlpc_svg_matrix_text(&back);
    g_autofree char *css = g_strdup_printf(":root{transform:%s}", matrix);
    rsvg_handle_set_stylesheet(handle, (const guint8 *)css, strlen(css), NULL);
}

/* Adds the drawing to `pixels`, which it fills. */
static dlpc_status paint(RsvgHandle *handle, const RsvgRectangle *size, const AVFrame *pixels,
                         double margin, dlpc_error *error)
{
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        pixels->data[0], CAIRO_FORMAT_ARGB32, pixels->width, pixels->height, pixels->linesize[0]);
    cairo_t *cairo = cairo_create(surface);
    if (margin > 0)
        add_margin(handle, cairo, size, pixels, margin);
    cairo_scale(cairo, pixels->width / size->width, pixels->height / size->height);
    g_autoptr(GError) cause = NULL;
    const bool drawn = cairo_status(cairo) == CAIRO_STATUS_SUCCESS &&
                       rsvg_handle_render_document(handle, cairo, size, &cause);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return drawn ? DLPC_OK : fail_to_draw(cause, error);
}

static dlpc_status paint_background(const char *colour, const AVFrame *pixels, dlpc_error *error)
{
    g_autofree char *text =
        g_strdup_printf("<svg xmlns='http://www.w3.org/2000/svg' fill='none'><rect width='1' "
                        "height='1' fill='%s'/></svg>",
                        colour);
    g_autoptr(owned_handle) handle = NULL;
    DLPC_TRY(load(&handle, text, error));
    return paint(handle, &(RsvgRectangle){0, 0, 1, 1}, pixels, 0, error);
}

static int64_t to_pixels(double length)
{
    return (int64_t)fmin(fmax(round(length), 1), INT32_MAX);
}

/* Notes the filters that no margin can put right. */
static double choose_margin(const dlpc_svg_filters *filters, double pixels_per_unit,
                            const AVFrame *pixels, dlpc_svg_lint *lint)
{
    const double side = FFMAX(pixels->width, pixels->height);
    const double reach = filters->reach * pixels_per_unit;
    const double margin = filters->root_is_transformed ? 0 : fmin(ceil(reach), MAX_MARGIN);
    if (filters->blur * pixels_per_unit > FILTER_TOLERANCE * MAX_BLUR_PIXELS ||
        reach > FILTER_TOLERANCE * MAX_MARGIN)
        dlpc_svg_note(lint->features, "a very wide blur or offset in a filter");
    if (filters->blur_error * pixels_per_unit > VISIBLE_BLUR_ERROR * side)
        dlpc_svg_note(lint->features, "a blur on a rotated or skewed shape");
    return margin;
}

static dlpc_status draw(const dlpc_svg_document *document, const dlpc_settings *settings,
                        dlpc_svg_lint *lint, dlpc_decoded *picture, dlpc_error *error)
{
    g_autoptr(owned_handle) handle = NULL;
    DLPC_TRY(load(&handle, document->text->str, error));
    const RsvgRectangle size = own_size(handle);
    if (!(size.width > 0 && size.height > 0 && isfinite(size.width * size.height)))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the SVG has no usable size; give it a viewBox, or export it as PNG");
    const dlpc_svg_filters *filters = &document->filters;
    const double unit = unit_of(handle, &size);
    const double scale = choose_scale(&size, filters->blur * unit, settings);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_RGB32, to_pixels(size.width * scale),
                                to_pixels(size.height * scale), error));
    const AVFrame *pixels = picture->pixels;
    memset(pixels->data[0], 0, (size_t)pixels->linesize[0] * (size_t)pixels->height);
    picture->premultiplied = picture->alpha_kind_known = true; /* as all of cairo's pictures are */
    if (document->background)
        DLPC_TRY(paint_background(document->background, pixels, error));
    const double margin = choose_margin(filters, unit * scale, pixels, lint);
    return paint(handle, &size, pixels, margin, error);
}

dlpc_status dlpc_read_svg(const dlpc_input_request *request, dlpc_decoded *picture,
                          dlpc_error *error)
{
    dlpc_buffer xml = {0};
    dlpc_svg_document document = {0};
    dlpc_svg_lint lint;
    dlpc_svg_lint_init(&lint);
    dlpc_status status = dlpc_xml_read(&xml, request->path, error);
    if (status == DLPC_OK)
        status = dlpc_svg_rewrite(&document, (const char *)xml.data, xml.bytes, &lint, error);
    dlpc_buffer_free(&xml);
    if (status == DLPC_OK)
        status = draw(&document, request->settings, &lint, picture, error);
    if (status == DLPC_OK)
        dlpc_svg_lint_report(&lint, request);
    dlpc_svg_document_free(&document);
    dlpc_svg_lint_free(&lint);
    return status;
}
