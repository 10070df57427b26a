#include "config/layer.h"

#include "base/error.h"
#include "config/text.h"

#include <string.h>

static bool is_named(const dlpc_key *key, const char *name)
{
    return strcmp(key->name, name) == 0;
}

/* NULL if the key may stand there. */
static const char *misplacement(const dlpc_key *key, dlpc_key_place place)
{
    if (is_named(key, "set"))
        return "is only an option; write metadata in a project's [metadata] section";
    if (is_named(key, "aliases"))
        return place == DLPC_IN_PRESET ? NULL : "belongs in a preset";
    if (is_named(key, "source"))
        return place == DLPC_IN_CLIP ? NULL : "belongs under a project's [clip NAME] heading";
    if (place == DLPC_IN_CLIP && !(key->scope & DLPC_SCOPES_OF_CLIP))
        return "holds for the whole image; move it to the [project] section";
    if (place == DLPC_IN_PRESET && key->scope == DLPC_SCOPE_JOB && !is_named(key, "part"))
        return "cannot be in a preset; give it in a project or as an option";
    return NULL;
}

static dlpc_status unknown_key(const dlpc_ini_entry *entry, dlpc_key_place place, dlpc_error *error)
{
    dlpc_guess guess = {.typed = entry->name};
    const char *path = entry->path;
    dlpc_guess_consider(&guess, "include");
    for (size_t i = 0; dlpc_key_at(i); i++)
        if (!misplacement(dlpc_key_at(i), place))
            dlpc_guess_consider(&guess, dlpc_key_at(i)->name);
    if (guess.best)
        return dlpc_fail_at(error, path, entry->line, "unknown key '%s'; did you mean '%s'?",
                            entry->name, guess.best);
    return dlpc_fail_at(error, path, entry->line,
                        "unknown key '%.200s'; 'dlpc-pack --help-all' lists the keys", entry->name);
}

/* Every `accept` counts, and not only the last. */
static dlpc_status gather_accepted(dlpc_layer *layer, const dlpc_key *key, dlpc_error *error)
{
    if (!is_named(key, "accept"))
        return DLPC_OK;
    const dlpc_given *given = &layer->keys[dlpc_key_index(key)];
    dlpc_settings settings = {.accepted = layer->accepted};
    if (dlpc_kind_warnings.parse(dlpc_setting_of(key), given->value, &settings, error) != DLPC_OK)
        return dlpc_blamed(given, key->name, error);
    layer->accepted = settings.accepted;
    return DLPC_OK;
}

static void drop_scores_of_other_files(dlpc_layer *layer, const char *path)
{
    for (size_t i = 0; dlpc_key_at(i); i++)
        if (dlpc_setting_of(dlpc_key_at(i))->traits & DLPC_CHOOSES_QUALITY &&
            layer->keys[i].path != path)
            layer->keys[i] = (dlpc_given){0};
}

dlpc_status dlpc_layer_add_entry(dlpc_layer *layer, const dlpc_ini_entry *entry,
                                 dlpc_key_place place, dlpc_error *error)
{
    const char *path = entry->path;
    const dlpc_key *key = dlpc_key_find(entry->name);
    if (!key)
        return unknown_key(entry, place, error);
    if (misplacement(key, place))
        return dlpc_fail_at(error, path, entry->line, "'%s' %s", key->name,
                            misplacement(key, place));
    dlpc_given *given = &layer->keys[dlpc_key_index(key)];
    if (given->path == path && !is_named(key, "accept"))
        return dlpc_fail_at(error, path, entry->line,
                            "'%s' is repeated: line %u already sets it; remove one of the two",
                            key->name, given->line);
    if (!*entry->value && !(key->initial && !*key->initial))
        return dlpc_fail_at(error, path, entry->line,
                            "'%s' has no value; write '%s = %s', or remove the line", key->name,
                            key->name, key->value);
    if (is_named(key, "quality"))
        drop_scores_of_other_files(layer, path);
    *given = (dlpc_given){entry->value, path, entry->line};
    return gather_accepted(layer, key, error);
}

dlpc_status dlpc_layer_of_options(dlpc_layer *layer, const dlpc_option *options, dlpc_error *error)
{
    *layer = (dlpc_layer){0};
    for (; options && options->key; options++) {
        const dlpc_key *key = dlpc_key_find(options->key);
        if (!key || key->scope == DLPC_SCOPE_FILE)
            return dlpc_fail(error, DLPC_BAD_USAGE, "unknown option --%s", options->key);
        if (!options->value || (!*options->value && key->scope == DLPC_SCOPE_JOB))
            return dlpc_fail(error, DLPC_BAD_USAGE, "--%s needs a value: %s", key->name,
                             key->value);
        layer->keys[dlpc_key_index(key)].value = options->value;
        DLPC_TRY(gather_accepted(layer, key, error));
    }
    return DLPC_OK;
}

const char *dlpc_option_value(const dlpc_option *options, const char *key)
{
    const char *value = NULL;
    for (; options && options->key; options++)
        if (dlpc_same_word(options->key, key))
            value = options->value;
    return value;
}

const dlpc_given *dlpc_layer_get(const dlpc_layer *layer, const char *name)
{
    return &layer->keys[dlpc_key_index(dlpc_key_find(name))];
}

void dlpc_blame(const dlpc_given *given, const char *name, dlpc_error *error)
{
    dlpc_error_prefix(error, "%s%s", given->value && !given->path ? "--" : "", name);
    error->status = DLPC_BAD_USAGE;
    if (given->path)
        dlpc_blame_line(given->path, given->line, error);
}

dlpc_status dlpc_draft_set(dlpc_draft *draft, const dlpc_layer *layer, dlpc_error *error)
{
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_setting *row = dlpc_setting_of(dlpc_key_at(i));
        const dlpc_given *given = &layer->keys[i];
        if (!given->value)
            continue;
        if (row->kind && row->kind->parse(row, given->value, &draft->settings, error) != DLPC_OK)
            return dlpc_blamed(given, row->key.name, error);
        draft->origins.keys[i] = *given;
    }
    draft->settings.accepted |= layer->accepted;
    return DLPC_OK;
}

/* In the video profile planes cost no flash, only a little light. */
static const uint32_t *usual_bits(const dlpc_settings *settings)
{
    static const uint32_t bits[2][3] = {{7, 7, 6}, {9, 9, 8}};
    return bits[settings->profile == DLPC_PROFILE_VIDEO];
}

dlpc_status dlpc_draft_apply(dlpc_draft *draft, const dlpc_layer *layer, dlpc_error *error)
{
    if (dlpc_layer_get(layer, "quality")->value)
        dlpc_settings_clear(&draft->settings, DLPC_CHOOSES_QUALITY);
    uint32_t *bits = draft->settings.bits;
    const bool usual = memcmp(bits, usual_bits(&draft->settings), sizeof draft->settings.bits) == 0;
    DLPC_TRY(dlpc_draft_set(draft, layer, error));
    if (usual && !dlpc_layer_get(&draft->origins, "bits")->value)
        memcpy(bits, usual_bits(&draft->settings), sizeof draft->settings.bits);
    return DLPC_OK;
}

dlpc_status dlpc_settings_apply(dlpc_settings *settings, const dlpc_option *options,
                                dlpc_error *error)
{
    dlpc_draft draft = {.settings = *settings};
    dlpc_layer layer;
    DLPC_TRY(dlpc_layer_of_options(&layer, options, error));
    DLPC_TRY(dlpc_draft_apply(&draft, &layer, error));
    return dlpc_draft_finish(&draft, settings, error);
}
