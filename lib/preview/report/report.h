/* The parts of a report. Each writes JSON that the script in page/ reads. */
#ifndef DLPC_PREVIEW_REPORT_REPORT_H
#define DLPC_PREVIEW_REPORT_REPORT_H

#include "dlpc/image.h"

#include <stdio.h>

/* How many bytes of the page one clip may take. */
typedef struct dlpc_report_budget {
    size_t picture_bytes;
    size_t plane_bytes;
    size_t lone_plane_bytes; /* for one frame's planes, if they exceed `plane_bytes` */
    size_t duty_bytes;
    uint32_t bars; /* of the chart of bytes per frame */
} dlpc_report_budget;

typedef struct dlpc_report_tally {
    size_t picture_bytes;
    size_t plane_bytes;
    size_t duty_bytes;
    uint64_t picture_frames;
    uint64_t plane_frames;
} dlpc_report_tally;

typedef struct dlpc_report_clip {
    dlpc_image *image;
    uint32_t clip;
    dlpc_report_budget budget;
    dlpc_observer *observer;
    uint64_t frames_before; /* for the progress of the whole report */
    uint64_t total_frames;
} dlpc_report_clip;

/* The part, the clip list, the flash map and the metadata. */
dlpc_status dlpc_report_write_facts(const dlpc_image *image, FILE *page, dlpc_error *error);

/* A clip's pictures, planes, duty map and bytes per frame. Adds what it wrote to `tally`. */
dlpc_status dlpc_report_write_clip(const dlpc_report_clip *task, FILE *page,
                                   dlpc_report_tally *tally, dlpc_error *error);

#endif
