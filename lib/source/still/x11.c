/* Reads XBM and XPM, which are C source. FFmpeg knows few of them by their content, and draws
 * black for an XPM colour that it cannot parse. */
#include "base/error.h"
#include "source/input.h"

#include <glib.h>
#include <libavutil/avstring.h>
#include <libavutil/parseutils.h>
#include <stdlib.h>
#include <string.h>

#define SPACE " \t\r\n"
#define OPAQUE 0xFF000000U

/* Moves past a comment, or else one character. It stops at the end. */
static const char *skip_one(const char *text)
{
    if (strncmp(text, "/*", 2) != 0)
        return text + (*text != '\0');
    const char *end = strstr(text + 2, "*/");
    return end ? end + 2 : text + strlen(text);
}

static dlpc_status decode_xbm(const char *text, dlpc_decoded *picture, dlpc_error *error)
{
    long width = 0;
    long height = 0;
    int word_bits = 8;
    for (; *text && *text != '{'; text = skip_one(text)) {
        const char *rest = NULL;
        if (av_strstart(text, "width", &rest) && !width)
            width = strtol(rest, NULL, 0);
        else if (av_strstart(text, "height", &rest) && !height)
            height = strtol(rest, NULL, 0);
        else if (av_strstart(text + 1, "short ", NULL) && strchr(SPACE, *text))
            word_bits = 16; /* X10's form */
    }
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_GRAY8, width, height, error));
    unsigned long word = 0;
    for (uint32_t y = 0; y < height; y++)
        for (int x = 0; x < width; x++, word >>= 1) {
            if (x % word_bits == 0) {
                while (*text && !av_isdigit(*text))
                    text = skip_one(text);
                char *end = NULL;
                word = strtoul(text, &end, 0);
                text = end;
                if (!*text)
                    return dlpc_fail_damaged(error, 0, "the file ends early");
            }
            dlpc_pixels_row(picture->pixels, 0, y)[x] = word & 1 ? 0 : UINT8_MAX;
        }
    return DLPC_OK;
}

/* Ends the next quoted string with a NUL, and moves past it. It is empty if there is none. */
static char *next_string(char **text)
{
    char *at = *text;
    while (*at && *at != '"')
        at += skip_one(at) - at;
    char *end = *at ? strchr(at + 1, '"') : NULL;
    if (!end)
        return *text = at + strlen(at);
    *end = '\0';
    *text = end + 1;
    return at + 1;
}

/* Red, green and blue have from one to four digits each. */
static bool parse_hex(const char *digits, uint32_t *argb)
{
    const size_t each = strlen(digits) / 3;
    if (each < 1 || each > 4 || digits[strspn(digits, "0123456789abcdefABCDEF")] ||
        digits[3 * each])
        return false;
    const uint64_t all = strtoull(digits, NULL, 16);
    const uint64_t top = (UINT64_C(1) << 4 * each) - 1;
    *argb = OPAQUE;
    for (size_t c = 0; c < 3; c++)
        *argb |= (uint32_t)(((all >> 4 * each * c & top) * UINT8_MAX + top / 2) / top) << 8 * c;
    return true;
}

/* X11's names are those of the web, but for a few, and for its percentages of grey. */
static bool parse_colour(const char *name, uint32_t *argb)
{
    static const char *const own[][2] = {{"gray,grey", "BEBEBE"}, {"green", "00FF00"},
                                         {"maroon", "B03060"},    {"purple", "A020F0"},
                                         {"lightgray", "D3D3D3"}, {"navyblue", "000080"}};
    *argb = 0;
    if (dlpc_is_one_of(name, "none,transparent"))
        return true;
    if (*name == '#')
        return parse_hex(name + 1, argb);
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        if (dlpc_is_one_of(name, own[i][0]))
            return parse_hex(own[i][1], argb);
    const char *rest = NULL;
    if ((av_stristart(name, "gray", &rest) || av_stristart(name, "grey", &rest)) &&
        av_isdigit(*rest)) {
        char *end = NULL;
        const unsigned long percent = strtoul(rest, &end, 10);
        *argb = OPAQUE | (uint32_t)(percent * UINT8_MAX + 50) / 100 * 0x010101U;
        return !*end && percent <= 100;
    }
    const char *known = NULL;
    const uint8_t *rgb = NULL;
    for (int i = 0; (known = av_get_known_color_name(i, &rgb)); i++)
        if (!av_strcasecmp(name, known)) {
            *argb = OPAQUE | (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
            return true;
        }
    return false;
}

/* A colour has a value for each kind of screen. That for the best one is taken, without spaces. */
static void choose_value(char *definition, char *value, size_t capacity)
{
    static const char *const keys[] = {"s", "m", "g4", "g", "c"}; /* "s" gives only a symbol */
    size_t best = 1;
    size_t current = 0;
    char *state = NULL;
    for (const char *word = av_strtok(definition, SPACE, &state); word;
         word = av_strtok(NULL, SPACE, &state)) {
        size_t key = 0;
        while (key < sizeof keys / sizeof *keys && strcmp(word, keys[key]) != 0)
            key++;
        if (key == sizeof keys / sizeof *keys) {
            av_strlcat(value, current == best ? word : "", capacity);
        } else if ((current = key) >= best) {
            best = key;
            *value = '\0';
        }
    }
}

enum {
    MAX_CODE_BYTES = 4 /* the characters that stand for a pixel */
};

static gpointer key_of(const char *code, size_t bytes)
{
    uint32_t key = 0;
    memcpy(&key, code, bytes);
    return GUINT_TO_POINTER(key);
}

static dlpc_status read_palette(char **text, long colours, size_t code_bytes, GHashTable *palette,
                                dlpc_error *error)
{
    for (long i = 0; i < colours; i++) {
        char *line = next_string(text);
        if (strlen(line) <= code_bytes)
            return dlpc_fail_damaged(error, 0, "its colours break off");
        char value[64] = "";
        uint32_t argb = 0;
        choose_value(line + code_bytes, value, sizeof value);
        if (!parse_colour(value, &argb))
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "its colour '%s' is not known; export it as PNG", value);
        g_hash_table_insert(palette, key_of(line, code_bytes), GUINT_TO_POINTER(argb));
    }
    return DLPC_OK;
}

static dlpc_status decode_xpm(char *text, dlpc_decoded *picture, dlpc_error *error)
{
    char *values = next_string(&text);
    const long width = strtol(values, &values, 10);
    const long height = strtol(values, &values, 10);
    const long colours = strtol(values, &values, 10);
    const size_t code_bytes = strtoul(values, NULL, 10);
    if (code_bytes < 1 || code_bytes > MAX_CODE_BYTES)
        return dlpc_fail_damaged(error, 0, "its header is malformed");
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_RGB32, width, height, error));
    g_autoptr(GHashTable) palette = g_hash_table_new(NULL, NULL);
    DLPC_TRY(read_palette(&text, colours, code_bytes, palette, error));
    for (uint32_t y = 0; y < height; y++) {
        const char *code = next_string(&text);
        if (strlen(code) < (size_t)width * code_bytes)
            return dlpc_fail_damaged(error, 0, "its pixels break off");
        uint32_t *row = (uint32_t *)dlpc_pixels_row(picture->pixels, 0, y);
        for (long x = 0; x < width; x++, code += code_bytes) {
            gpointer argb = NULL;
            if (!g_hash_table_lookup_extended(palette, key_of(code, code_bytes), NULL, &argb))
                return dlpc_fail_damaged(error, 0, "a pixel has no colour");
            row[x] = GPOINTER_TO_UINT(argb);
        }
    }
    return DLPC_OK;
}

dlpc_status dlpc_read_x11(const dlpc_input_request *request, dlpc_decoded *picture,
                          dlpc_error *error)
{
    dlpc_buffer file = {0};
    dlpc_status status = dlpc_input_read_whole(&file, request, error);
    char *text = (char *)file.data;
    if (status == DLPC_OK && text)
        status = av_strstart(text, DLPC_XPM_SIGNATURE, NULL) ? decode_xpm(text, picture, error)
                                                             : decode_xbm(text, picture, error);
    dlpc_buffer_free(&file);
    return status;
}
