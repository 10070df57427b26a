#include "source/svg/document.h"

#include "base/error.h"
#include "source/svg/cascade.h"
#include "source/svg/gradient.h"
#include "source/svg/picture.h"
#include "source/svg/style.h"
#include "source/svg/xml.h"

#include <libavutil/avstring.h>
#include <string.h>

static const char ANIMATIONS[] = "animate,animateTransform,animateMotion,animateColor,set";
static const char LACKING_ELEMENTS[] =
    "textPath,foreignObject,flowRoot,meshgradient,mesh,hatch,feDropShadow,video,iframe,canvas";
static const char KNOWN_NAMESPACES[] =
    "http://www.w3.org/2000/svg,http://www.w3.org/1999/xlink,http://www.w3.org/XML/1998/namespace";

/* An element that has not yet ended. */
typedef struct open_element {
    char *font;  /* its own or the inherited one, or NULL */
    bool linted; /* false for what no renderer shows, and inside what has been named already */
    bool text;   /* its characters are drawn */
    bool clip;   /* it is a clipPath, or inside one */
    bool keeps_spaces; /* by CSS, which librsvg knows only as xml:space */
} open_element;

typedef struct rewriter {
    dlpc_svg_document *document;
    dlpc_svg_lint *lint;
    dlpc_svg_tree *tree;
    GArray *open; /* of open_element; the first stands for the document */
    char *prefix; /* of the root's name, with its colon. Editors' own elements have another. */
} rewriter;

static open_element *innermost(const rewriter *self)
{
    return &g_array_index(self->open, open_element, self->open->len - 1);
}

static bool is_at_root(const rewriter *self)
{
    return self->open->len == 1;
}

static void append_escaped(GString *out, const char *text, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        if (strchr("<>&\"\t\r\n", text[i]))
            g_string_append_printf(out, "&#%d;", text[i]);
        else
            g_string_append_c(out, text[i]);
}

/* Illustrator keeps its own data in a foreignObject that requires an extension of its own. */
static bool is_never_shown(const dlpc_svg_element *element)
{
    const char *extension = dlpc_svg_get(element, "requiredExtensions");
    return dlpc_is_one_of(element->local, "metadata,title,desc") ||
           (extension && !g_str_has_prefix(extension, "http://www.w3.org/"));
}

static bool is_list(const char *numbers)
{
    numbers += strspn(numbers, " ");
    numbers += strcspn(numbers, " ,");
    return numbers[strspn(numbers, " ,")];
}

static void lint_letter_positions(dlpc_svg_lint *lint, const char **attributes)
{
    for (; *attributes; attributes += 2)
        if ((dlpc_is_one_of(*attributes, "x,y,dx,dy") && is_list(attributes[1])) ||
            (!strcmp(*attributes, "rotate") && attributes[1][strspn(attributes[1], "0., ")]))
            dlpc_svg_note(lint->text_features, "a position or rotation for each letter");
}

/* Returns whether its content is worth linting. */
static bool lint_name(dlpc_svg_lint *lint, const char *name)
{
    if (dlpc_is_one_of(name, ANIMATIONS))
        dlpc_svg_note_animation(lint);
    else if (!strcmp(name, "script"))
        dlpc_svg_note(lint->warnings, "its script is not run, so whatever that draws or animates "
                                      "is left out; export a PNG, or a folder of PNG frames");
    else if (dlpc_is_one_of(name, LACKING_ELEMENTS))
        dlpc_svg_note(lint->features, name);
    else if (dlpc_is_one_of(name, "font,font-face"))
        lint->embeds_font = true;
    else
        return true;
    return false;
}

/* Sizes that SVG 2 added. */
static void lint_size(dlpc_svg_lint *lint, const dlpc_svg_element *element)
{
    const char *name = element->local;
    const bool width = dlpc_svg_get(element, "width");
    const bool height = dlpc_svg_get(element, "height");
    if (!strcmp(name, "symbol") && (width || height))
        dlpc_svg_note(lint->features, "a symbol's own size");
    if (!strcmp(name, "image") && width != height)
        dlpc_svg_note(lint->features, "a picture with only a width or a height");
}

static void lint_attributes(rewriter *self, const dlpc_svg_element *source, open_element *element)
{
    const char **attributes = source->attributes;
    dlpc_svg_style style = {0};
    for (const char **at = attributes; *at; at += 2)
        if (strcmp(*at, "style") != 0)
            dlpc_svg_lint_attribute(self->lint, at[0], at[1], &style);
    const char *css = dlpc_svg_get(source, "style"); /* last, because it overrides the others */
    if (css)
        dlpc_svg_lint_attribute(self->lint, "style", css, &style);
    if (element->text)
        lint_letter_positions(self->lint, attributes);
    if (style.font) {
        g_free(element->font);
        element->font = style.font;
    }
    element->keeps_spaces = style.keeps_spaces;
    if (style.clipped && element->clip)
        dlpc_svg_note(self->lint->features, "a clip-path within a clipPath");
    const bool root = is_at_root(self); /* browsers paint no other element's background */
    if (style.transformed && root)
        dlpc_svg_note(self->lint->features, "a transform of the whole drawing");
    if (style.background && root && dlpc_svg_is_plain_colour(style.background))
        self->document->background = g_strdup(style.background);
    else if (style.background && root)
        dlpc_svg_note(self->lint->features, "a CSS background");
    g_free(style.background);
}

/* Leaves it an href only to another element or to a picture that it embeds. */
static void rewrite_href(const rewriter *self, dlpc_svg_element *element, const char *name,
                         bool linted)
{
    const char *url = dlpc_svg_get(element, name);
    url += strspn(url, " ");
    if (av_stristart(url, "data:", NULL) && linted &&
        dlpc_is_one_of(element->local, "image,feImage")) {
        dlpc_svg_rewrite_picture(self->lint, self->tree, element, name);
        return;
    }
    dlpc_svg_set(self->tree, element, name, *url == '#' ? url : NULL);
    if (*url && *url != '#' && strcmp(element->local, "a") != 0 &&
        (linted || dlpc_is_one_of(element->local, "include,link")))
        dlpc_svg_note_link(self->lint);
}

/* librsvg would go by the locale. Every drawing is shown as to a reader of English. */
static void rewrite_languages(dlpc_svg_tree *tree, dlpc_svg_element *element)
{
    const char *list = dlpc_svg_get(element, "systemLanguage");
    if (!list)
        return;
    if (!g_regex_match_simple("(^|,)\\s*en\\s*(-|,|$)", list, G_REGEX_CASELESS, 0))
        dlpc_svg_set(tree, element, "requiredExtensions", "urn:another-language");
    dlpc_svg_set(tree, element, "systemLanguage", NULL);
}

/* librsvg refuses a drawing over any warning from libxml: of a namespace that is no absolute URI,
 * or of an unknown xml:space. The names of other programs' namespaces do not matter to it. */
static void rewrite_attribute(const rewriter *self, dlpc_svg_element *element, const char *name,
                              bool linted)
{
    const char *value = dlpc_svg_get(element, name);
    if (!strcmp(name, "xmlns") || g_str_has_prefix(name, "xmlns:")) {
        g_autofree char *other = g_strdup_printf("urn:other:%u", g_str_hash(name));
        if (!dlpc_is_one_of(value, KNOWN_NAMESPACES) && (*value || strcmp(name, "xmlns") != 0))
            dlpc_svg_set(self->tree, element, name, other);
    } else if (!strcmp(name, "xml:space") && strcmp(value, "preserve") != 0) {
        dlpc_svg_set(self->tree, element, name, "default");
    } else if (!strcmp(dlpc_xml_local_name(name), "href")) {
        rewrite_href(self, element, name, linted);
    }
}

static void write_start(const rewriter *self, dlpc_svg_element *element, const open_element *open)
{
    /* From the last, because one may be removed. */
    for (size_t at = g_strv_length((char **)element->attributes); at; at -= 2)
        rewrite_attribute(self, element, element->attributes[at - 2], open->linted);
    rewrite_languages(self->tree, element);
    if (is_at_root(self) && !dlpc_svg_get(element, "font-size"))
        dlpc_svg_set(self->tree, element, "font-size", "16"); /* as in browsers; librsvg's is 12 */
    if (open->keeps_spaces && !dlpc_svg_get(element, "xml:space"))
        dlpc_svg_set(self->tree, element, "xml:space", "preserve");
    GString *out = self->document->text;
    g_string_append_printf(out, "<%s", element->name);
    for (const char **at = element->attributes; *at; at += 2) {
        g_string_append_printf(out, " %s=\"", *at);
        append_escaped(out, at[1], strlen(at[1]));
        g_string_append_c(out, '"');
    }
    g_string_append_c(out, '>');
}

static void write_characters(const rewriter *self, const GString *text)
{
    const open_element *element = innermost(self);
    if (!text)
        return;
    append_escaped(self->document->text, text->str, text->len);
    for (size_t i = 0; i < text->len && element->linted && element->text; i++) {
        if (g_ascii_isspace(text->str[i]))
            continue;
        g_string_append_c(self->lint->characters, text->str[i]);
        if (element->font)
            dlpc_svg_note(self->lint->fonts, element->font);
    }
}

static void start(rewriter *self, dlpc_svg_element *element)
{
    const char *local = element->local;
    g_autofree char *prefix = g_strndup(element->name, (size_t)(local - element->name));
    if (!self->prefix)
        self->prefix = g_strdup(prefix);
    const open_element *parent = innermost(self);
    const bool is_svg = !*prefix || !strcmp(prefix, self->prefix) || !strcmp(prefix, "svg:");
    open_element open = {
        .font = g_strdup(parent->font),
        .linted =
            parent->linted && is_svg && !is_never_shown(element) && lint_name(self->lint, local),
        .text = parent->text || !strcmp(local, "text"),
        .clip = parent->clip || !strcmp(local, "clipPath"),
    };
    if (open.linted) {
        lint_size(self->lint, element);
        lint_attributes(self, element, &open);
    }
    if (open.linted && element->text && !strcmp(local, "style"))
        dlpc_svg_lint_sheet(self->lint, element->text->str);
    write_start(self, element, &open);
    g_array_append_val(self->open, open);
    write_characters(self, element->text);
}

static void end(rewriter *self, const dlpc_svg_element *element)
{
    g_array_set_size(self->open, self->open->len - 1);
    g_string_append_printf(self->document->text, "</%s>", element->name);
    write_characters(self, element->tail);
}

static void clear_element(void *element)
{
    g_free(((open_element *)element)->font);
}

static void write_tree(dlpc_svg_document *document, dlpc_svg_tree *tree, dlpc_svg_lint *lint)
{
    g_autoptr(GArray) open = g_array_new(FALSE, FALSE, sizeof(open_element));
    g_array_set_clear_func(open, clear_element);
    g_array_append_vals(open, &(open_element){.linted = true}, 1);
    document->text = g_string_new("");
    rewriter self = {document, lint, tree, open, NULL};
    for (dlpc_svg_element *at = tree->elements->pdata[0]; at;) {
        start(&self, at);
        dlpc_svg_element *next = at->first_child;
        for (; at && !next; at = at->parent) {
            end(&self, at);
            next = at->next;
        }
        at = next;
    }
    g_free(self.prefix);
}

dlpc_status dlpc_svg_rewrite(dlpc_svg_document *document, const char *xml, size_t bytes,
                             dlpc_svg_lint *lint, dlpc_error *error)
{
    dlpc_svg_tree tree;
    const dlpc_status status = dlpc_svg_tree_parse(&tree, xml, bytes, lint, error);
    if (status == DLPC_OK && !lint->exceeded) {
        dlpc_svg_cascade(&tree, lint);
        dlpc_svg_trace_scene(&document->filters, &tree, lint);
    }
    if (status == DLPC_OK && !lint->exceeded) {
        dlpc_svg_mend_gradients(&tree, lint);
        write_tree(document, &tree, lint);
    }
    dlpc_svg_tree_free(&tree);
    return status == DLPC_OK ? dlpc_svg_check_limits(lint, error) : status;
}

void dlpc_svg_document_free(dlpc_svg_document *document)
{
    if (document->text)
        g_string_free(document->text, TRUE);
    g_free(document->background);
    *document = (dlpc_svg_document){0};
}
