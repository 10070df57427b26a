#include "print/diff_json.h"

#include "print/print.h"

static json_t *difference_json(const dlpc_difference *item)
{
    json_t *frames = json_array();
    for (uint32_t i = 0; i < item->range_count; i++)
        frames = dlpc_json_appended(frames, json_pack("[II]", (json_int_t)item->frames[i].first,
                                                      (json_int_t)item->frames[i].last));
    return json_pack("{ss so so so so so so}", "kind", item->kind, "clip",
                     dlpc_json_text(item->clip), "key", dlpc_json_text(item->key), "a",
                     dlpc_json_text(item->before), "b", dlpc_json_text(item->after), "frames",
                     frames, "text", dlpc_json_text(item->text));
}

json_t *differences_json(const dlpc_diff *diff)
{
    json_t *items = json_array();
    for (uint32_t i = 0; i < diff->count; i++)
        items = dlpc_json_appended(items, difference_json(&diff->items[i]));
    return items;
}
