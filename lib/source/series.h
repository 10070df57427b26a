/* Sorts a folder's pictures into series: files whose names differ only in the numbers that count
 * frames. f001_beauty and f001_depth are of two series, and so are v1_001 and v2_001. */
#ifndef DLPC_SOURCE_SERIES_H
#define DLPC_SOURCE_SERIES_H

#include "source/file_list.h"

typedef struct dlpc_series_file {
    char *path;
    const char *name;
    char *shape;     /* the name in lower case, with a slash in place of each number */
    char *variant;   /* tells apart the series of one shape; NULL if it has only one */
    uint32_t place;  /* among all the files, by name */
    uint32_t series; /* the index of the first file of its series */
    uint32_t length; /* of its series */
} dlpc_series_file;

/* The files of each series stand together, in the order of their names. */
typedef struct dlpc_series_list {
    dlpc_series_file *files;
    uint32_t count;
} dlpc_series_list;

/* Sorts `list` by name, and borrows its paths. Start from {0}; always free it. */
dlpc_status dlpc_series_find(dlpc_series_list *series, dlpc_file_list *list,
                             const dlpc_settings *settings, dlpc_error *error);
void dlpc_series_free(dlpc_series_list *series);

/* Writes a name with a counter that fits this series and no other file, if there is one. */
bool dlpc_series_pattern(const dlpc_series_list *series, const dlpc_series_file *first,
                         char *pattern, size_t bytes);

#endif
