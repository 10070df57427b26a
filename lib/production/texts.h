/* The production files as outputs of a run, and the text of each. */
#ifndef DLPC_PRODUCTION_TEXTS_H
#define DLPC_PRODUCTION_TEXTS_H

#include "base/outputs.h"
#include "dlpc/production.h"

enum {
    DLPC_PRODUCTION_FILES = 3
};

typedef struct dlpc_input_file {
    const char *role; /* docs/production.md lists them */
    const char *path;
} dlpc_input_file;

/* One finished run of the packer. For an update, the job holds the new clip, if there is one. */
typedef struct dlpc_production {
    const dlpc_production_files *files;
    const dlpc_job *job;
    const dlpc_pack_result *result;
    const dlpc_image *image;
    const dlpc_image *before; /* the image that was updated, or NULL */
    const char *measurement;  /* the file that it was calibrated with, or NULL */
    uint32_t new_clip;        /* of an update with a clip: its number in `image` */
    dlpc_input_file *inputs;  /* every file that was read */
    uint32_t input_count;
    dlpc_output *outputs[DLPC_PRODUCTION_FILES];
} dlpc_production;

/* Protects every file that the job reads. Before packing `result` may be NULL. */
void dlpc_protect_inputs(dlpc_outputs *outputs, const dlpc_job *job,
                         const dlpc_pack_result *result);

/* Adds `build->files` to the run's outputs, which can be done before there is an image. */
dlpc_status dlpc_production_open(dlpc_production *build, dlpc_outputs *outputs, dlpc_error *error);

/* Writes the files that were opened. For an update, `request` stands in for `job`; else it is NULL.
 */
dlpc_status dlpc_production_fill(dlpc_production build, const dlpc_update_request *request,
                                 dlpc_error *error);

/* These append to `text`; the caller checks `failed`. */
dlpc_status dlpc_manifest_text(const dlpc_production *build, dlpc_buffer *text, dlpc_error *error);
void dlpc_depfile_text(const dlpc_production *build, dlpc_buffer *text);
void dlpc_header_text(const dlpc_image *image, dlpc_buffer *text);

#endif
