/* Whether an image can give what a dump asks for. */
#ifndef DLPC_PREVIEW_DUMP_REQUEST_H
#define DLPC_PREVIEW_DUMP_REQUEST_H

#include "dlpc/preview.h"

typedef enum dlpc_dump_form {
    DLPC_FORM_FOLDER,
    DLPC_FORM_VIDEO,
    DLPC_FORM_PICTURE,
} dlpc_dump_form;

/* What the output's name asks for. */
dlpc_status dlpc_dump_form_of(const dlpc_dump_request *request, dlpc_dump_form *form,
                              dlpc_error *error);

/* Checks the request, and fills in its `frames` and `lumens`. */
dlpc_status dlpc_dump_request_complete(dlpc_dump_request *request, const dlpc_image *image,
                                       dlpc_dump_form form, dlpc_error *error);

#endif
