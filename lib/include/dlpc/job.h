/* One image to build: checked settings, and the files that go into it. */
#ifndef DLPC_JOB_H
#define DLPC_JOB_H

#include "dlpc/settings.h"

typedef struct dlpc_job_clip {
    char *name;
    char *source;
    dlpc_settings settings;
} dlpc_job_clip;

/* Paths to write; NULL where one is not wanted. */
typedef struct dlpc_production_files {
    const char *manifest; /* JSON: versions, settings, and hashes of the inputs and the image */
    const char *depfile;  /* for make and ninja */
    const char *header;   /* C: clip numbers */
} dlpc_production_files;

typedef struct dlpc_path_list {
    char **paths;
    uint32_t count;
} dlpc_path_list;

/* The job owns every array, and every string that is not const; dlpc_job_free() in config.h
 * releases them. */
typedef struct dlpc_job {
    dlpc_settings settings; /* what holds for the whole image, and the clips' defaults */
    dlpc_job_clip *clips;
    uint32_t clip_count;
    int32_t autoplay; /* the clip that plays at power-up, or -1 */
    dlpc_metadata *metadata;
    uint32_t metadata_count;
    char *output;
    char *fpga;   /* this path and the next three are NULL when not used */
    char *base;   /* the user's stock image */
    char *preset; /* the files that the settings came from */
    char *project;
    dlpc_settings *from_files;   /* what those two give before any option, or NULL */
    dlpc_production_files files; /* these and the previews are committed with the image */
    const char *previews;        /* a folder to fill as dlpc_dump_clips() does, or NULL */
    dlpc_path_list includes;     /* the files that the preset and the project include */
    /* Where a new file would add a clip: for each [clips] section, a path with one '*' in its last
     * name, which matches at least what the section's source does. */
    dlpc_path_list patterns;
    dlpc_metadata *variables; /* the project's, with the values that they had */
    uint32_t variable_count;
    char *replaced_preset; /* the project's own, if an option took its place; else NULL */
} dlpc_job;

#endif
