#include "source/svg/lint.h"

#include "base/error.h"

#include <fontconfig/fontconfig.h>

enum {
    MAX_NOTES = 16, /* in a list; more would not be read */
};

#define OUTLINE_TEXT "convert the text to outlines"

static const struct {
    size_t most;
    const char *what;
} LIMITS[] = {
    [DLPC_SVG_NESTING] = {256, "levels of nested elements and references"},
    [DLPC_SVG_BRACKETS] = {32, "levels of nested brackets in its CSS"},
    [DLPC_SVG_SELECTOR_PARTS] = {256, "nested or adjacent elements in one CSS selector"},
    [DLPC_SVG_EMBEDDING] = {3, "levels of nested SVG pictures"},
    [DLPC_SVG_ELEMENTS] = {1000000, "elements, counting each use of one"},
};

void dlpc_svg_lint_init(dlpc_svg_lint *lint)
{
    *lint = (dlpc_svg_lint){
        .warnings = g_ptr_array_new_with_free_func(g_free),
        .features = g_ptr_array_new_with_free_func(g_free),
        .text_features = g_ptr_array_new_with_free_func(g_free),
        .fonts = g_ptr_array_new_with_free_func(g_free),
        .characters = g_string_new(""),
    };
}

void dlpc_svg_lint_free(dlpc_svg_lint *lint)
{
    g_ptr_array_unref(lint->warnings);
    g_ptr_array_unref(lint->features);
    g_ptr_array_unref(lint->text_features);
    g_ptr_array_unref(lint->fonts);
    g_string_free(lint->characters, TRUE);
}

void dlpc_svg_note(GPtrArray *list, const char *text)
{
    if (list->len < MAX_NOTES && !g_ptr_array_find_with_equal_func(list, text, g_str_equal, NULL))
        g_ptr_array_add(list, g_strdup(text));
}

void dlpc_svg_note_animation(dlpc_svg_lint *lint)
{
    dlpc_svg_note(lint->warnings, "its animation is not played, so it is drawn as a still; "
                                  "render it as a folder of PNG frames or as ProRes 4444");
}

void dlpc_svg_note_link(dlpc_svg_lint *lint)
{
    dlpc_svg_note(
        lint->warnings,
        "it links to a picture or other content outside the file, which is left out; embed it");
}

bool dlpc_svg_is_within(dlpc_svg_lint *lint, dlpc_svg_limit limit, size_t count)
{
    if (!lint->exceeded && count > LIMITS[limit].most)
        lint->exceeded = limit;
    return !lint->exceeded;
}

dlpc_status dlpc_svg_check_limits(const dlpc_svg_lint *lint, dlpc_error *error)
{
    if (!lint->exceeded)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the SVG is past the limit of %zu %s; simplify it, or export it as PNG",
                     LIMITS[lint->exceeded].most, LIMITS[lint->exceeded].what);
}

static void report_features(const GPtrArray *names, const char *fix,
                            const dlpc_input_request *request)
{
    g_autoptr(GString) list = g_string_new("");
    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(list, "%s%.60s", i ? ", " : "", (const char *)names->pdata[i]);
    if (names->len)
        dlpc_warn(request->observer, DLPC_WARN_SVG_FEATURE,
                  "%s: it uses %s, which the SVG renderer may leave out or change; %s",
                  request->path, list->str, fix);
}

/* The installed fonts in the order in which they would stand in for `family`. The caller destroys
 * them and `characters`, the union of what they can draw. Either may be NULL. */
static FcFontSet *sort_fonts(const char *family, FcCharSet **characters)
{
    FcPattern *wanted = FcPatternBuild(NULL, FC_FAMILY, FcTypeString, family, NULL);
    if (!wanted)
        return NULL;
    FcConfigSubstitute(NULL, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcResult result = FcResultMatch;
    FcFontSet *fonts = FcFontSort(NULL, wanted, FcTrue, characters, &result);
    FcPatternDestroy(wanted);
    return fonts;
}

static bool is_of_family(const FcPattern *font, const char *family)
{
    FcChar8 *name = NULL;
    for (int i = 0; FcPatternGetString(font, FC_FAMILY, i, &name) == FcResultMatch; i++)
        if (!FcStrCmpIgnoreCase(name, (const FcChar8 *)family))
            return true;
    return false;
}

static void report_substitute(const char *family, const dlpc_input_request *request)
{
    if (dlpc_is_one_of(family, "serif,sans-serif,sans,monospace,system-ui,inherit,initial,unset"))
        return;
    FcFontSet *fonts = sort_fonts(family, NULL);
    if (!fonts || !fonts->nfont || !is_of_family(fonts->fonts[0], family))
        dlpc_warn(request->observer, DLPC_WARN_FONT_MISSING,
                  "%s: the font \"%s\" is not installed, so another is used; " OUTLINE_TEXT,
                  request->path, family);
    if (fonts)
        FcFontSetDestroy(fonts);
}

static void report_missing_character(const char *text, const dlpc_input_request *request)
{
    FcCharSet *drawn = NULL;
    FcFontSet *fonts = sort_fonts("sans-serif", &drawn);
    for (; *text; text = g_utf8_next_char(text)) {
        const gunichar character = g_utf8_get_char(text);
        if (g_unichar_isgraph(character) && !g_unichar_iszerowidth(character) &&
            !(drawn && FcCharSetHasChar(drawn, character))) {
            dlpc_warn(request->observer, DLPC_WARN_FONT_MISSING,
                      "%s: no installed font has its character U+%04X; " OUTLINE_TEXT,
                      request->path, character);
            break;
        }
    }
    if (drawn)
        FcCharSetDestroy(drawn);
    if (fonts)
        FcFontSetDestroy(fonts);
}

void dlpc_svg_lint_report(dlpc_svg_lint *lint, const dlpc_input_request *request)
{
    for (guint i = 0; i < lint->warnings->len; i++)
        dlpc_warn(request->observer, DLPC_WARN_SVG_FEATURE, "%s: %s", request->path,
                  (const char *)lint->warnings->pdata[i]);
    report_features(lint->features, "look at the preview, or export it as PNG", request);
    if (!lint->characters->len)
        return;
    report_features(lint->text_features, OUTLINE_TEXT, request);
    if (lint->embeds_font)
        dlpc_warn(request->observer, DLPC_WARN_FONT_MISSING,
                  "%s: the font that it embeds or links to is not loaded, so an installed one is "
                  "used; " OUTLINE_TEXT,
                  request->path);
    for (guint i = 0; i < lint->fonts->len && !lint->embeds_font; i++)
        report_substitute(lint->fonts->pdata[i], request);
    report_missing_character(lint->characters->str, request);
}
