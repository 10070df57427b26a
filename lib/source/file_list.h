/* Image sequences: a folder, or a name with a counter such as frame%04d.png. */
#ifndef DLPC_SOURCE_FILE_LIST_H
#define DLPC_SOURCE_FILE_LIST_H

#include "source/input.h"

typedef struct dlpc_file_list {
    char **paths; /* in the order of playing */
    uint32_t count;
    uint32_t capacity;
} dlpc_file_list;

/* A file that exists under exactly this name is never a sequence. */
bool dlpc_names_sequence(const char *path);

/* Finds at least one file, and warns of gaps in the numbers. Start from {0}; always free it. */
dlpc_status dlpc_file_list_find(dlpc_file_list *list, const dlpc_input_request *request,
                                dlpc_error *error);
void dlpc_file_list_free(dlpc_file_list *list);

/* Takes out of the list, with a warning, the pictures that are no frames of its sequence. Refuses
 * a list that holds several sequences. */
dlpc_status dlpc_choose_sequence(dlpc_file_list *list, const dlpc_input_request *request,
                                 dlpc_error *error);

/* Decodes both. False if either cannot be read. */
bool dlpc_files_differ_in_size(const char *one, const char *other, const dlpc_settings *settings);

/* Reads each file as one picture. `list` outlives the input. */
dlpc_status dlpc_open_sequence(dlpc_input **input, const dlpc_input_request *request,
                               const dlpc_file_list *list, dlpc_error *error);

#endif
