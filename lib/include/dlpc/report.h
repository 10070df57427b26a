/* The report, for a caller who needs more than dlpc_write_report() in preview.h gives. */
#ifndef DLPC_REPORT_H
#define DLPC_REPORT_H

#include "dlpc/image.h"

/* With only `output` set, this asks for what dlpc_write_report() writes. */
typedef struct dlpc_report_request {
    const char *output;
    double lumens; /* of white without boost, in place of those that the image records; 0: those */
    /* The page opens with the ground under `ambient_lux` of white light. That is DLPC_BAD_USAGE for
     * an image without a mount, or without lumens from either place. */
    bool ambient;
    double ambient_lux;
} dlpc_report_request;

/* Writes one HTML file of under 25 MB, and warns if frames had to be left out. */
dlpc_status dlpc_report(dlpc_image *image, const dlpc_report_request *request,
                        dlpc_observer *observer, dlpc_error *error);

#endif
