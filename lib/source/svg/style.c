/* The lists below come from drawing each feature with librsvg 2.54 and with Chromium. Later
 * versions of librsvg know some of them, but a drawing gets the same warnings with every version.
 */
#include "source/svg/style.h"

#include "source/svg/css.h"

#include <libavutil/avstring.h>
#include <string.h>

static const char KNOWN_FUNCTIONS[] =
    "rgb,rgba,hsl,hsla,icc-color,matrix,translate,translateX,translateY,scale,scaleX,scaleY,rotate,"
    "skew,skewX,skewY,blur,drop-shadow,not,lang,nth-child,nth-last-child,nth-of-type,nth-last-of-"
    "type";
static const char LACKING_UNITS[] = "rem,ch,lh,q,vw,vh,vmin,vmax,turn";
static const char LACKING_KEYWORDS[] = "initial,unset,revert,plus-lighter,plus-darker,contents";
static const char LACKING_PROPERTIES[] =
    "transform-origin,transform-box,vector-effect,pathLength,systemLanguage";
/* As attributes, librsvg knows these or browsers do not. */
static const char LACKING_IN_CSS[] = "d,rotate,scale,translate,offset,offset-path,mask-image,"
                                     "backdrop-filter,box-shadow,border,border-radius,outline,zoom";
static const char LACKING_FOR_TEXT[] =
    "dominant-baseline,alignment-baseline,word-spacing,text-transform,text-shadow,textLength,"
    "inline-size,shape-inside,font-variant,font-variant-caps,font-variation-settings,"
    "font-feature-settings,font-size-adjust";
/* Editors write these for properties that they do not use. */
static const char IDLE_VALUES[] =
    "none,normal,auto,inherit,transparent,baseline,alphabetic,view-box,0,0px,0 0,0px 0px";
/* The attributes whose values are CSS. Others, such as names, may hold anything. */
static const char CSS_ATTRIBUTES[] =
    "fill,stroke,color,stop-color,flood-color,lighting-color,opacity,fill-opacity,stroke-opacity,"
    "stop-opacity,"
    "stroke-width,stroke-dasharray,stroke-dashoffset,font-size,letter-spacing,transform,filter,"
    "clip-path,mask,"
    "marker-start,marker-mid,marker-end,x,y,x1,y1,x2,y2,cx,cy,r,rx,ry,width,height";

/* `at` follows "url(". Returns where the address ends. */
static const char *lint_url(dlpc_svg_lint *lint, const char *at)
{
    at += strspn(at, CSS_SPACE);
    const bool quoted = *at == '"' || *at == '\'';
    if (at[quoted] != '#' && !av_stristart(at + quoted, "data:", NULL))
        dlpc_svg_note_link(lint);
    return quoted ? dlpc_css_skip_string(at) : at + strcspn(at, ")");
}

/* A browser prefers the later of two declarations, and librsvg falls back on the earlier one if
 * it cannot read the later. Figma writes its wide-gamut colours in that way. */
static void lint_value(dlpc_svg_lint *lint, const char *at, bool has_fallback)
{
    while (*at) {
        const size_t bytes = strspn(at, CSS_NAME);
        if (!bytes) {
            at = *at == '"' || *at == '\'' ? dlpc_css_skip_string(at) : at + 1;
            continue;
        }
        g_autofree char *word = g_ascii_strdown(at, (gssize)bytes);
        const char *unit = word + strspn(word, G_CSET_DIGITS "-");
        const bool call = at[bytes] == '(';
        at += bytes;
        if (call && !strcmp(word, "url")) {
            at = lint_url(lint, at + 1);
        } else if (call && !dlpc_is_one_of(word, KNOWN_FUNCTIONS) &&
                   !(has_fallback && !strcmp(word, "color"))) {
            g_autofree char *name = g_strdup_printf("%s()", word);
            dlpc_svg_note(lint->features, name);
        } else if (call && dlpc_is_one_of(word, "hsl,hsla") && at[strcspn(at, "%)")] != '%') {
            dlpc_svg_note(lint->features, "hsl() without percent signs");
        } else if (unit != word && dlpc_is_one_of(unit, LACKING_UNITS)) {
            g_autofree char *name = g_strdup_printf("the unit %s", unit);
            dlpc_svg_note(lint->features, name);
        }
    }
}

static char *first_family(const char *list)
{
    list += strspn(list, CSS_SPACE);
    const bool quoted = *list == '"' || *list == '\'';
    const size_t longest = 100; /* characters; it is quoted in a warning */
    g_autofree char *name = g_strndup(list + quoted, strcspn(list + quoted, quoted ? "\"'" : ",!"));
    if ((size_t)g_utf8_strlen(name, -1) > longest)
        *g_utf8_offset_to_pointer(name, (glong)longest) = '\0';
    return g_strdup(g_strstrip(g_strdelimit(name, CSS_SPACE, ' ')));
}

/* In the "font" shorthand the families follow the size, which is the last word with a digit before
 * any quotation mark or comma. */
static const char *families_of_shorthand(const char *value)
{
    const char *families = "inherit";
    for (const char *at = value; *at && !strchr("\"',", *at); at++)
        if (g_ascii_isdigit(*at) && (at == value || strchr(CSS_SPACE "/.", at[-1])))
            families = at + strcspn(at, CSS_SPACE);
    return families;
}

static void replace(char **text, char *by)
{
    g_free(*text);
    *text = by;
}

/* What a property means both in CSS and as an attribute. */
static void lint_property(dlpc_svg_lint *lint, const char *name, const char *value,
                          dlpc_svg_style *style)
{
    if (dlpc_is_one_of(name, "font-family"))
        replace(&style->font, first_family(value));
    if (dlpc_is_one_of(value, IDLE_VALUES))
        return;
    style->keeps_spaces |=
        dlpc_is_one_of(name, "white-space") && dlpc_is_one_of(value, "pre,pre-wrap");
    style->clipped |= dlpc_is_one_of(name, "clip-path");
    style->transformed |= dlpc_is_one_of(name, "transform");
    if (dlpc_is_one_of(name, "transform") && strchr(value, '%'))
        dlpc_svg_note(lint->features, "a transform in percent");
    if (dlpc_is_one_of(name, "color-interpolation") && dlpc_is_one_of(value, "linearRGB"))
        dlpc_svg_note(lint->features, name);
    if (dlpc_is_one_of(name, "fill,stroke,color,opacity,display,all,mix-blend-mode") &&
        dlpc_is_one_of(value, LACKING_KEYWORDS))
        dlpc_svg_note(lint->features, value);
    if (dlpc_is_one_of(name, LACKING_PROPERTIES))
        dlpc_svg_note(lint->features, name);
    if (dlpc_is_one_of(name, LACKING_FOR_TEXT))
        dlpc_svg_note(lint->text_features, name);
}

static void lint_declaration(dlpc_svg_lint *lint, const char *name, const char *value,
                             bool has_fallback, dlpc_svg_style *style)
{
    lint_property(lint, name, value, style);
    /* The first is a font's address, and the second a variable, which matters only where used. */
    if (dlpc_is_one_of(value, IDLE_VALUES) || dlpc_is_one_of(name, "src") ||
        g_str_has_prefix(name, "--"))
        return;
    if (strpbrk(name, G_CSET_A_2_Z))
        dlpc_svg_note(lint->features, "a CSS property in capitals");
    if (dlpc_is_one_of(name, "animation,animation-name,-webkit-animation,-webkit-animation-name"))
        dlpc_svg_note_animation(lint);
    else if (dlpc_is_one_of(name, "background,background-color,background-image"))
        replace(&style->background, g_strdup(value));
    else if (dlpc_is_one_of(name, LACKING_IN_CSS))
        dlpc_svg_note(lint->features, name);
    else if (!g_str_has_prefix(name, "transition") && !g_str_has_prefix(name, "animation") &&
             !g_str_has_prefix(name, "-inkscape"))
        lint_value(lint, value, has_fallback);
    if (dlpc_is_one_of(name, "font"))
        replace(&style->font, first_family(families_of_shorthand(value)));
}

static void lint_at_rule(dlpc_svg_lint *lint, const char *rule)
{
    g_autofree char *name = g_strndup(rule, 1 + strspn(rule + 1, CSS_NAME));
    if (dlpc_is_one_of(name, "@font-face"))
        lint->embeds_font = true;
    else if (dlpc_is_one_of(name, "@import"))
        dlpc_svg_note(lint->warnings,
                      "the style sheet or web font that it links to with @import is left out; "
                      "embed the styles, and convert text to outlines");
    else if (!dlpc_is_one_of(name, "@charset,@namespace,@keyframes,@-webkit-keyframes"))
        dlpc_svg_note(lint->features, name);
}

static void lint_selectors(dlpc_svg_lint *lint, const char *selectors, bool in_rule)
{
    lint_value(lint, selectors, false);
    if (in_rule)
        dlpc_svg_note(lint->features, "nested CSS rules");
    /* One selector that librsvg does not know makes it drop the rule for the others too. */
    if (strchr(selectors, ',') && strchr(selectors, ':'))
        dlpc_svg_note(lint->features, "a pseudo-class in a list of selectors");
}

/* Browsers take these old names, and librsvg does not. Most files give the plain name too. */
static const char *const PREFIXED[] = {"-webkit-transform", "-webkit-filter"};

typedef struct prefix_use {
    bool prefixed[G_N_ELEMENTS(PREFIXED)];
    bool plain[G_N_ELEMENTS(PREFIXED)];
} prefix_use;

static void count_prefix(prefix_use *use, const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(PREFIXED); i++) {
        use->prefixed[i] |= !strcmp(name, PREFIXED[i]);
        use->plain[i] |= !strcmp(name, PREFIXED[i] + strlen("-webkit-"));
    }
}

/* `style` is that of the element, or NULL for a style sheet. */
static void lint_css(dlpc_svg_lint *lint, const char *at, dlpc_svg_style *style)
{
    g_autoptr(GString) statement = g_string_new("");
    g_autofree char *previous = NULL; /* the property of the declaration before */
    bool in_rule = false;
    prefix_use use = {0};
    for (; *at; at += *at != '\0') {
        at = dlpc_css_next_statement(at, statement);
        char *text = g_strstrip(statement->str);
        const char *value = NULL;
        dlpc_svg_style of_rule = {0};
        if (*text == '@') {
            lint_at_rule(lint, text);
        } else if (*at == '{') {
            lint_selectors(lint, text, in_rule);
            in_rule = true;
        } else if ((value = dlpc_css_split_declaration(text))) {
            count_prefix(&use, text);
            lint_declaration(lint, text, value, !g_strcmp0(previous, text),
                             style ? style : &of_rule);
        }
        replace(&previous, *at == ';' ? g_strdup(text) : NULL);
        in_rule &= *at != '}';
        if (of_rule.font)
            dlpc_svg_note(lint->fonts, of_rule.font);
        if (of_rule.background)
            dlpc_svg_note(lint->features, "a background in a style sheet");
        g_free(of_rule.font);
        g_free(of_rule.background);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(PREFIXED); i++)
        if (use.prefixed[i] && !use.plain[i])
            dlpc_svg_note(lint->features, PREFIXED[i]);
}

void dlpc_svg_lint_sheet(dlpc_svg_lint *lint, const char *css)
{
    lint_css(lint, css, NULL);
}

void dlpc_svg_lint_attribute(dlpc_svg_lint *lint, const char *name, const char *value,
                             dlpc_svg_style *style)
{
    if (!strcmp(name, "style"))
        lint_css(lint, value, style);
    else
        lint_property(lint, name, value, style);
    if (dlpc_is_one_of(name, CSS_ATTRIBUTES))
        lint_value(lint, value, false);
}

bool dlpc_svg_is_plain_colour(const char *value)
{
    return g_regex_match_simple("^(#[0-9a-f]+|[a-z]+|(rgb|hsl)a?\\([-0-9a-z.,%/ ]+\\))$", value,
                                G_REGEX_CASELESS, 0);
}
