/* The one fact of dlpc_image_json() that the manifest also records. */
#ifndef DLPC_PREVIEW_JSON_FACTS_H
#define DLPC_PREVIEW_JSON_FACTS_H

#include "dlpc/json.h"

struct json_t *dlpc_metadata_json(const dlpc_image_info *info);

#endif
