/* Settings written down: in an image's recipe, and in a preset file. */
#include "config/recipe.h"

#include "base/error.h"
#include "config/layer.h"
#include "dlpc/output.h"

#include <string.h>

/* Whether a recorded setting differs from the baseline's; if so, `value` is its text. */
static bool differs(const dlpc_key *key, const dlpc_settings *settings,
                    const dlpc_settings *baseline, char value[DLPC_VALUE_TEXT_BYTES])
{
    char usual[DLPC_VALUE_TEXT_BYTES];
    return (key->scope & DLPC_SCOPES_RECORDED) && dlpc_settings_text(settings, key, value) &&
           dlpc_settings_text(baseline, key, usual) && strcmp(value, usual) != 0;
}

void dlpc_recipe_write(const dlpc_settings *settings, dlpc_buffer *text)
{
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    char value[DLPC_VALUE_TEXT_BYTES];
    for (size_t i = 0; dlpc_key_at(i); i++)
        if (differs(dlpc_key_at(i), settings, &initial, value))
            dlpc_buffer_printf(text, "%s=%s\n", dlpc_key_at(i)->name, value);
}

/* A later release may record a value that this one does not know, such as a new dither's name. */
static bool is_understood(const dlpc_key *key, dlpc_given given)
{
    dlpc_layer layer = {0};
    dlpc_draft draft = {0};
    dlpc_error unused;
    layer.keys[dlpc_key_index(key)] = given;
    return dlpc_draft_apply(&draft, &layer, &unused) == DLPC_OK;
}

static dlpc_status read_lines(dlpc_settings *settings, char *text, dlpc_error *error)
{
    dlpc_layer layer = {0};
    uint32_t number = 0;
    for (char *line = strsep(&text, "\n"); line; line = strsep(&text, "\n")) {
        const dlpc_key *key = dlpc_key_find(strsep(&line, "="));
        const dlpc_given given = {line, "recorded settings", ++number};
        if (key && (key->scope & DLPC_SCOPES_RECORDED) && is_understood(key, given))
            layer.keys[dlpc_key_index(key)] = given;
    }
    dlpc_draft draft = {0};
    dlpc_settings_reset(&draft.settings);
    if (dlpc_draft_apply(&draft, &layer, error) != DLPC_OK ||
        dlpc_draft_finish(&draft, settings, error) != DLPC_OK)
        return error->status = DLPC_BAD_INPUT;
    return DLPC_OK;
}

dlpc_status dlpc_recipe_read(dlpc_settings *settings, const char *text, size_t bytes,
                             dlpc_error *error)
{
    dlpc_buffer copy = {0};
    dlpc_buffer_append(&copy, (const uint8_t *)text, bytes);
    const dlpc_status status =
        copy.failed ? dlpc_out_of_memory(error) : read_lines(settings, (char *)copy.data, error);
    dlpc_buffer_free(&copy);
    return status;
}

static void print_comment(FILE *file, const char *comment)
{
    while (comment && *comment) {
        const size_t length = strcspn(comment, "\r\n");
        fprintf(file, "; %.*s\n", (int)length, comment);
        comment += length + (comment[length] != '\0');
    }
}

dlpc_status dlpc_preset_write(const dlpc_settings *settings, const char *comment, const char *path,
                              dlpc_error *error)
{
    dlpc_settings baseline;
    const dlpc_status found = dlpc_settings_for_part(&baseline, settings->part.name, error);
    if (found == DLPC_BAD_USAGE)
        dlpc_settings_reset(&baseline);
    else if (found != DLPC_OK)
        return found;
    dlpc_output *output = NULL;
    DLPC_TRY(dlpc_output_open(&output, path, error));
    FILE *file = dlpc_output_stream(output);
    print_comment(file, comment);
    if (found == DLPC_OK)
        fprintf(file, "part = %s\n", baseline.part.name);
    char value[DLPC_VALUE_TEXT_BYTES];
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        if (!differs(key, settings, &baseline, value))
            continue;
        const char *quote = dlpc_row_of(key)->kind != &dlpc_kind_text ? ""
                            : strchr(value, '"')                      ? "'"
                                                                      : "\"";
        fprintf(file, "\n; %s\n%s = %s%s%s\n", key->help, key->name, quote, value, quote);
    }
    return dlpc_output_commit(&output, true, error);
}
