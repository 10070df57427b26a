/* One view of a clip for the report, within an allowance of bytes. It fills two frame stores: exact
 * pictures, and JPEG pictures in case those do not all fit. */
#ifndef DLPC_PREVIEW_REPORT_VIEW_STORE_H
#define DLPC_PREVIEW_REPORT_VIEW_STORE_H

#include "preview/render/view.h"
#include "preview/report/frame_store.h"

enum {
    DLPC_LEAST_PIXELS = 16 /* no picture in a report is reduced further */
};

/* Start from {0}. It must not move once it is open. */
typedef struct dlpc_view_store {
    dlpc_view_request request; /* of `small_view` */
    dlpc_view full_view;
    dlpc_view small_view;
    dlpc_frame_store empty; /* what each of the two frame stores starts as */
    dlpc_frame_store exact;
    dlpc_frame_store lossy;
    dlpc_buffer encoded;
} dlpc_view_store;

/* The view store chooses the request's reduction. Close it after success or failure. */
dlpc_status dlpc_view_store_open(dlpc_view_store *store, const dlpc_mirrors *mirrors,
                                 dlpc_view_request request, dlpc_frame_store empty,
                                 dlpc_error *error);
void dlpc_view_store_close(dlpc_view_store *store);

bool dlpc_view_store_wants(const dlpc_view_store *store, const dlpc_run *run);

/* The caller must first expose the mirrors to the run's planes. */
dlpc_status dlpc_view_store_add(dlpc_view_store *store, const dlpc_run *run, dlpc_error *error);

/* If no picture has fitted, adds the run that the mirrors show, however small it has to be. */
dlpc_status dlpc_view_store_add_poster(dlpc_view_store *store, const dlpc_run *run,
                                       dlpc_error *error);

/* The frame store that is written: the exact one, if it holds every frame. */
static inline const dlpc_frame_store *dlpc_view_store_frames(const dlpc_view_store *store)
{
    return store->exact.entries ? &store->exact : &store->lossy;
}

/* Writes a JSON object, and returns how many frames it covers. */
uint32_t dlpc_view_store_write(const dlpc_view_store *store, FILE *page);

#endif
