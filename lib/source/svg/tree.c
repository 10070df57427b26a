#include "source/svg/tree.h"

#include "base/error.h"
#include "source/svg/xml.h"

#include <libavutil/avstring.h>
#include <stdio.h>
#include <string.h>

typedef struct builder {
    dlpc_svg_tree *tree;
    dlpc_svg_lint *lint;
    XML_Parser parser;
    dlpc_svg_element *open; /* the innermost element that has not ended */
    uint32_t depth;
} builder;

dlpc_svg_element *dlpc_svg_add(dlpc_svg_tree *tree, dlpc_svg_element *parent, const char *name)
{
    dlpc_svg_element *element = g_new0(dlpc_svg_element, 1);
    g_ptr_array_add(tree->elements, element);
    element->name = g_string_chunk_insert_const(tree->strings, name);
    element->local = dlpc_xml_local_name(element->name);
    element->attributes = g_new0(const char *, 1);
    element->parent = parent;
    if (parent) {
        *(parent->last_child ? &parent->last_child->next : &parent->first_child) = element;
        parent->last_child = element;
    }
    return element;
}

/* The attribute's place, or else the end of the list. */
static const char **place_of(const dlpc_svg_element *element, const char *name)
{
    const char **at = element->attributes;
    while (*at && strcmp(*at, name) != 0)
        at += 2;
    return at;
}

const char *dlpc_svg_get(const dlpc_svg_element *element, const char *name)
{
    const char **at = place_of(element, name);
    return *at ? at[1] : NULL;
}

void dlpc_svg_set(dlpc_svg_tree *tree, dlpc_svg_element *element, const char *name,
                  const char *value)
{
    const char **at = place_of(element, name);
    if (!value) {
        if (*at)
            memmove((void *)at, at + 2, (g_strv_length((char **)at) - 1) * sizeof *at);
        return;
    }
    if (!*at) {
        const size_t count = (size_t)(at - element->attributes);
        element->attributes = g_renew(const char *, element->attributes, count + 3);
        at = element->attributes + count;
        at[0] = g_string_chunk_insert_const(tree->strings, name);
        at[2] = NULL;
    }
    at[1] = g_string_chunk_insert(tree->strings, value);
}

const char *dlpc_svg_href_name(const dlpc_svg_element *element)
{
    const char *found = NULL;
    for (const char **at = element->attributes; *at; at += 2)
        if (!strcmp(found ? *at : dlpc_xml_local_name(*at), "href")) /* the plain one wins */
            found = *at;
    return found;
}

dlpc_svg_element *dlpc_svg_href_target(const dlpc_svg_tree *tree, const dlpc_svg_element *element)
{
    const char *name = dlpc_svg_href_name(element);
    const char *url = name ? dlpc_svg_get(element, name) : "";
    url += strspn(url, " ");
    return *url == '#' ? g_hash_table_lookup(tree->ids, url + 1) : NULL;
}

dlpc_svg_element *dlpc_svg_url_target(const dlpc_svg_tree *tree, const char *value)
{
    if (!value || !av_stristart(value + strspn(value, " "), "url(", &value))
        return NULL;
    value += strspn(value, " \"'");
    if (*value != '#')
        return NULL;
    g_autofree char *id = g_strndup(value + 1, strcspn(value + 1, "\"')"));
    return g_hash_table_lookup(tree->ids, g_strchomp(id));
}

size_t dlpc_svg_read_numbers(const char *text, double *numbers, size_t most)
{
    size_t count = 0;
    while (text && count < most) {
        text += strspn(text, ", \t\r\n");
        char *end = NULL;
        const double number = g_ascii_strtod(text, &end);
        if (end == text || !isfinite(number))
            break;
        numbers[count++] = number;
        text = end + strspn(end, G_CSET_a_2_z "%");
    }
    return count;
}

static void on_start(void *state, const char *name, const char **attributes)
{
    builder *self = state;
    dlpc_svg_tree *tree = self->tree;
    dlpc_svg_element *element = self->open = dlpc_svg_add(tree, self->open, name);
    const size_t count = g_strv_length((char **)attributes);
    element->attributes = g_renew(const char *, element->attributes, count + 1);
    for (size_t i = 0; i < count; i++)
        element->attributes[i] = g_string_chunk_insert(tree->strings, attributes[i]);
    element->attributes[count] = NULL;
    const char *id = dlpc_svg_get(element, "id");
    if (id && !g_hash_table_contains(tree->ids, id))
        g_hash_table_insert(tree->ids, (char *)id, element);
    if (!dlpc_svg_is_within(self->lint, DLPC_SVG_NESTING, ++self->depth) ||
        !dlpc_svg_is_within(self->lint, DLPC_SVG_ELEMENTS, tree->elements->len))
        XML_StopParser(self->parser, XML_FALSE);
}

static void on_end(void *state, const char *name)
{
    (void)name;
    builder *self = state;
    self->open = self->open->parent;
    self->depth--;
}

static void on_characters(void *state, const char *text, int length)
{
    dlpc_svg_element *open = ((const builder *)state)->open;
    GString **to = open->last_child ? &open->last_child->tail : &open->text;
    *to = g_string_append_len(*to ? *to : g_string_new(""), text, length);
}

/* Its data has the form of attributes. A sheet inside the drawing is named by a fragment. */
static void on_instruction(void *state, const char *target, const char *data)
{
    const builder *self = state;
    if (!strcmp(target, "xml-stylesheet") &&
        !g_regex_match_simple("^(\\w+\\s*=\\s*(\"[^\"]*\"|'[^']*')\\s*)*href\\s*=\\s*[\"']#", data,
                              0, 0))
        dlpc_svg_note_link(self->lint);
}

/* An entity whose text is in another file, which expat does not open. */
static void on_skipped_entity(void *state, const char *name, int is_parameter)
{
    (void)name;
    const builder *self = state;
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

static void free_element(void *pointer)
{
    dlpc_svg_element *element = pointer;
    if (element->text)
        g_string_free(element->text, TRUE);
    if (element->tail)
        g_string_free(element->tail, TRUE);
    g_free((void *)element->attributes);
    g_free(element);
}

dlpc_status dlpc_svg_tree_parse(dlpc_svg_tree *tree, const char *xml, size_t bytes,
                                dlpc_svg_lint *lint, dlpc_error *error)
{
    *tree = (dlpc_svg_tree){.elements = g_ptr_array_new_with_free_func(free_element),
                            .ids = g_hash_table_new(g_str_hash, g_str_equal),
                            .strings = g_string_chunk_new(BUFSIZ)};
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser)
        return dlpc_out_of_memory(error);
    builder self = {.tree = tree, .lint = lint, .parser = parser};
    XML_SetUserData(parser, &self);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_characters);
    XML_SetProcessingInstructionHandler(parser, on_instruction);
    XML_SetSkippedEntityHandler(parser, on_skipped_entity);
    XML_SetExternalEntityRefHandler(parser, on_external_entity);
    const bool whole = dlpc_xml_parse(parser, xml, bytes);
    const enum XML_Error cause = XML_GetErrorCode(parser);
    XML_ParserFree(parser);
    if (whole || lint->exceeded)
        return DLPC_OK;
    if (cause == XML_ERROR_NO_MEMORY)
        return dlpc_out_of_memory(error);
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the SVG is truncated or corrupt (%s); export it again, or as PNG",
                     cause ? XML_ErrorString(cause) : "too long");
}

void dlpc_svg_tree_free(dlpc_svg_tree *tree)
{
    g_ptr_array_unref(tree->elements);
    g_hash_table_unref(tree->ids);
    g_string_chunk_free(tree->strings);
}
