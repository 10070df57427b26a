/* The files that a build system wants beside an image. None holds a time.
 * To commit them together with the image, name them in the job or the request instead. */
#ifndef DLPC_PRODUCTION_H
#define DLPC_PRODUCTION_H

#include "dlpc/update.h"

/* Call this before packing. It refuses a path that cannot be written, or that is also an input or
 * another output. */
dlpc_status dlpc_production_check(const dlpc_production_files *files, const dlpc_job *job,
                                  dlpc_error *error);

/* Call this after packing; `image` is job->output, opened. */
dlpc_status dlpc_production_write(const dlpc_production_files *files, const dlpc_job *job,
                                  const dlpc_pack_result *result, const dlpc_image *image,
                                  dlpc_error *error);

/* Writes the manifest of an update. `before` is the image that was given to dlpc_update(), still
 * open, and `after` is request->output, opened. Try the path first with dlpc_production_check(). */
dlpc_status dlpc_production_write_update(const char *path, const dlpc_image *before,
                                         const dlpc_update_request *request,
                                         const dlpc_update_result *result, const dlpc_image *after,
                                         dlpc_error *error);

/* The C header alone, for any image. */
dlpc_status dlpc_production_write_header(const char *path, const dlpc_image *image,
                                         dlpc_error *error);

#endif
