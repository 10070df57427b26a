/* Draws SVG with librsvg. It is given the text alone, with no base URL, and so loads nothing that
 * the drawing refers to except data: URLs. */
#include "base/error.h"
#include "source/svg/document.h"
#include "source/svg/xml.h"

#include <librsvg/rsvg.h>
#include <string.h>

enum {
    /* librsvg smooths edges by averaging codes. Drawing larger leaves more of the smoothing to the
     * resampler, which averages light. */
    OVERSAMPLING = 2,
    MAX_SIDE = 8192, /* of a long, thin drawing that must cover the array */
    CSS_PIXELS_PER_INCH = 96,
};

/* Only later versions of librsvg define this for the type's own name. */
typedef RsvgHandle owned_handle;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(owned_handle, g_object_unref)

static dlpc_status fail_to_draw(const GError *cause, dlpc_error *error)
{
    const char *text = cause ? cause->message : "no reason given";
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

static double choose_scale(const RsvgRectangle *size, const dlpc_settings *settings)
{
    if (settings->picture.crop[2]) /* a crop counts in the drawing's own pixels */
        return 1;
    const double longer = fmax(size->width, size->height);
    const double filling =
        settings->picture.fit == DLPC_FIT_CONTAIN ? longer : fmin(size->width, size->height);
    const double side =
        OVERSAMPLING * FFMAX(settings->part.picture_width, settings->part.picture_height);
    return fmin(side / filling, MAX_SIDE / longer);
}

/* Adds the drawing to `pixels`, which it fills. */
static dlpc_status paint(RsvgHandle *handle, const RsvgRectangle *size, const AVFrame *pixels,
                         dlpc_error *error)
{
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        pixels->data[0], CAIRO_FORMAT_ARGB32, pixels->width, pixels->height, pixels->linesize[0]);
    cairo_t *cairo = cairo_create(surface);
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
    return paint(handle, &(RsvgRectangle){0, 0, 1, 1}, pixels, error);
}

static int64_t to_pixels(double length)
{
    return (int64_t)fmin(fmax(round(length), 1), INT32_MAX);
}

static dlpc_status draw(const dlpc_svg_document *document, const dlpc_settings *settings,
                        dlpc_decoded *picture, dlpc_error *error)
{
    g_autoptr(owned_handle) handle = NULL;
    DLPC_TRY(load(&handle, document->text->str, error));
    const RsvgRectangle size = own_size(handle);
    if (!(size.width > 0 && size.height > 0 && isfinite(size.width * size.height)))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the SVG has no usable size; give it a viewBox, or export it as PNG");
    const double scale = choose_scale(&size, settings);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_RGB32, to_pixels(size.width * scale),
                                to_pixels(size.height * scale), error));
    const AVFrame *pixels = picture->pixels;
    memset(pixels->data[0], 0, (size_t)pixels->linesize[0] * (size_t)pixels->height);
    picture->premultiplied = picture->alpha_kind_known = true; /* as all of cairo's pictures are */
    if (document->background)
        DLPC_TRY(paint_background(document->background, pixels, error));
    return paint(handle, &size, pixels, error);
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
        status = draw(&document, request->settings, picture, error);
    if (status == DLPC_OK)
        dlpc_svg_lint_report(&lint, request);
    dlpc_svg_document_free(&document);
    dlpc_svg_lint_free(&lint);
    return status;
}
