#include "source/svg/document.h"

#include "base/error.h"
#include "source/svg/picture.h"
#include "source/svg/style.h"
#include "source/svg/xml.h"

#include <libavutil/avstring.h>
#include <string.h>

static const char ANIMATIONS[] = "animate,animateTransform,animateMotion,animateColor,set";
static const char LACKING_ELEMENTS[] =
    "textPath,foreignObject,flowRoot,meshgradient,mesh,hatch,feDropShadow,video,iframe,canvas";

/* An element that has not yet ended. */
typedef struct open_element {
    char *font;  /* its own or the inherited one, or NULL */
    bool linted; /* false for what no renderer shows, and inside what has been named already */
    bool text;   /* its characters are drawn */
    bool sheet;  /* its characters are CSS */
    bool clip;   /* it is a clipPath, or inside one */
    bool keeps_spaces; /* by CSS, which librsvg knows only as xml:space */
} open_element;

typedef struct rewriter {
    dlpc_svg_document *document;
    dlpc_svg_lint *lint;

    GArray *open; /* of open_element; the first stands for the document */
    char *prefix; /* of the root's name, with its colon. Editors' own elements have another. */
    GString *sheet;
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

static const char *find_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (!strcmp(*attributes, name))
            return attributes[1];
    return NULL;
}

/* Illustrator keeps its own data in a foreignObject that requires an extension of its own. */
static bool is_never_shown(const char *name, const char **attributes)
{
    const char *extension = find_attribute(attributes, "requiredExtensions");
    return dlpc_is_one_of(name, "metadata,title,desc") ||
           (extension && !strstr(extension, "www.w3.org"));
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
static void lint_size(dlpc_svg_lint *lint, const char *name, const char **attributes)
{
    const bool width = find_attribute(attributes, "width");
    const bool height = find_attribute(attributes, "height");
    if (!strcmp(name, "symbol") && (width || height))
        dlpc_svg_note(lint->features, "a symbol's own size");
    if (!strcmp(name, "image") && width != height)
        dlpc_svg_note(lint->features, "a picture with only a width or a height");
}

static void lint_attributes(rewriter *self, const char **attributes, open_element *element)
{
    dlpc_svg_style style = {0};
    for (const char **at = attributes; *at; at += 2)
        if (strcmp(*at, "style") != 0)
            dlpc_svg_lint_attribute(self->lint, at[0], at[1], &style);
    const char *css =
        find_attribute(attributes, "style"); /* last, because it overrides the others */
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

/* The address to write instead, or NULL for none. */
static char *rewrite_href(const rewriter *self, const char *element, const char *url, bool linted)
{
    url += strspn(url, " ");
    const bool embedded = av_stristart(url, "data:", NULL);
    if (embedded && linted && dlpc_is_one_of(element, "image,feImage"))
        return dlpc_svg_retype_picture(self->lint, url);
    if (embedded || *url == '#')
        return g_strdup(url);
    if (*url && strcmp(element, "a") != 0 && (linted || dlpc_is_one_of(element, "include,link")))
        dlpc_svg_note_link(self->lint);
    return NULL;
}

static void write_start(const rewriter *self, const char *name, const char **attributes,
                        const open_element *element)
{
    GString *out = self->document->text;
    g_string_append_printf(out, "<%s", name);
    if (is_at_root(self) && !find_attribute(attributes, "font-size"))
        g_string_append(out, " font-size=\"16\""); /* the default of browsers; librsvg's is 12 */
    if (element->keeps_spaces && !find_attribute(attributes, "xml:space"))
        g_string_append(out, " xml:space=\"preserve\"");
    for (; attributes[0] && attributes[1]; attributes += 2) {
        const bool link = !strcmp(dlpc_xml_local_name(*attributes), "href");
        g_autofree char *url =
            link ? rewrite_href(self, dlpc_xml_local_name(name), attributes[1], element->linted)
                 : NULL;
        const char *value = link ? url : attributes[1];
        if (!value)
            continue;
        g_string_append_printf(out, " %s=\"", *attributes);
        append_escaped(out, value, strlen(value));
        g_string_append_c(out, '"');
    }
    g_string_append_c(out, '>');
}

static void on_start(void *state, const char *name, const char **attributes)
{
    rewriter *self = state;
    const char *local = dlpc_xml_local_name(name);
    g_autofree char *prefix = g_strndup(name, (size_t)(local - name));
    if (!self->prefix)
        self->prefix = g_strdup(prefix);
    const open_element *parent = innermost(self);
    const bool is_svg = !*prefix || !strcmp(prefix, self->prefix) || !strcmp(prefix, "svg:");
    open_element element = {
        .font = g_strdup(parent->font),
        .linted = parent->linted && is_svg && !is_never_shown(local, attributes) &&
                  lint_name(self->lint, local),
        .text = parent->text || !strcmp(local, "text"),
        .sheet = !strcmp(local, "style"),
        .clip = parent->clip || !strcmp(local, "clipPath"),
    };
    if (element.linted) {
        lint_size(self->lint, local, attributes);
        lint_attributes(self, attributes, &element);
    }
    write_start(self, name, attributes, &element);
    g_array_append_val(self->open, element);
}

static void on_end(void *state, const char *name)
{
    rewriter *self = state;
    if (innermost(self)->sheet) {
        dlpc_svg_lint_sheet(self->lint, self->sheet->str);
        g_string_truncate(self->sheet, 0);
    }
    g_array_set_size(self->open, self->open->len - 1);
    g_string_append_printf(self->document->text, "</%s>", name);
}

static void on_characters(void *state, const char *text, int length)
{
    rewriter *self = state;
    const open_element *element = innermost(self);
    append_escaped(self->document->text, text, (size_t)length);
    if (element->linted && element->sheet)
        g_string_append_len(self->sheet, text, length);
    for (int i = 0; i < length && element->linted && element->text; i++) {
        if (g_ascii_isspace(text[i]))
            continue;
        g_string_append_c(self->lint->characters, text[i]);
        if (element->font)
            dlpc_svg_note(self->lint->fonts, element->font);
    }
}

static void on_instruction(void *state, const char *target, const char *data)
{
    const rewriter *self = state;
    if (!strcmp(target, "xml-stylesheet") && !strstr(data, "\"#"))
        dlpc_svg_note_link(self->lint);
}

/* An entity whose text is in another file, which expat does not open. */
static void on_skipped_entity(void *state, const char *name, int is_parameter)
{
    (void)name;
    const rewriter *self = state;
    if (!is_parameter)
        dlpc_svg_note_link(self->lint);
}

static int on_external_entity(XML_Parser parser, const char *context, const char *base,
                              const char *system_id, const char *public_id)
{
    (void)context, (void)base, (void)system_id, (void)public_id;
    on_skipped_entity(XML_GetUserData(parser), "", 0);
    return XML_STATUS_OK;
}

static void clear_element(void *element)
{
    g_free(((open_element *)element)->font);
}

static dlpc_status parse(rewriter *self, const char *xml, size_t bytes, dlpc_error *error)
{
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser)
        return dlpc_out_of_memory(error);
    XML_SetUserData(parser, self);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_characters);
    XML_SetProcessingInstructionHandler(parser, on_instruction);
    XML_SetSkippedEntityHandler(parser, on_skipped_entity);
    XML_SetExternalEntityRefHandler(parser, on_external_entity);
    const bool whole = dlpc_xml_parse(parser, xml, bytes);
    const enum XML_Error cause = XML_GetErrorCode(parser);
    XML_ParserFree(parser);
    return whole ? DLPC_OK
                 : dlpc_fail(error, DLPC_BAD_INPUT,
                             "the SVG is truncated or corrupt (%s); export it again, or as PNG",
                             cause ? XML_ErrorString(cause) : "too long");
}

dlpc_status dlpc_svg_rewrite(dlpc_svg_document *document, const char *xml, size_t bytes,
                             dlpc_svg_lint *lint, dlpc_error *error)
{
    g_autoptr(GArray) open = g_array_new(FALSE, FALSE, sizeof(open_element));
    g_autoptr(GString) sheet = g_string_new("");
    g_array_set_clear_func(open, clear_element);
    g_array_append_vals(open, &(open_element){.linted = true}, 1);
    document->text = g_string_sized_new(bytes);
    rewriter self = {document, lint, open, NULL, sheet};
    const dlpc_status status = parse(&self, xml, bytes, error);
    g_free(self.prefix);
    return status;
}

void dlpc_svg_document_free(dlpc_svg_document *document)
{
    if (document->text)
        g_string_free(document->text, TRUE);
    g_free(document->background);
    *document = (dlpc_svg_document){0};
}
