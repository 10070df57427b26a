/* The text of each production file. The functions append to `text`; the caller checks `failed`. */
#ifndef DLPC_PRODUCTION_TEXTS_H
#define DLPC_PRODUCTION_TEXTS_H

#include "base/buffer.h"
#include "dlpc/production.h"

typedef struct dlpc_input_file {
    const char *role; /* "project", "preset", "bitstream", "base" or "source" */
    const char *path;
} dlpc_input_file;

/* One finished run of the packer. For an update, the job holds the new clip, if there is one. */
typedef struct dlpc_production {
    const dlpc_production_files *files;
    const dlpc_job *job;
    const dlpc_pack_result *result;
    const dlpc_image *image;
    const dlpc_image *before; /* the image that was updated, or NULL */
    uint32_t new_clip;        /* of an update with a clip: its number in `image` */
    dlpc_input_file *inputs;  /* every file that was read */
    uint32_t input_count;
} dlpc_production;

dlpc_status dlpc_manifest_text(const dlpc_production *build, dlpc_buffer *text, dlpc_error *error);
void dlpc_depfile_text(const dlpc_production *build, dlpc_buffer *text);
void dlpc_header_text(const dlpc_image *image, dlpc_buffer *text);

#endif
