/* What a dump has written. `mode` is the name of the request's mode. */
#ifndef CMD_PRINT_DUMP_SUMMARY_H
#define CMD_PRINT_DUMP_SUMMARY_H

#include "dlpc/preview.h"
#include "print/print.h"

json_t *dump_json(const dlpc_image_info *info, const dlpc_dump_request *request, const char *mode);
void print_dump(const dlpc_image_info *info, const dlpc_dump_request *request, const char *mode);

#endif
