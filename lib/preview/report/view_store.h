/* One view of a clip for the report, within an allowance of bytes. It fills two reels: exact
 * pictures, and JPEG pictures in case those do not all fit. */
#ifndef DLPC_PREVIEW_REPORT_VIEW_STORE_H
#define DLPC_PREVIEW_REPORT_VIEW_STORE_H

#include "preview/render/view.h"
#include "preview/report/frame_store.h"

enum {
    DLPC_LEAST_PIXELS = 16 /* no picture in a report is reduced further */
};

/* Start from {0}. It must not move once it is open. */
typedef struct dlpc_film {
    dlpc_view_request request; /* of `small_view` */
    dlpc_view full_view;
    dlpc_view small_view;
    dlpc_reel empty; /* with the allowance */
    dlpc_reel exact;
    dlpc_reel lossy;
    dlpc_buffer encoded;
} dlpc_film;

/* The film chooses the request's reduction. Close it after success or failure. */
dlpc_status dlpc_film_open(dlpc_film *film, const dlpc_mirrors *mirrors, dlpc_view_request request,
                           dlpc_reel empty, dlpc_error *error);
void dlpc_film_close(dlpc_film *film);

bool dlpc_film_wants(const dlpc_film *film, const dlpc_run *run);

/* The mirrors must show the run. */
dlpc_status dlpc_film_add(dlpc_film *film, const dlpc_run *run, dlpc_error *error);

/* If no picture has fitted, adds the run that the mirrors show, however small it has to be. */
dlpc_status dlpc_film_add_poster(dlpc_film *film, const dlpc_run *run, dlpc_error *error);

/* The reel that is written: the exact one, if it holds every frame. */
static inline const dlpc_reel *dlpc_film_reel(const dlpc_film *film)
{
    return film->exact.entries ? &film->exact : &film->lossy;
}

/* Writes a JSON object, and returns how many frames it covers. */
uint32_t dlpc_film_write(const dlpc_film *film, FILE *page);

#endif
