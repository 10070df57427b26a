/* A project's variables: their declarations, the values that options give them, and ${name}. */
#ifndef DLPC_CONFIG_VARIABLES_H
#define DLPC_CONFIG_VARIABLES_H

#include "config/ini_file.h"

typedef struct dlpc_variable {
    const dlpc_ini_entry *declaration; /* the one that counts so far */
    bool ahead;                        /* reading has not yet reached that declaration */
    bool expanding;
    bool used;
    char *value; /* NULL until it is first needed, and fixed from then on */
} dlpc_variable;

/* Start from {.options = ...}, and free it after success or failure. It borrows the entries. */
typedef struct dlpc_variables {
    const dlpc_option *options; /* those named "define" count */
    dlpc_variable list[DLPC_MAX_VARIABLES];
    uint32_t count;
    size_t expanded_bytes;
} dlpc_variables;

/* The last declaration of a name counts. An include's path needs its value sooner, so a file's
 * declarations are foreseen when it is opened, and then each is reached in its turn. */
dlpc_status dlpc_variables_foresee(dlpc_variables *self, const dlpc_ini_entry *entry,
                                   dlpc_error *error);
void dlpc_variables_reach(dlpc_variables *self, const dlpc_ini_entry *entry);

/* Replaces `*text`, which is from malloc and stands on the line of `entry`. "$${" gives "${". */
dlpc_status dlpc_variables_expand(dlpc_variables *self, const dlpc_ini_entry *entry, char **text,
                                  dlpc_error *error);

/* Refuses a "define" option that is malformed, or whose name the project does not declare. */
dlpc_status dlpc_variables_check_options(const dlpc_variables *self, const char *project,
                                         dlpc_error *error);

/* Gives the job every name and value. Call it once all text has been expanded. */
dlpc_status dlpc_variables_record(dlpc_variables *self, dlpc_job *job, dlpc_error *error);
void dlpc_variables_free(dlpc_variables *self);

#endif
