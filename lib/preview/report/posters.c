/* One picture of each clip as plain HTML, for a viewer that runs no scripts, as the previews of
 * mail programs do not. The page's script removes them. */
#include "preview/report/report.h"

#include "base/error.h"
#include "dlpc/ground.h"
#include "dlpc/json.h"
#include "preview/report/jpeg.h"
#include "preview/report/view_store.h"

#include <jansson.h>
#include <math.h>

enum {
    MOST_POSTER_WIDTH = 1000,
    PIXELS_PER_BYTE = 16, /* of a simple picture; a larger poster is not worth trying */
};

typedef struct poster {
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view view;
    dlpc_buffer jpeg;
} poster;

/* It goes through JSON, which replaces bytes that are not UTF-8. */
static void write_name(FILE *page, const dlpc_clip_info *clip)
{
    json_t *name = dlpc_json_text(clip->name);
    for (const char *text = json_string_value(name); text && *text; text++) {
        if (*text == '<' || *text == '&')
            fputs(*text == '<' ? "&lt;" : "&amp;", page);
        else
            fputc(*text, page);
    }
    json_decref(name);
}

/* Makes the picture smaller until it fits the allowance, or can be no smaller. */
static dlpc_status draw(poster *self, dlpc_image *image, dlpc_view_request request,
                        size_t allowance_bytes, dlpc_error *error)
{
    const dlpc_part *part = &request.info->settings.part;
    const uint32_t frame = dlpc_poster_frame(request.info->clips[request.clip].frames);
    dlpc_runs runs = {.image = image, .clip = request.clip, .next = frame, .end = frame + 1};
    DLPC_TRY(dlpc_runs_take(&runs, &self->run, error));
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, &part->array,
                               dlpc_sequence_of_clip(image, request.clip), error));
    dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    request.reduction = 1 + part->picture_width / MOST_POSTER_WIDTH;
    const double pixels = (double)part->picture_width * part->picture_height;
    while (pixels / request.reduction / request.reduction >
           (double)allowance_bytes * PIXELS_PER_BYTE)
        request.reduction++;
    do {
        dlpc_view_close(&self->view);
        DLPC_TRY(dlpc_view_open(&self->view, &self->mirrors, &request, error));
        DLPC_TRY(dlpc_raster_to_jpeg(&self->view.raster, &self->jpeg, error));
        request.reduction *= 2;
    } while (dlpc_base64_bytes(self->jpeg.bytes) > allowance_bytes &&
             self->view.raster.width * self->view.raster.height > DLPC_LEAST_PIXELS);
    return DLPC_OK;
}

static dlpc_status write_caption(const dlpc_image *image, uint32_t clip, double ambient_lux,
                                 FILE *page, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_clip_info *own = &info->clips[clip];
    dlpc_lit lit;
    DLPC_TRY(dlpc_clip_lit(image, clip, &lit, error));
    fputs("<figcaption><b>", page);
    write_name(page, own);
    fputs("</b>", page);
    const int decimals = fmin(lit.width_m, lit.length_m) < 0.1 ? 3 : 2;
    if (lit.width_m > 0)
        fprintf(page, " lights %.*f m wide and %.*f m long", decimals, lit.width_m, decimals,
                lit.length_m);
    if (ambient_lux > 0)
        fprintf(page, " &middot; under %g lux of ambient light", ambient_lux);
    if (own->repeat && own->then >= 0) {
        fputs(" &middot; then ", page);
        write_name(page, &info->clips[own->then]);
    }
    const double jump = dlpc_light_jump(info, clip);
    if (jump > 0)
        fprintf(page, ", where the light jumps %s %.2f times", jump > 1 ? "up" : "down",
                fmax(jump, 1 / jump));
    fputs("</figcaption>", page);
    return DLPC_OK;
}

static dlpc_status write_poster(dlpc_image *image, const dlpc_report_light *light, uint32_t clip,
                                size_t allowance_bytes, FILE *page, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (info->clips[clip].erased || !info->clips[clip].frames)
        return DLPC_OK;
    dlpc_view_request request = {
        .info = info, .clip = clip, .ground = dlpc_has_mount(&info->settings)};
    const dlpc_light_scale scale =
        dlpc_light_scale_of(light->lumens * dlpc_clip_light_of(info, clip, request.ground).white,
                            light->brightest_lux, light->ambient_lux);
    request.scale = light->brightest_lux > 0 ? &scale : NULL;
    poster self = {0};
    dlpc_status status = draw(&self, image, request, allowance_bytes, error);
    if (status == DLPC_OK) {
        fputs("<figure><img alt=\"A frame of the clip\" src=", page);
        dlpc_write_base64(page, "data:image/jpeg;base64,", self.jpeg.data, self.jpeg.bytes);
        fputc('>', page);
        status = write_caption(image, clip, light->ambient_lux, page, error);
        fputs("</figure>\n", page);
    }
    dlpc_view_close(&self.view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_buffer_free(&self.run.planes);
    dlpc_buffer_free(&self.jpeg);
    return status;
}

dlpc_status dlpc_report_write_posters(dlpc_image *image, const dlpc_report_light *light,
                                      size_t budget_bytes, FILE *page, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (!info->sequence_count || !info->clip_count)
        return DLPC_OK;
    const size_t share = budget_bytes / info->clip_count;
    if (info->autoplay >= 0)
        DLPC_TRY(write_poster(image, light, (uint32_t)info->autoplay, share, page, error));
    for (uint32_t i = 0; i < info->clip_count; i++)
        if ((int32_t)i != info->autoplay)
            DLPC_TRY(write_poster(image, light, i, share, page, error));
    return DLPC_OK;
}
