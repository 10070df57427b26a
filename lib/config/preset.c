#include "config/preset.h"

#include "base/error.h"
#include "config/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The files of presets/, each ending in NUL, and then an empty one. */
static const uint8_t built_in[] = {
#include "presets.inc"
    0};

static const char *built_in_text(size_t index)
{
    const char *text = (const char *)built_in;
    for (; *text && index; index--)
        text += strlen(text) + 1;
    return *text ? text : NULL;
}

size_t dlpc_part_count(void)
{
    size_t count = 0;
    while (built_in_text(count))
        count++;
    return count;
}

bool dlpc_is_plain_heading(const char *heading)
{
    static const char *const headings[] = {"preset",  "part",  "timing", "flash",   "leds",
                                           "thermal", "mount", "stock",  "defaults"};
    for (size_t i = 0; i < sizeof headings / sizeof *headings; i++)
        if (dlpc_same_word(heading, headings[i]))
            return true;
    return false;
}

static dlpc_status add_to_preset(dlpc_layer *layer, const dlpc_ini_entry *entry, dlpc_error *error)
{
    if (entry->value)
        return dlpc_layer_add_entry(layer, entry, DLPC_IN_PRESET, error);
    if (dlpc_is_plain_heading(entry->name))
        return DLPC_OK;
    return dlpc_fail_at(error, entry->path, entry->line,
                        "unknown section [%.200s]; a preset may have [part], [timing], [flash], "
                        "[leds], [thermal], [mount], [stock] and [defaults]",
                        entry->name);
}

static dlpc_status read_built_in(dlpc_layer *layer, dlpc_ini *ini, size_t index, dlpc_error *error)
{
    const char *text = built_in_text(index);
    if (!text)
        return dlpc_fail(error, DLPC_BAD_USAGE, "there is no built-in part number %zu", index);
    dlpc_ini_free(ini);
    DLPC_TRY(dlpc_ini_parse(ini, "built-in preset", (const uint8_t *)text, strlen(text), error));
    *layer = (dlpc_layer){0};
    for (size_t i = 0; i < ini->count; i++)
        DLPC_TRY(add_to_preset(layer, &ini->entries[i], error));
    if (!dlpc_layer_get(layer, "part-name")->value)
        return dlpc_fail(error, DLPC_BAD_INPUT, "built-in preset %zu has no part-name", index);
    return DLPC_OK;
}

/* The fewest edits from `typed` to the part's name or one of its aliases. */
static size_t distance_to_part(const char *typed, const dlpc_layer *layer)
{
    const char *aliases = dlpc_layer_get(layer, "aliases")->value;
    char names[256];
    snprintf(names, sizeof names, "%s,%s", dlpc_layer_get(layer, "part-name")->value,
             aliases ? aliases : "");
    dlpc_guess guess = {.typed = typed, .distance = SIZE_MAX};
    char *rest = NULL;
    for (char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest)) {
        if (dlpc_same_word(typed, name))
            return 0;
        dlpc_guess_consider(&guess, name);
    }
    return guess.distance;
}

static dlpc_status find_built_in(dlpc_layer *layer, dlpc_ini *ini, const dlpc_given *part,
                                 dlpc_error *error)
{
    char names[512] = "";
    char hint[64] = "";
    size_t nearest = SIZE_MAX;
    for (size_t i = 0; built_in_text(i); i++) {
        DLPC_TRY(read_built_in(layer, ini, i, error));
        const size_t distance = distance_to_part(part->value, layer);
        if (distance == 0)
            return DLPC_OK;
        const char *name = dlpc_layer_get(layer, "part-name")->value;
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? ", " : "", name);
        if (distance < nearest) {
            nearest = distance;
            snprintf(hint, sizeof hint, "; did you mean %s?", name);
        }
    }
    dlpc_error_set(error, DLPC_BAD_USAGE,
                   "unknown part '%.200s'%s The parts are %s; any other needs a preset",
                   part->value, *hint ? hint : ".", names);
    return dlpc_blamed(part, "part", error);
}

static const dlpc_given *choose_part(const dlpc_layer *options, const dlpc_layer *project,
                                     const dlpc_layer *preset)
{
    const dlpc_given *of_options = dlpc_layer_get(options, "part");
    const dlpc_given *of_preset = dlpc_layer_get(preset, "part");
    if (of_options->value)
        return of_options;
    if (!project || (of_preset->value && dlpc_layer_get(options, "preset")->value))
        return of_preset;
    return dlpc_layer_get(project, "part")->value ? dlpc_layer_get(project, "part") : of_preset;
}

static bool gives(const dlpc_draft *draft, const dlpc_layer *options, const dlpc_layer *project,
                  const char *name)
{
    return dlpc_layer_get(&draft->origins, name)->value || dlpc_layer_get(options, name)->value ||
           (project && dlpc_layer_get(project, name)->value);
}

static dlpc_status no_part(const char *path, const dlpc_layer *options, const char *project_path,
                           dlpc_error *error)
{
    const char *target = dlpc_layer_get(options, "target")->value;
    if (path || project_path)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: no DMD is described; add 'part = NAME' to start from a built-in "
                         "part, or give 'columns' and 'rows'",
                         path ? path : project_path);
    if (target && dlpc_same_word(target, "stock"))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--target stock needs --base and a learned --preset: run 'dlpc-pack "
                         "pattern', build its files with the vendor's tool, run 'dlpc-pack learn "
                         "THAT.bin -o module.ini', then add --base THAT.bin --preset module.ini");
    return dlpc_fail(
        error, DLPC_BAD_USAGE,
        "no DMD is named; add --part PART ('dlpc-pack parts' lists them) or --preset FILE");
}

dlpc_status dlpc_draft_start(dlpc_draft *draft, dlpc_presets *presets, const char *path,
                             const dlpc_layer *options, const dlpc_layer *project,
                             const char *project_path, dlpc_error *error)
{
    dlpc_settings_reset(&draft->settings);
    draft->origins = (dlpc_layer){0};
    dlpc_layer preset = {0};
    if (path)
        DLPC_TRY(dlpc_document_read(&presets->file, path, NULL, error));
    for (size_t i = 0; i < presets->file.line_count; i++)
        DLPC_TRY(add_to_preset(&preset, presets->file.lines[i].entry, error));
    const dlpc_given *part = choose_part(options, project, &preset);
    if (part->value) {
        dlpc_layer layer;
        DLPC_TRY(find_built_in(&layer, &presets->built_in, part, error));
        DLPC_TRY(dlpc_draft_apply(draft, &layer, error));
    }
    DLPC_TRY(dlpc_draft_apply(draft, &preset, error));
    if (!gives(draft, options, project, "columns") || !gives(draft, options, project, "rows"))
        return no_part(path, options, project_path, error);
    return DLPC_OK;
}

void dlpc_presets_free(dlpc_presets *presets)
{
    dlpc_ini_free(&presets->built_in);
    dlpc_document_free(&presets->file);
}

dlpc_status dlpc_preset_includes(dlpc_path_list *includes, const char *preset, dlpc_error *error)
{
    *includes = (dlpc_path_list){0};
    dlpc_document document = {0};
    struct stat facts; /* a pipe cannot be read a second time */
    const bool is_file = preset && stat(preset, &facts) == 0 && S_ISREG(facts.st_mode);
    dlpc_status status = is_file ? dlpc_document_read(&document, preset, NULL, error) : DLPC_OK;
    if (status == DLPC_OK)
        status = dlpc_document_list_includes(&document, includes, error);
    dlpc_document_free(&document);
    return status;
}

static dlpc_status load(dlpc_settings *settings, dlpc_presets *presets, const dlpc_option *options,
                        dlpc_error *error)
{
    dlpc_layer layer;
    dlpc_draft draft;
    DLPC_TRY(dlpc_layer_of_options(&layer, options, error));
    const char *path = dlpc_layer_get(&layer, "preset")->value;
    DLPC_TRY(dlpc_draft_start(&draft, presets, path, &layer, NULL, NULL, error));
    DLPC_TRY(dlpc_draft_apply(&draft, &layer, error));
    return dlpc_draft_finish(&draft, settings, error);
}

dlpc_status dlpc_settings_load(dlpc_settings *settings, const dlpc_option *options,
                               dlpc_error *error)
{
    dlpc_presets presets = {0};
    const dlpc_status status = load(settings, &presets, options, error);
    dlpc_presets_free(&presets);
    return status;
}

void dlpc_complete_thermal_limits(dlpc_settings *settings)
{
    dlpc_thermal_settings *thermal = &settings->thermal;
    const bool has_thermal = !isnan(thermal->lowest_c) || thermal->any_duty_c != 0 ||
                             thermal->lit_cm2 != 0 || thermal->limit_w_per_cm2[0] != 0;
    if (has_thermal && settings->least_switch_ns)
        return;
    const dlpc_option part[] = {{"part", settings->part.name}, {NULL, NULL}};
    dlpc_layer options = {0};
    dlpc_presets presets = {0};
    dlpc_draft draft;
    dlpc_error unused; /* a part of the user's own has no more limits to give */
    if (dlpc_layer_of_options(&options, part, &unused) == DLPC_OK &&
        dlpc_draft_start(&draft, &presets, NULL, &options, NULL, NULL, &unused) == DLPC_OK) {
        const dlpc_thermal_settings *known = &draft.settings.thermal;
        if (!settings->least_switch_ns)
            settings->least_switch_ns = draft.settings.least_switch_ns;
        if (!has_thermal) {
            thermal->lowest_c = known->lowest_c;
            thermal->any_duty_c = known->any_duty_c;
            thermal->lit_cm2 = known->lit_cm2;
            memcpy(thermal->limit_w_per_cm2, known->limit_w_per_cm2, sizeof known->limit_w_per_cm2);
        }
    }
    dlpc_presets_free(&presets);
}

dlpc_status dlpc_settings_for_part(dlpc_settings *settings, const char *part, dlpc_error *error)
{
    const dlpc_option options[] = {{"part", part}, {NULL, NULL}};
    return dlpc_settings_load(settings, options, error);
}

dlpc_status dlpc_settings_for_part_at(dlpc_settings *settings, size_t index, dlpc_error *error)
{
    dlpc_ini ini = {0};
    dlpc_layer layer;
    dlpc_status status = read_built_in(&layer, &ini, index, error);
    if (status == DLPC_OK)
        status =
            dlpc_settings_for_part(settings, dlpc_layer_get(&layer, "part-name")->value, error);
    dlpc_ini_free(&ini);
    return status;
}
