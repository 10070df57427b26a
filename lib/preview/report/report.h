/* The parts of a report. All but the posters write JSON that the script in page/ reads. */
#ifndef DLPC_PREVIEW_REPORT_REPORT_H
#define DLPC_PREVIEW_REPORT_REPORT_H

#include "dlpc/report.h"

#include <stdio.h>

/* The light that the ground is shown in. */
typedef struct dlpc_report_light {
    double lumens; /* 0: not known */
    double ambient_lux;
    double brightest_lux; /* of any clip; 0 without lumens or a mount, and so without a scale */
} dlpc_report_light;

dlpc_status dlpc_report_light_of(const dlpc_image *image, const dlpc_report_request *request,
                                 dlpc_report_light *light, dlpc_error *error);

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
dlpc_status dlpc_report_write_facts(const dlpc_image *image, const dlpc_report_light *light,
                                    FILE *page, dlpc_error *error);

/* A figure for each clip, in HTML, with the power-up clip first. */
dlpc_status dlpc_report_write_posters(dlpc_image *image, const dlpc_report_light *light,
                                      size_t budget_bytes, FILE *page, dlpc_error *error);

/* These add what they wrote to `tally`. The first writes a clip's pictures, duty map and bytes per
 * frame. */
dlpc_status dlpc_report_write_clip(const dlpc_report_clip *task, FILE *page,
                                   dlpc_report_tally *tally, dlpc_error *error);
dlpc_status dlpc_report_write_planes(const dlpc_report_clip *task, FILE *page,
                                     dlpc_report_tally *tally, dlpc_error *error);

#endif
