/* The crop that a container states: Matroska's PixelCrop, or the clean aperture of MP4 and MOV.
 * FFmpeg reports neither before version 7.1, so they are read here for every version. */
#ifndef DLPC_SOURCE_VIDEO_CONTAINER_CROP_H
#define DLPC_SOURCE_VIDEO_CONTAINER_CROP_H

#include "source/video/demuxer.h"

typedef struct dlpc_container_crop {
    uint32_t width; /* of the pictures that it applies to */
    uint32_t height;
    dlpc_margins margins;
    AVRational pixel_aspect; /* 0 leaves the picture's own */
} dlpc_container_crop;

/* All 0 when there is none, or when it would leave no pixels. */
dlpc_container_crop dlpc_container_crop_of(const dlpc_demuxer *demuxer);

void dlpc_container_crop_apply(const dlpc_container_crop *crop, dlpc_decoded *picture);

#endif
