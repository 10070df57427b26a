/* The command line, taken apart. */
#ifndef CMD_ARGUMENTS_H
#define CMD_ARGUMENTS_H

#include "command.h"

/* `words` ends in NULL, and outlives the invocation. Free that after success or failure. */
dlpc_status parse_arguments(const command *self, char *const *words, invocation *call,
                            dlpc_error *error);
void free_invocation(invocation *call);

dlpc_status check_operands(const command *self, const invocation *call, dlpc_error *error);

#endif
