/* Values that are numbers. */
#include "base/error.h"
#include "config/field.h"
#include "config/number.h"
#include "config/text.h"

#include <math.h>

enum {
    MAX_NUMBERS = 2 * DLPC_MAX_DERATING_POINTS
};

static dlpc_status check_range(const dlpc_setting *row, const char *text, double number,
                               dlpc_error *error)
{
    if (number >= row->least && number <= row->most)
        return DLPC_OK;
    char least[DLPC_VALUE_TEXT_BYTES];
    char most[DLPC_VALUE_TEXT_BYTES];
    dlpc_numbers_print(&row->least, 1, least);
    dlpc_numbers_print(&row->most, 1, most);
    return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' is out of range; use %s to %s%s", text, least,
                     most, row->kind == &dlpc_kind_size ? " bytes" : "");
}

/* `mark` separates decimals in some countries and thousands in others. */
static dlpc_status ambiguous(const char *text, char mark, dlpc_error *error)
{
    const int lead = (int)(strchr(text, mark) - text);
    const char *tail = text + lead + 1;
    if (!dlpc_number_is_grouped(text, mark))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' is ambiguous; write decimals with a point, as in %.*s.%.200s",
                         text, lead, text, tail);
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "'%.200s' is ambiguous: '%c' could mark decimals or thousands; write decimals "
                     "with a point, and thousands with no mark",
                     text, mark);
}

static bool has_inner_comma(const char *text)
{
    const char *comma = strchr(text, ',');
    return comma && comma > text && dlpc_is_digit(comma[-1]) && dlpc_is_digit(comma[1]);
}

/* It names the unit, or "500ms" would be corrected to "500", which is taken as seconds. */
static dlpc_status not_numbers(const dlpc_setting *row, const char *text, size_t count,
                               dlpc_error *error)
{
    const char *lead = row->unit ? "; the unit is " : "";
    const char *unit = row->unit ? row->unit : "";
    if (count == 1)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' is not a number; write digits, with a point for decimals%s%s",
                         text, lead, unit);
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "'%.200s' is not %zu numbers; write %s, with a point for decimals%s%s", text,
                     count, row->key.value, lead, unit);
}

dlpc_status dlpc_field_numbers(const dlpc_setting *row, const char *text, bool whole,
                               double *numbers, size_t count, dlpc_error *error)
{
    if (count == 1 && has_inner_comma(text))
        return ambiguous(text, ',', error);
    if (whole && dlpc_number_is_grouped(text, '.'))
        return ambiguous(text, '.', error);
    if (dlpc_numbers_scan(text, row->unit, numbers, count) != count)
        return not_numbers(row, text, count, error);
    for (size_t i = 0; i < count; i++) {
        DLPC_TRY(check_range(row, text, numbers[i], error));
        if (whole && numbers[i] != floor(numbers[i]))
            return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' has a fraction; use a whole number",
                             text);
    }
    return DLPC_OK;
}

static bool has_unset_word(const dlpc_setting *row)
{
    return row->key.initial[0] >= 'a';
}

static bool is_unset_word(const dlpc_setting *row, const char *text)
{
    return has_unset_word(row) && dlpc_same_word(text, row->key.initial);
}

static void print_numbers(const dlpc_setting *row, const double *numbers, size_t count, char *text)
{
    bool all_zero = true;
    for (size_t i = 0; i < count; i++)
        all_zero = all_zero && numbers[i] == 0;
    if (all_zero && has_unset_word(row))
        dlpc_print_word(text, row->key.initial);
    else
        dlpc_numbers_print(numbers, count, text);
}

static dlpc_status parse_reals(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                               dlpc_error *error)
{
    double numbers[MAX_NUMBERS] = {0};
    if (!is_unset_word(row, text))
        DLPC_TRY(dlpc_field_numbers(row, text, false, numbers, row->bytes / sizeof(double), error));
    dlpc_field_put(row, settings, numbers);
    return DLPC_OK;
}

static void print_reals(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    double numbers[MAX_NUMBERS] = {0};
    dlpc_field_get(row, settings, numbers);
    print_numbers(row, numbers, row->bytes / sizeof(double), text);
}

_Static_assert((int)DLPC_STOCK_MAX_PLANES <= (int)MAX_NUMBERS, "a weight for each plane");

static dlpc_status parse_plane_weights(const dlpc_setting *row, const char *text,
                                       dlpc_settings *settings, dlpc_error *error)
{
    double weights[DLPC_STOCK_MAX_PLANES] = {0};
    if (!is_unset_word(row, text)) {
        const size_t count = dlpc_numbers_scan(text, row->unit, weights, DLPC_STOCK_MAX_PLANES);
        if (count == 0)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "'%.200s' is not a list of up to %d numbers; write one for each "
                             "plane, with a point for decimals",
                             text, DLPC_STOCK_MAX_PLANES);
        DLPC_TRY(dlpc_field_numbers(row, text, false, weights, count, error));
    }
    for (uint32_t plane = 0; plane < DLPC_STOCK_MAX_PLANES; plane++)
        dlpc_stock_set_weight(&settings->stock, plane, weights[plane]);
    return DLPC_OK;
}

static void print_plane_weights(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    double weights[DLPC_STOCK_MAX_PLANES];
    for (uint32_t plane = 0; plane < DLPC_STOCK_MAX_PLANES; plane++)
        weights[plane] = dlpc_stock_weight(&settings->stock, plane);
    const uint32_t count = dlpc_stock_plane_count(&settings->stock);
    print_numbers(row, weights, count < DLPC_STOCK_MAX_PLANES ? count : DLPC_STOCK_MAX_PLANES,
                  text);
}

static dlpc_status parse_integers(const dlpc_setting *row, const char *text,
                                  dlpc_settings *settings, dlpc_error *error)
{
    double numbers[MAX_NUMBERS] = {0};
    uint32_t integers[MAX_NUMBERS];
    if (!is_unset_word(row, text))
        DLPC_TRY(
            dlpc_field_numbers(row, text, true, numbers, row->bytes / sizeof *integers, error));
    for (size_t i = 0; i < MAX_NUMBERS; i++)
        integers[i] = (uint32_t)numbers[i];
    dlpc_field_put(row, settings, integers);
    return DLPC_OK;
}

static void print_integers(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    uint32_t integers[MAX_NUMBERS] = {0};
    double numbers[MAX_NUMBERS];
    dlpc_field_get(row, settings, integers);
    for (size_t i = 0; i < MAX_NUMBERS; i++)
        numbers[i] = integers[i];
    print_numbers(row, numbers, row->bytes / sizeof *integers, text);
}

static dlpc_status parse_optional(const dlpc_setting *row, const char *text,
                                  dlpc_settings *settings, dlpc_error *error)
{
    double number = NAN;
    if (!is_unset_word(row, text))
        DLPC_TRY(dlpc_field_numbers(row, text, false, &number, 1, error));
    dlpc_field_put(row, settings, &number);
    return DLPC_OK;
}

static void print_optional(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    double number = 0;
    dlpc_field_get(row, settings, &number);
    if (isnan(number))
        dlpc_print_word(text, row->key.initial);
    else
        dlpc_numbers_print(&number, 1, text);
}

/* Flash makers count in powers of two, bits too. MB and Mb differ only by case, so neither is here.
 */
static const struct {
    const char *name;
    uint64_t bytes;
} size_units[] = {
    {"GiB", 1 << 30}, {"MiB", 1 << 20},   {"KiB", 1 << 10},   {"", 1},
    {"B", 1},         {"bytes", 1},       {"Gbit", 1 << 27},  {"Mbit", 1 << 17},
    {"Kbit", 1 << 7}, {"Gibit", 1 << 27}, {"Mibit", 1 << 17}, {"Kibit", 1 << 7},
};

static dlpc_status unknown_size_unit(const char *text, const char *unit, dlpc_error *error)
{
    if (!unit || !strchr("kmgKMG", *unit))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' is not a size; write it like 64MiB, 512Mbit or 4096", text);
    const int digits = (int)(unit - text);
    const int capital = dlpc_lower(*unit) - 'a' + 'A';
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "'%.200s' is ambiguous; write %.*s%ciB for bytes or %.*s%cbit for bits", text,
                     digits, text, capital, digits, text, capital);
}

static dlpc_status parse_size(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    if (has_inner_comma(text) || dlpc_number_is_grouped(text, '.'))
        return ambiguous(text, has_inner_comma(text) ? ',' : '.', error);
    double number = 0;
    const char *unit = dlpc_number_scan(text, &number);
    /* Letter case does not count, except that Mib is the symbol of the mebibit. */
    const bool bits = unit && row->unit && strchr("KMG", *unit) && *unit && !strcmp(unit + 1, "ib");
    for (size_t i = 0; unit && i < sizeof size_units / sizeof *size_units; i++) {
        if (!dlpc_same_word(unit, size_units[i].name))
            continue;
        number *= (double)size_units[i].bytes / (bits ? 8 : 1);
        DLPC_TRY(check_range(row, text, number, error));
        const uint64_t wide = (uint64_t)number;
        const uint32_t narrow = (uint32_t)number;
        if (row->bytes == sizeof wide)
            dlpc_field_put(row, settings, &wide);
        else
            dlpc_field_put(row, settings, &narrow);
        return DLPC_OK;
    }
    return unknown_size_unit(text, unit, error);
}

static void print_size(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    union {
        uint64_t wide;
        uint32_t narrow;
    } field = {0};
    dlpc_field_get(row, settings, &field);
    const uint64_t bytes = row->bytes == sizeof field.wide ? field.wide : field.narrow;
    size_t unit = 0;
    while (bytes % size_units[unit].bytes)
        unit++;
    snprintf(text, DLPC_VALUE_TEXT_BYTES, "%llu%s",
             (unsigned long long)(bytes / size_units[unit].bytes),
             bytes ? size_units[unit].name : "");
}

/* Rates are quoted in powers of ten, unlike sizes. */
static const struct {
    const char *name;
    const char *of; /* the row's unit */
    double times;
} rate_units[] = {
    {"kHz", "Hz", 1e3},       {"MHz", "Hz", 1e6},       {"GHz", "Hz", 1e9},
    {"kB", "B/s", 1e3},       {"MB", "B/s", 1e6},       {"GB", "B/s", 1e9},
    {"KiB", "B/s", 1 << 10},  {"MiB", "B/s", 1 << 20},  {"GiB", "B/s", 1 << 30},
    {"kbit", "B/s", 1e3 / 8}, {"Mbit", "B/s", 1e6 / 8}, {"Gbit", "B/s", 1e9 / 8},
};

/* 0 if it is not a unit of this row. A small b at the end could mean bits. */
static double rate_unit_of(const dlpc_setting *row, const char *unit)
{
    char name[8];
    const size_t length = strcspn(unit, "/");
    snprintf(name, sizeof name, "%.*s", (int)length, unit);
    const bool per_second = strcmp(row->unit, "B/s") == 0 && dlpc_same_word(unit + length, "/s");
    if (!length || unit[length - 1] == 'b' || (unit[length] && !per_second))
        return 0;
    for (size_t i = 0; i < sizeof rate_units / sizeof *rate_units; i++)
        if (strcmp(rate_units[i].of, row->unit) == 0 && dlpc_same_word(name, rate_units[i].name))
            return rate_units[i].times;
    return 0;
}

static dlpc_status parse_rate(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    double number = 0;
    const char *unit = dlpc_number_scan(text, &number);
    if (!unit || dlpc_lower(*unit) < 'a' || dlpc_same_word(unit, row->unit))
        return parse_integers(row, text, settings, error);
    if (dlpc_number_is_grouped(text, '.'))
        return ambiguous(text, '.', error);
    const double scale = rate_unit_of(row, unit);
    number = round(number * scale);
    if (scale == 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' is not a rate; write it like %s", text,
                         strcmp(row->unit, "Hz") == 0 ? "90MHz or 90000000"
                                                      : "20MB/s, 160Mbit/s or 20000000");
    DLPC_TRY(check_range(row, text, number, error));
    const uint32_t rate = (uint32_t)number;
    dlpc_field_put(row, settings, &rate);
    return DLPC_OK;
}

static dlpc_status parse_place(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                               dlpc_error *error)
{
    double metres[2] = {0};
    const bool given = !is_unset_word(row, text);
    if (given)
        DLPC_TRY(dlpc_field_numbers(row, text, false, metres, 2, error));
    settings->ground_at = (dlpc_ground_place){given, metres[0], metres[1]};
    return DLPC_OK;
}

static void print_place(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    const dlpc_ground_place *place = &settings->ground_at;
    if (place->given)
        dlpc_numbers_print((const double[]){place->right_m, place->ahead_m}, 2, text);
    else
        dlpc_print_word(text, row->key.initial);
}

static dlpc_status put_checked(const dlpc_setting *row, const char *text, double number,
                               dlpc_settings *settings, dlpc_error *error)
{
    DLPC_TRY(check_range(row, text, number, error));
    dlpc_field_put(row, settings, &number);
    return DLPC_OK;
}

static dlpc_status parse_time(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    if (!strchr(text, ':'))
        return parse_reals(row, text, settings, error);
    double seconds = 0;
    const char *at = text;
    for (int field = 0; field < 3 && dlpc_is_digit(*at); field++) {
        double number = 0;
        at = dlpc_number_scan(at, &number);
        if (!at || (field && number >= 60))
            break;
        seconds = seconds * 60 + number;
        if (!*at)
            return put_checked(row, text, seconds, settings, error);
        if (*at++ != ':')
            break;
    }
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "'%.200s' is not a time; write it like 2.5, 1:30 or 0:01:30.5", text);
}

static dlpc_status parse_fps(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                             dlpc_error *error)
{
    double frames = 0;
    double seconds = 0;
    const char *slash = dlpc_number_scan(text, &frames);
    if (slash && *slash == '/' && dlpc_numbers_scan(slash + 1, NULL, &seconds, 1) && seconds > 0)
        return put_checked(row, text, frames / seconds, settings, error);
    return parse_reals(row, text, settings, error);
}

static dlpc_status parse_bits(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    double bits = 0;
    if (!dlpc_numbers_scan(text, NULL, &bits, 1))
        return parse_integers(row, text, settings, error);
    DLPC_TRY(dlpc_field_numbers(row, text, true, &bits, 1, error));
    settings->bits[0] = settings->bits[1] = settings->bits[2] = (uint32_t)bits;
    return DLPC_OK;
}

static dlpc_status parse_rotation(const dlpc_setting *row, const char *text,
                                  dlpc_settings *settings, dlpc_error *error)
{
    double degrees = 0;
    if (!dlpc_numbers_scan(text, "\u00B0", &degrees, 1) || fabs(degrees) > 360 ||
        fmod(degrees, 90) != 0)
        return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' is not a quarter turn; use %s", text,
                         row->key.value);
    settings->picture.rotate = (uint32_t)(degrees + 360) % 360;
    return DLPC_OK;
}

static dlpc_status parse_duty(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    double duty[3] = {34, 40, 26};
    const bool given = !is_unset_word(row, text);
    if (given)
        DLPC_TRY(dlpc_field_numbers(row, text, false, duty, 3, error));
    /* Shares that were rounded one by one, like 33,33,33, are scaled. */
    const double sum = duty[0] + duty[1] + duty[2];
    if (fabs(sum - 100) > 2)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' adds up to %ld; give percentages that add up to 100", text,
                         lround(sum));
    for (size_t i = 0; i < 3; i++)
        settings->leds.duty[i] =
            fabs(sum - 100) < 1e-9 ? duty[i] : fmax(duty[i] * 100 / sum, row->least);
    settings->leds.duty_given = given;
    return DLPC_OK;
}

static void print_duty(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    if (settings->leds.duty_given)
        print_reals(row, settings, text);
    else
        dlpc_print_word(text, row->key.initial);
}

static dlpc_status parse_derating(const dlpc_setting *row, const char *text,
                                  dlpc_settings *settings, dlpc_error *error)
{
    double numbers[MAX_NUMBERS] = {0};
    const size_t count = dlpc_numbers_scan(text, NULL, numbers, MAX_NUMBERS);
    bool valid = count ? count % 2 == 0 : is_unset_word(row, text);
    for (size_t i = 0; valid && i < count; i += 2) {
        valid = numbers[i] >= 50 && numbers[i] <= 100 && (!i || numbers[i] > numbers[i - 2]);
        DLPC_TRY(check_range(row, text, numbers[i + 1], error));
    }
    if (!valid)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' is not a curve; write up to %d pairs DUTY,DEGREES with spaces "
                         "between them, the duty rising from 50 to 100",
                         text, DLPC_MAX_DERATING_POINTS);
    dlpc_field_put(row, settings, numbers);
    settings->thermal.derating_points = (uint32_t)(count / 2);
    return DLPC_OK;
}

static void print_derating(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    double numbers[MAX_NUMBERS] = {0};
    dlpc_field_get(row, settings, numbers);
    print_numbers(row, numbers, 2 * (size_t)settings->thermal.derating_points, text);
}

const dlpc_kind dlpc_kind_reals = {parse_reals, print_reals};
const dlpc_kind dlpc_kind_integers = {parse_integers, print_integers};
const dlpc_kind dlpc_kind_optional = {parse_optional, print_optional};
const dlpc_kind dlpc_kind_size = {parse_size, print_size};
const dlpc_kind dlpc_kind_rate = {parse_rate, print_integers};
const dlpc_kind dlpc_kind_place = {parse_place, print_place};
const dlpc_kind dlpc_kind_time = {parse_time, print_reals};
const dlpc_kind dlpc_kind_fps = {parse_fps, print_reals};
const dlpc_kind dlpc_kind_bits = {parse_bits, print_integers};
const dlpc_kind dlpc_kind_rotation = {parse_rotation, print_integers};
const dlpc_kind dlpc_kind_duty = {parse_duty, print_duty};
const dlpc_kind dlpc_kind_derating = {parse_derating, print_derating};
const dlpc_kind dlpc_kind_plane_weights = {parse_plane_weights, print_plane_weights};
