/* What an update changed, for people and for scripts. */
#ifndef CMD_PRINT_UPDATE_SUMMARY_H
#define CMD_PRINT_UPDATE_SUMMARY_H

#include "print/description.h"

#include <jansson.h>

/* The members to add to the image's JSON, or NULL when memory runs out. */
json_t *update_json(const dlpc_update_request *request, const dlpc_update_result *result);

void print_update(const description *self);

#endif
