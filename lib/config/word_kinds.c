/* Kinds of value that are written as words: choices, colours, names and the like. */
#include "base/error.h"
#include "config/field.h"
#include "config/text.h"

#include <stdlib.h>

enum {
    MAX_WORDS = 12,
    WORD_BYTES = 16,
};

static const char led_names[] = "none|red|green|blue|white";

typedef struct word_list {
    char words[MAX_WORDS][WORD_BYTES];
    uint32_t count;
} word_list;

static word_list split_choices(const char *choices)
{
    word_list list = {0};
    while (*choices && list.count < MAX_WORDS) {
        const size_t length = strcspn(choices, "|");
        snprintf(list.words[list.count++], WORD_BYTES, "%.*s", (int)length, choices);
        choices += length + (choices[length] == '|');
    }
    return list;
}

static bool find_word(const char *choices, const char *text, uint32_t *index)
{
    const word_list list = split_choices(choices);
    for (*index = 0; *index < list.count; ++*index)
        if (dlpc_same_word(text, list.words[*index]))
            return true;
    return false;
}

static dlpc_status choose(const char *choices, const char *text, uint32_t *index, dlpc_error *error)
{
    if (find_word(choices, text, index))
        return DLPC_OK;
    const word_list list = split_choices(choices);
    dlpc_guess guess = {.typed = text};
    for (uint32_t i = 0; i < list.count; i++)
        dlpc_guess_consider(&guess, list.words[i]);
    if (guess.best)
        return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' is not one of %s; did you mean '%s'?",
                         text, choices, guess.best);
    return dlpc_fail(error, DLPC_BAD_USAGE, "'%.200s' is not known; use one of %s", text, choices);
}

_Static_assert(sizeof(dlpc_fit) == sizeof(uint32_t), "choices are stored as 32 bits");

static dlpc_status parse_choice(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                                dlpc_error *error)
{
    uint32_t index = 0;
    DLPC_TRY(choose(row->key.value, text, &index, error));
    const bool second = index == 1;
    if (row->bytes == sizeof second)
        dlpc_field_put(row, settings, &second);
    else
        dlpc_field_put(row, settings, &index);
    return DLPC_OK;
}

static void print_choice(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    union {
        uint32_t index;
        bool second;
    } field = {0};
    dlpc_field_get(row, settings, &field);
    const uint32_t index = row->bytes == sizeof field.second ? field.second : field.index;
    const word_list list = split_choices(row->key.value);
    dlpc_print_word(text, index < list.count ? list.words[index] : "");
}

static dlpc_status parse_flip(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    if (settings->picture.flip != DLPC_FLIP_NONE)
        settings->picture.replaced_flip = settings->picture.flip;
    return parse_choice(row, text, settings, error);
}

static dlpc_status parse_switch(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                                dlpc_error *error)
{
    uint32_t index = 0;
    if (!find_word("on|off|yes|no|true|false|1|0", text, &index))
        DLPC_TRY(choose(row->key.value, text, &index, error));
    const bool on = index % 2 == 0;
    dlpc_field_put(row, settings, &on);
    return DLPC_OK;
}

static void print_switch(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    bool on = false;
    dlpc_field_get(row, settings, &on);
    dlpc_print_word(text, on ? "on" : "off");
}

static dlpc_status parse_text(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                              dlpc_error *error)
{
    bool plain = dlpc_is_utf8(text);
    for (const char *at = text; *at; at++)
        plain = plain && (uint8_t)*at >= ' ';
    if (!plain || strlen(text) >= row->bytes)
        return dlpc_fail(error, DLPC_BAD_USAGE, "write one line of UTF-8, of at most %zu bytes",
                         row->bytes - 1);
    char padded[DLPC_VALUE_TEXT_BYTES] = {0};
    dlpc_print_word(padded, text);
    dlpc_field_put(row, settings, padded);
    return DLPC_OK;
}

static void print_text(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    dlpc_field_get(row, settings, text);
    text[row->bytes - 1] = '\0';
}

/* #RRGGBB, RRGGBB, 0xRRGGBB or #RGB. */
static bool scan_hex_colour(const char *text, uint32_t *rgb)
{
    const bool hash = text[0] == '#';
    text += hash ? 1 : text[0] == '0' && dlpc_lower(text[1]) == 'x' ? 2 : 0;
    const size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if (text[digits] || !(digits == 6 || (hash && digits == 3)))
        return false;
    *rgb = (uint32_t)strtoul(text, NULL, 16);
    if (digits == 3)
        *rgb = ((*rgb & 0xF00) << 8 | (*rgb & 0xF0) << 4 | (*rgb & 0xF)) * 0x11;
    return true;
}

static dlpc_status parse_colour(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                                dlpc_error *error)
{
    static const char names[] = "black|white|red|green|blue|cyan|magenta|yellow|grey|gray";
    static const uint32_t named[] = {0x000000, 0xFFFFFF, 0xFF0000, 0x00FF00, 0x0000FF,
                                     0x00FFFF, 0xFF00FF, 0xFFFF00, 0x808080, 0x808080};
    uint32_t rgb = 0;
    uint32_t index = 0;
    if (find_word(names, text, &index)) {
        rgb = named[index];
    } else if (strchr(text, ',')) {
        double codes[3] = {0};
        DLPC_TRY(dlpc_field_numbers(row, text, true, codes, 3, error));
        rgb = (uint32_t)(codes[0] * 65536 + codes[1] * 256 + codes[2]);
    } else if (!scan_hex_colour(text, &rgb)) {
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%.200s' is not a colour; write #RRGGBB, R,G,B or one of %s", text,
                         names);
    }
    const uint8_t codes[3] = {(uint8_t)(rgb >> 16), (uint8_t)(rgb >> 8), (uint8_t)rgb};
    dlpc_field_put(row, settings, codes);
    return DLPC_OK;
}

static void print_colour(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    uint8_t codes[3] = {0};
    dlpc_field_get(row, settings, codes);
    snprintf(text, DLPC_VALUE_TEXT_BYTES, "#%02x%02x%02x", codes[0], codes[1], codes[2]);
}

static dlpc_status add_palette_colour(dlpc_palette *palette, const char *word, dlpc_error *error)
{
    uint32_t rgb = 0;
    if (!scan_hex_colour(word, &rgb))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "'%s' is not a colour; write rgb, auto, or colours as in #ffb000,#ffffff",
                         word);
    if (!rgb)
        return dlpc_fail(error, DLPC_BAD_USAGE, "black is mirrors that are off; leave it out");
    if (palette->count == DLPC_MAX_PALETTE_COLORS)
        return dlpc_fail(error, DLPC_BAD_USAGE, "name at most %d colours, or write rgb",
                         DLPC_MAX_PALETTE_COLORS);
    uint8_t *codes = palette->colors[palette->count++];
    for (uint32_t i = 0; i < 3; i++)
        codes[i] = (uint8_t)(rgb >> (16 - 8 * i));
    return DLPC_OK;
}

static size_t separator_bytes(const char *text)
{
    return *text == ',' ? 1 : dlpc_space_length(text);
}

/* Copies a list's first word, and gives the rest of the list. */
static const char *take_word(const char *text, char word[DLPC_VALUE_TEXT_BYTES])
{
    size_t length = 0;
    while (text[length] && !separator_bytes(text + length))
        length++;
    snprintf(word, DLPC_VALUE_TEXT_BYTES, "%.*s", (int)length, text);
    for (text += length; separator_bytes(text);)
        text += separator_bytes(text);
    return text;
}

static dlpc_status parse_palette(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                                 dlpc_error *error)
{
    uint32_t mode = 0;
    const bool named = !find_word("rgb|auto", text, &mode);
    dlpc_palette palette = {.mode = named ? DLPC_PALETTE_NAMED : (dlpc_palette_mode)mode};
    while (named && (*text || !palette.count)) {
        char word[DLPC_VALUE_TEXT_BYTES];
        text = take_word(text, word);
        DLPC_TRY(add_palette_colour(&palette, word, error));
    }
    dlpc_field_put(row, settings, &palette);
    return DLPC_OK;
}

static void print_palette(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    const dlpc_palette *palette = &settings->palette;
    const bool named = palette->mode == DLPC_PALETTE_NAMED;
    dlpc_print_word(text, palette->mode == DLPC_PALETTE_RGB    ? row->key.initial
                          : palette->mode == DLPC_PALETTE_AUTO ? "auto"
                                                               : "");
    for (uint32_t i = 0; named && i < palette->count && i < DLPC_MAX_PALETTE_COLORS; i++)
        text += snprintf(text, WORD_BYTES, "%s#%02x%02x%02x", i ? "," : "", palette->colors[i][0],
                         palette->colors[i][1], palette->colors[i][2]);
}

static dlpc_status parse_white(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                               dlpc_error *error)
{
    /* CIE illuminants for the 2-degree observer, to four places as sRGB gives D65. */
    static const double illuminants[][2] = {
        {0.3457, 0.3585}, {0.3324, 0.3474}, {0.3127, 0.3290}, {0.2990, 0.3149}, {1.0 / 3, 1.0 / 3}};
    if (dlpc_lower(text[0]) < 'a')
        return dlpc_kind_reals.parse(row, text, settings, error);
    uint32_t index = 0;
    DLPC_TRY(choose("D50|D55|D65|D75|E", text, &index, error));
    dlpc_field_put(row, settings, illuminants[index]);
    return DLPC_OK;
}

static void print_white(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    dlpc_kind_reals.print(row, settings, text);
}

static dlpc_status parse_plane_leds(const dlpc_setting *row, const char *text,
                                    dlpc_settings *settings, dlpc_error *error)
{
    uint32_t leds[DLPC_STOCK_MAX_PLANES] = {0};
    uint32_t count = 0;
    const bool learned = !dlpc_same_word(text, row->key.initial);
    for (; learned && *text && count < DLPC_STOCK_MAX_PLANES; count++) {
        char word[WORD_BYTES];
        const size_t length = strcspn(text, ", \t");
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        DLPC_TRY(choose(led_names, word, &leds[count], error));
        text += length + strspn(text + length, ", \t");
    }
    if (learned && (*text || count == 0))
        return dlpc_fail(error, DLPC_BAD_USAGE, "name one LED for each plane, and at most %d",
                         DLPC_STOCK_MAX_PLANES);
    for (uint32_t plane = 0; plane < DLPC_STOCK_MAX_PLANES; plane++)
        dlpc_stock_set_led(&settings->stock, plane, (dlpc_led)leds[plane]);
    settings->stock.planes = count == DLPC_STOCK_PLANES ? 0 : count;
    settings->stock.learned = learned;
    return DLPC_OK;
}

static void print_plane_leds(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    const word_list names = split_choices(led_names);
    dlpc_print_word(text, row->key.initial);
    for (uint32_t i = 0; settings->stock.learned && i < dlpc_stock_plane_count(&settings->stock);
         i++)
        text += snprintf(text, WORD_BYTES + 1, "%s%s", i ? "," : "",
                         names.words[dlpc_stock_led(&settings->stock, i)]);
}

_Static_assert(DLPC_WARNING_COUNT <= 64, "each warning is a bit of `accepted`");

static dlpc_status accept_warning(const char *word, dlpc_settings *settings, dlpc_error *error)
{
    dlpc_guess guess = {.typed = word};
    for (dlpc_warning at = 0; at < DLPC_WARNING_COUNT; at++) {
        dlpc_guess_consider(&guess, dlpc_warning_name(at));
        if (dlpc_same_word(word, dlpc_warning_name(at))) {
            settings->accepted |= UINT64_C(1) << at;
            return DLPC_OK;
        }
    }
    if (guess.best)
        return dlpc_fail(error, DLPC_BAD_USAGE, "no warning is named '%.200s'; did you mean '%s'?",
                         word, guess.best);
    return dlpc_fail(
        error, DLPC_BAD_USAGE,
        "no warning is named '%.200s'; give the name that ends the warning, without its brackets",
        word);
}

static dlpc_status parse_warnings(const dlpc_setting *row, const char *text,
                                  dlpc_settings *settings, dlpc_error *error)
{
    if (dlpc_same_word(text, row->key.initial)) {
        settings->accepted = 0;
        return DLPC_OK;
    }
    do {
        char word[DLPC_VALUE_TEXT_BYTES];
        text = take_word(text, word);
        DLPC_TRY(accept_warning(word, settings, error));
    } while (*text);
    return DLPC_OK;
}

static void print_warnings(const dlpc_setting *row, const dlpc_settings *settings, char *text)
{
    dlpc_print_word(text, row->key.initial);
    size_t used = 0;
    for (dlpc_warning at = 0; at < DLPC_WARNING_COUNT && used < DLPC_VALUE_TEXT_BYTES; at++)
        if (settings->accepted >> at & 1)
            used += (size_t)snprintf(text + used, DLPC_VALUE_TEXT_BYTES - used, "%s%s",
                                     used ? "," : "", dlpc_warning_name(at));
}

const dlpc_kind dlpc_kind_warnings = {parse_warnings, print_warnings};
const dlpc_kind dlpc_kind_choice = {parse_choice, print_choice};
const dlpc_kind dlpc_kind_flip = {parse_flip, print_choice};
const dlpc_kind dlpc_kind_palette = {parse_palette, print_palette};
const dlpc_kind dlpc_kind_switch = {parse_switch, print_switch};
const dlpc_kind dlpc_kind_text = {parse_text, print_text};
const dlpc_kind dlpc_kind_colour = {parse_colour, print_colour};
const dlpc_kind dlpc_kind_white = {parse_white, print_white};
const dlpc_kind dlpc_kind_plane_leds = {parse_plane_leds, print_plane_leds};
