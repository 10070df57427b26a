/* A preset or project as one list of lines: the files that it includes are read at their places,
 * and every line knows its section. */
#ifndef DLPC_CONFIG_DOCUMENT_H
#define DLPC_CONFIG_DOCUMENT_H

#include "config/variables.h"

typedef enum dlpc_section {
    DLPC_SECTION_SETTINGS, /* no heading, or any but those below */
    DLPC_SECTION_METADATA,
    DLPC_SECTION_VARIABLES,
    DLPC_SECTION_CLIP,
    DLPC_SECTION_CLIPS,
} dlpc_section;

typedef struct dlpc_line {
    dlpc_ini_entry *entry;
    dlpc_section section;
    size_t heading; /* the index of its section's heading, or SIZE_MAX before the first */
    char *label;    /* of a heading: the NAME of [clip NAME], or the PREFIX of [clips PREFIX] */
} dlpc_line;

/* Start from {0}, and free it after success or failure. A file that is included twice is read
 * twice, so two entries come from one reading if their paths are the same pointer. */
typedef struct dlpc_document {
    dlpc_ini files[DLPC_MAX_INCLUDES + 1]; /* the first is the one that was named */
    char *paths[DLPC_MAX_INCLUDES + 1];
    uint32_t file_count;
    dlpc_line *lines;
    size_t line_count;
} dlpc_document;

/* `variables` is NULL for a preset. A project's are expanded only if it has a [variables] section,
 * since "${x}" is plain text in the projects of release 1.1.0. */
dlpc_status dlpc_document_read(dlpc_document *document, const char *path, dlpc_variables *variables,
                               dlpc_error *error);

/* Adds the included files to the list, each once. */
dlpc_status dlpc_document_list_includes(const dlpc_document *document, dlpc_path_list *includes,
                                        dlpc_error *error);
void dlpc_document_free(dlpc_document *document);

#endif
