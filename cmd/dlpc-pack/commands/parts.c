#include "command.h"
#include "print/description.h"
#include "print/print.h"

static const char *grid_name(const dlpc_array *array)
{
    return array->grid == DLPC_GRID_DIAMOND ? "diamond" : "orthogonal";
}

static json_t *part_json(const dlpc_settings *settings)
{
    const dlpc_part *part = &settings->part;
    return json_pack("{ss ss si si ss si si so ss si sb}", "name", part->name, "description",
                     part->description, "columns", (int)part->array.columns, "rows",
                     (int)part->array.rows, "grid", grid_name(&part->array), "picture_width",
                     (int)part->picture_width, "picture_height", (int)part->picture_height, "fps",
                     dlpc_json_number(settings->fps), "profile", setting_text(settings, "profile"),
                     "load_ns", (int)part->load_ns, "pixel_shift", settings->pixel_shift);
}

static void print_part(const dlpc_settings *settings)
{
    const dlpc_part *part = &settings->part;
    printf("%-8s %4u x %-4u %-10s %4u x %-4u %3g  %-7s  %s\n", part->name, part->array.columns,
           part->array.rows, grid_name(&part->array), part->picture_width, part->picture_height,
           settings->fps, setting_text(settings, "profile"), part->description);
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    json_t *parts = json_array();
    if (!call->json)
        puts("Part       Mirrors   Grid         Picture   fps  Profile  Use");
    for (size_t i = 0; i < dlpc_part_count(); i++) {
        dlpc_settings settings;
        if (dlpc_settings_for_part_at(&settings, i, error) != DLPC_OK) {
            json_decref(parts);
            return error->status;
        }
        if (call->json)
            parts = dlpc_json_appended(parts, part_json(&settings));
        else
            print_part(&settings);
    }
    if (call->json)
        return print_json(parts, error);
    json_decref(parts);
    return DLPC_OK;
}

const command parts_command = {
    .name = "parts",
    .usage = "[--json]",
    .summary = "List the built-in DMDs",
    .details = "A part may also be named in any letter case, with -Q1, or by its ordering number. "
               "For another DMD, write a preset and give it with --preset.",
    .options = (const command_option[]){JSON_OPTION, {0}},
    .run = run,
};
