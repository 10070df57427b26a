#include "config/measurement.h"

#include "base/buffer.h"
#include "base/error.h"
#include "config/ini_file.h"
#include "config/number.h"
#include "config/table.h"

#include <string.h>

enum {
    KEY_COUNT = 4,
    FLUX_NUMBERS = 3,
    ALL_NUMBERS = 9,
};

/* Flux comes first, and then the LEDs in their order. */
static const char *const key_names[KEY_COUNT] = {"led-flux", "red-xy", "green-xy", "blue-xy"};

/* No light has x + y above 1. A red LED lies on that line, so a meter's error is allowed for; its
 * size is assumed. */
static const double MOST_X_PLUS_Y = 1.005;

static dlpc_status check_chromaticity(const double xy[2], const char *text, dlpc_error *error)
{
    if (xy[0] + xy[1] <= MOST_X_PLUS_Y)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "no light is at '%.200s', since x and y add up to more than 1; check both "
                     "against the measurement",
                     text);
}

/* `lines` has the line that set each key, or 0. */
static dlpc_status take_entry(const char *path, const dlpc_ini_entry *entry,
                              uint32_t lines[KEY_COUNT], dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_key *key = dlpc_key_find(entry->name);
    size_t index = 0;
    while (index < KEY_COUNT && key != dlpc_key_find(key_names[index]))
        index++;
    if (index == KEY_COUNT)
        return dlpc_fail_at(error, path, entry->line,
                            "'%.200s' is no part of a unit's measurement; give only led-flux and, "
                            "if measured, red-xy, green-xy and blue-xy",
                            entry->name);
    if (lines[index])
        return dlpc_fail_at(error, path, entry->line,
                            "'%s' is repeated: line %u already sets it; remove one of the two",
                            key->name, lines[index]);
    lines[index] = entry->line;
    const dlpc_setting *row = dlpc_setting_of(key);
    if (row->kind->parse(row, entry->value, settings, error) == DLPC_OK &&
        (index == 0 ||
         check_chromaticity(settings->leds.xy[index - 1], entry->value, error) == DLPC_OK))
        return DLPC_OK;
    dlpc_error_prefix(error, "%s", key->name);
    return dlpc_blame_line(path, entry->line, error);
}

static dlpc_status take_entries(const dlpc_ini *ini, dlpc_measurement *measured, dlpc_error *error)
{
    dlpc_settings settings = {0};
    uint32_t lines[KEY_COUNT] = {0};
    /* As in a preset, a section's heading means nothing. */
    for (size_t i = 0; i < ini->count; i++)
        if (ini->entries[i].value)
            DLPC_TRY(take_entry(ini->path, &ini->entries[i], lines, &settings, error));
    memcpy(measured->flux, settings.leds.flux, sizeof measured->flux);
    memcpy(measured->xy, settings.leds.xy, sizeof measured->xy);
    if (!(measured->flux[0] > 0))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: it has no led-flux; write 'led-flux = R,G,B', with each LED's lumens "
                         "when it is always on",
                         ini->path);
    for (size_t led = 0; led < 3; led++)
        if (!(measured->xy[led][1] > 0) && measured->xy[(led + 1) % 3][1] > 0)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "%s: %s is missing; give all of red-xy, green-xy and blue-xy, or none",
                             ini->path, key_names[1 + led]);
    return DLPC_OK;
}

dlpc_status dlpc_measurement_read(dlpc_measurement *measured, const char *path, dlpc_error *error)
{
    dlpc_ini ini = {0};
    dlpc_buffer file = {0};
    dlpc_status status = dlpc_buffer_read_file(&file, path, DLPC_MAX_INI_BYTES, error);
    if (status == DLPC_OK)
        status = dlpc_ini_parse(&ini, path, file.data, file.bytes, error);
    if (status == DLPC_OK)
        status = take_entries(&ini, measured, error);
    dlpc_ini_free(&ini);
    dlpc_buffer_free(&file);
    return status;
}

void dlpc_measurement_print(const dlpc_measurement *measured, char text[DLPC_VALUE_TEXT_BYTES])
{
    double numbers[ALL_NUMBERS];
    memcpy(numbers, measured->flux, sizeof measured->flux);
    memcpy(numbers + FLUX_NUMBERS, measured->xy, sizeof measured->xy);
    dlpc_numbers_print(numbers, measured->xy[0][1] > 0 ? ALL_NUMBERS : FLUX_NUMBERS, text);
}

bool dlpc_measurement_scan(dlpc_measurement *measured, const char *text)
{
    double numbers[ALL_NUMBERS] = {0};
    const size_t count = dlpc_numbers_scan(text, NULL, numbers, ALL_NUMBERS);
    memcpy(measured->flux, numbers, sizeof measured->flux);
    memcpy(measured->xy, numbers + FLUX_NUMBERS, sizeof measured->xy);
    bool good = count == FLUX_NUMBERS || count == ALL_NUMBERS;
    for (size_t i = 0; i < count; i++) {
        const dlpc_setting *row = dlpc_setting_of(dlpc_key_find(key_names[i >= FLUX_NUMBERS]));
        good &= numbers[i] >= row->least && numbers[i] <= row->most;
    }
    return good;
}
