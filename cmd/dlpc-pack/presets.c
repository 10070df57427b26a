#include "presets.h"

#include "console.h"
#include "dlpc/output.h"

#include <string.h>

static bool is_same_file(const char *one, const char *other)
{
    dlpc_error unused;
    return strcmp(one, other) == 0 || dlpc_output_check_distinct(one, other, &unused) != DLPC_OK;
}

static bool is_listed(const char *path, const dlpc_path_list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (is_same_file(path, list->paths[i]))
            return true;
    return false;
}

static void note_dropped(const char *whose, const char *dropped, const char *last,
                         const dlpc_path_list *includes)
{
    if (is_same_file(dropped, last) || is_listed(dropped, includes))
        return;
    /* A job that failed may not have listed what its preset includes. */
    dlpc_path_list own;
    dlpc_error unused;
    if (dlpc_preset_includes(&own, last, &unused) == DLPC_OK && !is_listed(dropped, &own))
        console_note("--preset %s replaces %s preset %s, none of whose settings are used. To have "
                     "both, name that file in an 'include = FILE' line at the top of %s.",
                     last, whose, dropped, last);
    dlpc_path_list_free(&own);
}

void note_dropped_presets(const invocation *call, const char *replaced,
                          const dlpc_path_list *includes)
{
    const char *last = dlpc_option_value(call->settings, "preset");
    if (replaced)
        note_dropped("the project's", replaced, last, includes);
    for (const dlpc_option *option = call->settings; option->key; option++)
        if (strcmp(option->key, "preset") == 0)
            note_dropped("the earlier", option->value, last, includes);
}

dlpc_status check_presets(const invocation *call, dlpc_error *error)
{
    static const char *const outputs[] = {"output", "layout", "manifest", "header"};
    dlpc_path_list includes;
    dlpc_status status =
        dlpc_preset_includes(&includes, dlpc_option_value(call->settings, "preset"), error);
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        const char *output = dlpc_option_value(call->options, outputs[i]);
        for (uint32_t j = 0; status == DLPC_OK && output && j < includes.count; j++)
            status = dlpc_output_check_distinct(output, includes.paths[j], error);
    }
    static bool noted; /* diff opens two images */
    if (!noted)
        note_dropped_presets(call, NULL, &includes);
    noted = true;
    dlpc_path_list_free(&includes);
    return status;
}
