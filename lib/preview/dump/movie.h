/* Writing sRGB pictures as an MP4 file: H.264 in 4:2:0, which every player opens. */
#ifndef DLPC_PREVIEW_DUMP_MOVIE_H
#define DLPC_PREVIEW_DUMP_MOVIE_H

#include "base/outputs.h"
#include "preview/render/raster.h"

typedef struct dlpc_movie_format {
    const char *path; /* outlives the movie */
    uint32_t width;   /* an odd size is made even by repeating the edge */
    uint32_t height;
    double fps;
    uint32_t threads; /* 0: by the number of processors */
} dlpc_movie_format;

typedef struct dlpc_movie dlpc_movie;

/* An existing video that this did not write is DLPC_BAD_USAGE. */
dlpc_status dlpc_movie_open(dlpc_movie **movie, dlpc_outputs *outputs,
                            const dlpc_movie_format *format, dlpc_error *error);

/* The raster is DLPC_RASTER_SRGB8, of the movie's size. */
dlpc_status dlpc_movie_add(dlpc_movie *movie, dlpc_raster *raster, uint32_t repeats,
                           dlpc_error *error);

/* Completes the file, which `outputs` then commits. */
dlpc_status dlpc_movie_finish(dlpc_movie *movie, dlpc_error *error);
void dlpc_movie_close(dlpc_movie **movie);

#endif
