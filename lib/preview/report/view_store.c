#include "preview/report/view_store.h"

#include "base/error.h"
#include "preview/report/jpeg.h"

#include <math.h>

enum {
    PIXELS_PER_PNG_BYTE = 16, /* as in a typical logo; a smaller allowance skips exact pictures */
    WANTED_PICTURES = 500,    /* pictures are reduced until this many fit the allowance */
    LEAST_WIDTH = 280,        /* but they become narrower than this only if not even one fits */
    FLASH_BYTES_PER_JPEG_BYTE = 4,
};

static const double least_jpeg_bytes_per_pixel = 0.04;
static const double most_jpeg_bytes_per_pixel = 0.2;

static double pixels_at(const dlpc_view_store *store, uint32_t reduction)
{
    const dlpc_raster *full = &store->full_view.raster;
    return ceil((double)full->width / reduction) * ceil((double)full->height / reduction);
}

/* A JPEG's size is guessed from the clip's size in flash. If the guess is too low, the frame store
 * leaves frames out, so the page still keeps to its size. */
static uint32_t choose_reduction(const dlpc_view_store *store)
{
    const dlpc_clip_info *clip = &store->request.info->clips[store->request.clip];
    const double budget = (double)store->empty.allowance_bytes;
    const double flash_per_pixel = clip->bytes / (clip->frames * pixels_at(store, 1));
    const double per_pixel =
        fmin(fmax(flash_per_pixel / FLASH_BYTES_PER_JPEG_BYTE, least_jpeg_bytes_per_pixel),
             most_jpeg_bytes_per_pixel);
    const double pictures = fmin(clip->frames, WANTED_PICTURES);
    uint32_t reduction = 1;
    while (pixels_at(store, reduction) * per_pixel * pictures > budget &&
           store->full_view.raster.width / (reduction + 1) >= LEAST_WIDTH)
        reduction++;
    while (pixels_at(store, reduction) * per_pixel > budget &&
           pixels_at(store, reduction) > DLPC_LEAST_PIXELS)
        reduction++;
    return reduction;
}

dlpc_status dlpc_view_store_open(dlpc_view_store *store, const dlpc_mirrors *mirrors,
                                 dlpc_view_request request, dlpc_frame_store empty,
                                 dlpc_error *error)
{
    *store = (dlpc_view_store){.request = request, .empty = empty, .exact = empty, .lossy = empty};
    store->request.reduction = 1;
    DLPC_TRY(dlpc_view_open(&store->full_view, mirrors, &store->request, error));
    if ((double)empty.allowance_bytes * PIXELS_PER_PNG_BYTE < pixels_at(store, 1))
        dlpc_frame_store_close(&store->exact);
    store->request.reduction = choose_reduction(store);
    return dlpc_view_open(&store->small_view, mirrors, &store->request, error);
}

void dlpc_view_store_close(dlpc_view_store *store)
{
    dlpc_frame_store_close(&store->exact);
    dlpc_frame_store_close(&store->lossy);
    dlpc_view_close(&store->full_view);
    dlpc_view_close(&store->small_view);
    dlpc_buffer_free(&store->encoded);
}

bool dlpc_view_store_wants(const dlpc_view_store *store, const dlpc_run *run)
{
    return dlpc_frame_store_wants(&store->exact, run) || dlpc_frame_store_wants(&store->lossy, run);
}

static dlpc_status add_lossy(dlpc_view_store *store, const dlpc_run *run, dlpc_error *error)
{
    DLPC_TRY(dlpc_raster_to_jpeg(&store->small_view.raster, &store->encoded, error));
    return dlpc_frame_store_add(&store->lossy, run, &store->encoded, error);
}

static dlpc_status add_exact(dlpc_view_store *store, const dlpc_run *run, dlpc_error *error)
{
    DLPC_TRY(dlpc_raster_to_png(&store->full_view.raster, false, &store->encoded, error));
    DLPC_TRY(dlpc_frame_store_add(&store->exact, run, &store->encoded, error));
    if (store->exact.halvings)
        dlpc_frame_store_close(&store->exact);
    return DLPC_OK;
}

dlpc_status dlpc_view_store_add(dlpc_view_store *store, const dlpc_run *run, dlpc_error *error)
{
    if (dlpc_frame_store_wants(&store->exact, run))
        DLPC_TRY(add_exact(store, run, error));
    return dlpc_frame_store_wants(&store->lossy, run) ? add_lossy(store, run, error) : DLPC_OK;
}

dlpc_status dlpc_view_store_add_poster(dlpc_view_store *store, const dlpc_run *run,
                                       dlpc_error *error)
{
    uint32_t *reduction = &store->request.reduction;
    while (!dlpc_view_store_frames(store)->entries &&
           pixels_at(store, *reduction) > DLPC_LEAST_PIXELS) {
        *reduction += (*reduction + 1) / 2;
        store->lossy = store->empty;
        dlpc_view_close(&store->small_view);
        DLPC_TRY(
            dlpc_view_open(&store->small_view, store->full_view.mirrors, &store->request, error));
        DLPC_TRY(add_lossy(store, run, error));
    }
    return DLPC_OK;
}

/* Lengths go in whole micrometres and nanometres, which no locale prints with a comma. */
static void write_map(const dlpc_ground_map *map, FILE *page)
{
    fprintf(page, "\"map\":{\"pixels\":[%u,%u],\"cornerUm\":[%.0f,%.0f],\"pixelNm\":%.0f,",
            map->width, map->height, map->corner.x * 1e6, map->corner.y * 1e6, map->pixel_m * 1e9);
    fprintf(page, "\"scales\":[%u,%u]},", map->scale_left, map->scale_top);
}

uint32_t dlpc_view_store_write(const dlpc_view_store *store, FILE *page)
{
    const bool exact = dlpc_view_store_frames(store) == &store->exact;
    fputc('{', page);
    if (store->request.ground)
        write_map(&(exact ? &store->full_view : &store->small_view)->ground.map, page);
    fprintf(page, "\"exact\":%s,\"reduction\":%u,\"reel\":", exact ? "true" : "false",
            exact ? 1 : store->request.reduction);
    const uint32_t frames = dlpc_frame_store_write(dlpc_view_store_frames(store), page);
    fputc('}', page);
    return frames;
}
