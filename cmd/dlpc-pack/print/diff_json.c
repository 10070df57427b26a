#include "print/diff_json.h"

#include "print/print.h"

static json_t *text_or_null(const char *text)
{
    return text ? json_text(text) : json_null();
}

static json_t *difference_json(const dlpc_difference *item)
{
    json_t *frames = json_array();
    for (uint32_t i = 0; i < item->range_count; i++)
        frames = json_appended(frames, json_pack("[II]", (json_int_t)item->frames[i].first,
                                                 (json_int_t)item->frames[i].last));
    return json_pack("{ss so so so so so so}", "kind", item->kind, "clip", text_or_null(item->clip),
                     "key", text_or_null(item->key), "a", text_or_null(item->before), "b",
                     text_or_null(item->after), "frames", frames, "text", json_text(item->text));
}

json_t *differences_json(const dlpc_diff *diff)
{
    json_t *items = json_array();
    for (uint32_t i = 0; i < diff->count; i++)
        items = json_appended(items, difference_json(&diff->items[i]));
    return items;
}
