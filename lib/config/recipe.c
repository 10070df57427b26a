/* Settings written down: in an image's recipe, and in a preset file. */
#include "config/recipe.h"

#include "base/error.h"
#include "config/layer.h"
#include "config/table.h"
#include "formats/ihex/guard.h"

#include <stdlib.h>
#include <string.h>

static void write_lines(const dlpc_settings *settings, const dlpc_settings *baseline,
                        uint32_t scopes, dlpc_buffer *text)
{
    dlpc_value_pair values;
    const dlpc_key *key = NULL;
    for (size_t i = 0; (key = dlpc_key_at(i)); i++)
        if (key->scope & scopes && dlpc_setting_differs(key, settings, baseline, &values))
            dlpc_buffer_printf(text, "%s=%s\n", key->name, values.one);
}

dlpc_settings dlpc_recipe_of(const dlpc_job *job)
{
    dlpc_settings recipe = job->settings;
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    const dlpc_key *key = NULL;
    for (size_t i = 0; (key = dlpc_key_at(i)); i++)
        if (key->scope == DLPC_SCOPE_SOURCE &&
            !(job->from_files && dlpc_setting_differs(key, job->from_files, &initial, NULL)))
            dlpc_setting_copy(dlpc_setting_of(key), &recipe, &initial);
    dlpc_settings_copy(&recipe, &job->settings, DLPC_ALWAYS_INHERITED);
    return recipe;
}

void dlpc_recipe_write(const dlpc_settings *settings, dlpc_buffer *text)
{
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    write_lines(settings, &initial, DLPC_SCOPES_RECORDED, text);
}

void dlpc_clip_recipe_write(const dlpc_settings *clip, const dlpc_settings *image,
                            dlpc_buffer *text)
{
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    write_lines(clip, &initial, DLPC_SCOPE_SOURCE, text);
    write_lines(clip, image, DLPC_SCOPE_CLIP, text);
}

/* A later release may record a value that this one does not know, such as a new dither's name. */
static bool is_understood(const dlpc_key *key, dlpc_given given)
{
    dlpc_layer layer = {0};
    dlpc_draft draft = {0};
    dlpc_error unused;
    layer.keys[dlpc_key_index(key)] = given;
    return dlpc_draft_set(&draft, &layer, &unused) == DLPC_OK;
}

static dlpc_status read_lines(dlpc_settings *settings, uint32_t scopes, char *text,
                              dlpc_error *error)
{
    dlpc_layer layer = {0};
    uint32_t number = 0;
    char *rest = NULL;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *equals = strchr(line, '=');
        if (!equals)
            continue;
        *equals = '\0';
        const dlpc_key *key = dlpc_key_find(line);
        const dlpc_given given = {equals + 1, "recorded settings", ++number};
        if (key && (key->scope & scopes) && is_understood(key, given))
            layer.keys[dlpc_key_index(key)] = given;
    }
    dlpc_draft draft = {.settings = *settings};
    if (dlpc_draft_set(&draft, &layer, error) != DLPC_OK ||
        dlpc_draft_finish(&draft, settings, error) != DLPC_OK)
        return error->status = DLPC_BAD_INPUT;
    settings->picture.replaced_flip = DLPC_FLIP_NONE; /* the warning was given when it was packed */
    return DLPC_OK;
}

static dlpc_status read_text(dlpc_settings *settings, uint32_t scopes, const char *text,
                             size_t bytes, dlpc_error *error)
{
    char *copy = strndup(bytes ? text : "", bytes);
    const dlpc_status status =
        copy ? read_lines(settings, scopes, copy, error) : dlpc_out_of_memory(error);
    free(copy);
    return status;
}

dlpc_status dlpc_recipe_read(dlpc_settings *settings, const char *text, size_t bytes,
                             dlpc_error *error)
{
    dlpc_settings_reset(settings);
    return read_text(settings, DLPC_SCOPES_RECORDED, text, bytes, error);
}

dlpc_status dlpc_clip_recipe_read(dlpc_settings *settings, const char *text, size_t bytes,
                                  dlpc_error *error)
{
    dlpc_settings_clear(settings, DLPC_SCOPE_SOURCE);
    return read_text(settings, DLPC_SCOPES_OF_CLIP, text, bytes, error);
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
    dlpc_outputs outputs = {0};
    dlpc_output *output = NULL;
    DLPC_TRY(dlpc_outputs_open(&outputs, &output, path, DLPC_OUTPUT_TEXT, error));
    FILE *file = dlpc_output_stream(output);
    print_comment(file, comment);
    if (found == DLPC_OK)
        fprintf(file, "part = %s\n", baseline.part.name);
    dlpc_value_pair values;
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        if (!(key->scope & (DLPC_SCOPE_CLIP | DLPC_SCOPES_OF_IMAGE)) ||
            !dlpc_setting_differs(key, settings, &baseline, &values))
            continue;
        const char *quote = dlpc_setting_of(key)->kind != &dlpc_kind_text ? ""
                            : strchr(values.one, '"')                     ? "'"
                                                                          : "\"";
        fprintf(file, "\n; %s\n%s = %s%s%s\n", key->help, key->name, quote, values.one, quote);
    }
    return dlpc_outputs_end(&outputs, DLPC_OK, error);
}
