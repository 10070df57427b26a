#include "preview/report/view_store.h"

#include "base/error.h"
#include "preview/report/jpeg.h"

#include <math.h>

enum {
    PIXELS_PER_PNG_BYTE = 16, /* a typical logo; with less room, exact pictures are not tried */
    WANTED_PICTURES = 500,    /* pictures shrink to make room for this many... */
    LEAST_WIDTH = 280,        /* ...but no further than this */
};

static double pixels_at(const dlpc_film *film, uint32_t reduction)
{
    const dlpc_raster *full = &film->full_view.raster;
    return ceil((double)full->width / reduction) * ceil((double)full->height / reduction);
}

/* A guess at JPEG's cost from the clip's own; a wrong one costs frames, and never size. */
static uint32_t choose_reduction(const dlpc_film *film)
{
    const dlpc_clip_info *clip = &film->request.info->clips[film->request.clip];
    const double room = (double)film->empty.allowance_bytes;
    const double flash_per_pixel = clip->bytes / (clip->frames * pixels_at(film, 1));
    const double per_pixel = fmin(fmax(flash_per_pixel / 4, 0.04), 0.2);
    const double pictures = fmin(clip->frames, WANTED_PICTURES);
    uint32_t reduction = 1;
    while (pixels_at(film, reduction) * per_pixel * pictures > room &&
           film->full_view.raster.width / (reduction + 1) >= LEAST_WIDTH)
        reduction++;
    while (pixels_at(film, reduction) * per_pixel > room &&
           pixels_at(film, reduction) > DLPC_LEAST_PIXELS)
        reduction++;
    return reduction;
}

dlpc_status dlpc_film_open(dlpc_film *film, const dlpc_mirrors *mirrors, dlpc_view_request request,
                           dlpc_reel empty, dlpc_error *error)
{
    *film = (dlpc_film){.request = request, .empty = empty, .exact = empty, .lossy = empty};
    film->request.reduction = 1;
    DLPC_TRY(dlpc_view_open(&film->full_view, mirrors, &film->request, error));
    if ((double)empty.allowance_bytes * PIXELS_PER_PNG_BYTE < pixels_at(film, 1))
        dlpc_reel_close(&film->exact);
    film->request.reduction = choose_reduction(film);
    return dlpc_view_open(&film->small_view, mirrors, &film->request, error);
}

void dlpc_film_close(dlpc_film *film)
{
    dlpc_reel_close(&film->exact);
    dlpc_reel_close(&film->lossy);
    dlpc_view_close(&film->full_view);
    dlpc_view_close(&film->small_view);
    dlpc_buffer_free(&film->encoded);
}

bool dlpc_film_wants(const dlpc_film *film, const dlpc_run *run)
{
    return dlpc_reel_wants(&film->exact, run) || dlpc_reel_wants(&film->lossy, run);
}

static dlpc_status add_lossy(dlpc_film *film, const dlpc_run *run, dlpc_error *error)
{
    DLPC_TRY(dlpc_raster_to_jpeg(&film->small_view.raster, &film->encoded, error));
    return dlpc_reel_add(&film->lossy, run, &film->encoded, error);
}

static dlpc_status add_exact(dlpc_film *film, const dlpc_run *run, dlpc_error *error)
{
    DLPC_TRY(dlpc_raster_to_png(&film->full_view.raster, false, &film->encoded, error));
    DLPC_TRY(dlpc_reel_add(&film->exact, run, &film->encoded, error));
    if (film->exact.halvings)
        dlpc_reel_close(&film->exact);
    return DLPC_OK;
}

dlpc_status dlpc_film_add(dlpc_film *film, const dlpc_run *run, dlpc_error *error)
{
    if (dlpc_reel_wants(&film->exact, run))
        DLPC_TRY(add_exact(film, run, error));
    return dlpc_reel_wants(&film->lossy, run) ? add_lossy(film, run, error) : DLPC_OK;
}

dlpc_status dlpc_film_add_poster(dlpc_film *film, const dlpc_run *run, dlpc_error *error)
{
    uint32_t *reduction = &film->request.reduction;
    while (!dlpc_film_reel(film)->entries && pixels_at(film, *reduction) > DLPC_LEAST_PIXELS) {
        *reduction += (*reduction + 1) / 2;
        film->lossy = film->empty;
        dlpc_view_close(&film->small_view);
        DLPC_TRY(dlpc_view_open(&film->small_view, film->full_view.mirrors, &film->request, error));
        DLPC_TRY(add_lossy(film, run, error));
    }
    return DLPC_OK;
}

/* Lengths go in whole micrometres and nanometres, which no locale prints with a comma. */
static void write_map(const dlpc_ground_map *map, FILE *page)
{
    fprintf(page, "\"map\":{\"pixels\":[%u,%u],\"cornerUm\":[%.0f,%.0f],\"pixelNm\":%.0f},",
            map->width, map->height, map->corner.x * 1e6, map->corner.y * 1e6, map->pixel_m * 1e9);
}

uint32_t dlpc_film_write(const dlpc_film *film, FILE *page)
{
    const bool exact = dlpc_film_reel(film) == &film->exact;
    fputc('{', page);
    if (film->request.ground)
        write_map(&(exact ? &film->full_view : &film->small_view)->ground.map, page);
    fprintf(page, "\"exact\":%s,\"reduction\":%u,\"reel\":", exact ? "true" : "false",
            exact ? 1 : film->request.reduction);
    const uint32_t frames = dlpc_reel_write(dlpc_film_reel(film), page);
    fputc('}', page);
    return frames;
}
