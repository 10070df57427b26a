#include "source/svg/cascade.h"

#include "source/svg/css.h"

#include <string.h>

static const char *const NAMES[DLPC_SVG_PROPERTIES] = {
    [DLPC_SVG_FILL] = "fill",
    [DLPC_SVG_STROKE] = "stroke",
    [DLPC_SVG_MARKER_START] = "marker-start",
    [DLPC_SVG_MARKER_MID] = "marker-mid",
    [DLPC_SVG_MARKER_END] = "marker-end",
    [DLPC_SVG_IMAGE_RENDERING] = "image-rendering",
    [DLPC_SVG_CLIP_PATH] = "clip-path",
    [DLPC_SVG_MASK] = "mask",
    [DLPC_SVG_FILTER] = "filter",
    [DLPC_SVG_TRANSFORM] = "transform",
    [DLPC_SVG_DISPLAY] = "display",
};

typedef struct style_rule {
    char **parts;  /* of one selector, outermost first, such as "g.a" and "#b" */
    uint64_t rank; /* by its specificity, and then by its place */
    const char *properties[DLPC_SVG_PROPERTIES];
} style_rule;

/* A specificity has a byte each for its IDs, classes and names, above the rule's number. */
#define NAME_RANK ((uint64_t)1 << 32)
#define CLASS_RANK (NAME_RANK << 8)
#define ID_RANK (CLASS_RANK << 8)

static void free_rule(void *rule)
{
    g_strfreev(((style_rule *)rule)->parts);
    g_free(rule);
}

/* Reads declarations up to the end of their block, and returns where it stopped. */
static const char *read_block(dlpc_svg_tree *tree, const char *at, const char **properties)
{
    g_autoptr(GString) statement = g_string_new("");
    for (size_t depth = 1; *at && depth; at += *at != '\0') {
        at = dlpc_css_next_statement(at, statement);
        char *name = g_strstrip(statement->str);
        const char *value = depth == 1 && *at != '{' ? dlpc_css_split_declaration(name) : NULL;
        for (int i = 0; value && i < DLPC_SVG_PROPERTIES; i++)
            if (!strcmp(name, NAMES[i]) || (i == DLPC_SVG_MARKER_END && !strcmp(name, "marker")))
                properties[i] = g_string_chunk_insert_const(tree->strings, value);
        depth += *at == '{';
        depth -= *at == '}';
    }
    return at;
}

/* NULL for a selector that is not known. A child is taken for any descendant. */
static char **split_selector(const char *selector)
{
    if (!strcmp(selector, ":root"))
        selector = "svg";
    if (!*selector || strpbrk(selector, ":[+~|\\@"))
        return NULL;
    return g_regex_split_simple("[\\s>]+", selector, 0, 0);
}

static uint64_t specificity_of(char **parts)
{
    uint64_t rank = 0;
    for (; *parts; parts++) {
        rank += g_ascii_isalpha(**parts) ? NAME_RANK : 0;
        for (const char *at = *parts; *at; at++)
            rank += (*at == '.') * CLASS_RANK + (*at == '#') * ID_RANK;
    }
    return rank;
}

/* `rules` has a list for each name, ".class" and "#id" with which a selector ends. */
static void add_rule(dlpc_svg_tree *tree, GHashTable *rules, const char *selector,
                     const char *const *properties)
{
    char **parts = split_selector(selector);
    if (!parts) {
        tree->paint_unknown |= properties[DLPC_SVG_FILL] || properties[DLPC_SVG_STROKE];
        return;
    }
    style_rule *rule = g_new(style_rule, 1);
    rule->parts = parts;
    rule->rank = specificity_of(parts) + ++tree->rule_count;
    memcpy((void *)rule->properties, properties, sizeof rule->properties);
    const char *key = parts[g_strv_length(parts) - 1];
    for (const char *at = key; *at; at++)
        key = *at == '.' || *at == '#' ? at : key;
    if (!g_hash_table_contains(rules, key))
        g_hash_table_insert(rules, g_strdup(key), g_ptr_array_new_with_free_func(free_rule));
    g_ptr_array_add(g_hash_table_lookup(rules, key), rule);
}

static void read_sheet(dlpc_svg_tree *tree, GHashTable *rules, const char *at)
{
    g_autoptr(GString) statement = g_string_new("");
    while (*(at = dlpc_css_next_statement(at, statement))) {
        if (*at++ != '{')
            continue;
        const char *properties[DLPC_SVG_PROPERTIES] = {0};
        at = read_block(tree, at, properties);
        g_auto(GStrv) selectors = g_strsplit(statement->str, ",", 0);
        for (char **selector = selectors; *selector; selector++)
            add_rule(tree, rules, g_strstrip(*selector), properties);
    }
}

static bool has_word(const char *list, const char *word, size_t bytes)
{
    while (list && *(list += strspn(list, CSS_SPACE))) {
        const size_t length = strcspn(list, CSS_SPACE);
        if (length == bytes && !memcmp(list, word, bytes))
            return true;
        list += length;
    }
    return false;
}

static bool matches_part(const dlpc_svg_element *element, const char *part)
{
    for (size_t bytes = 0; *part; part += bytes) {
        const bool marked = *part == '.' || *part == '#';
        const char *words =
            marked ? dlpc_svg_get(element, *part == '.' ? "class" : "id") : element->local;
        part += marked;
        bytes = strcspn(part, ".#");
        if (*part != '*' && !has_word(words, part, bytes))
            return false;
    }
    return true;
}

static bool matches(const dlpc_svg_element *element, char **parts)
{
    size_t left = g_strv_length(parts);
    if (!matches_part(element, parts[--left]))
        return false;
    while (left && (element = element->parent))
        left -= matches_part(element, parts[left - 1]);
    return !left;
}

static void apply_rules(dlpc_svg_element *element, uint64_t *ranks, GHashTable *rules,
                        const char *mark, const char *name)
{
    g_autofree char *key = g_strconcat(mark, name, NULL);
    const GPtrArray *list = g_hash_table_lookup(rules, key);
    for (guint i = 0; list && i < list->len; i++) {
        const style_rule *rule = list->pdata[i];
        if (!matches(element, rule->parts))
            continue;
        for (int property = 0; property < DLPC_SVG_PROPERTIES; property++)
            if (rule->properties[property] && rule->rank > ranks[property]) {
                element->properties[property] = rule->properties[property];
                ranks[property] = rule->rank;
            }
    }
}

static void apply_sheets(dlpc_svg_element *element, GHashTable *rules)
{
    const char *id = dlpc_svg_get(element, "id");
    const char *classes = dlpc_svg_get(element, "class");
    g_auto(GStrv) names = g_strsplit_set(classes ? classes : "", CSS_SPACE, 0);
    uint64_t ranks[DLPC_SVG_PROPERTIES] = {0}; /* of the rules that have won so far */
    apply_rules(element, ranks, rules, "", "*");
    apply_rules(element, ranks, rules, "", element->local);
    for (char **name = names; *name; name++)
        apply_rules(element, ranks, rules, ".", *name);
    if (id)
        apply_rules(element, ranks, rules, "#", id);
}

void dlpc_svg_cascade(dlpc_svg_tree *tree, dlpc_svg_lint *lint)
{
    g_autoptr(GHashTable) rules =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    for (guint i = 0; i < tree->elements->len; i++) {
        const dlpc_svg_element *element = tree->elements->pdata[i];
        if (element->text && !strcmp(element->local, "style")) {
            dlpc_css_check_limits(lint, element->text->str);
            read_sheet(tree, rules, element->text->str);
        }
    }
    for (guint i = 0; i < tree->elements->len && !lint->exceeded; i++) {
        dlpc_svg_element *element = tree->elements->pdata[i];
        for (int property = 0; property < DLPC_SVG_PROPERTIES; property++)
            if ((element->properties[property] = dlpc_svg_get(element, NAMES[property])))
                dlpc_css_check_limits(lint, element->properties[property]);
        if (g_hash_table_size(rules))
            apply_sheets(element, rules);
        const char *style = dlpc_svg_get(element, "style");
        if (style) {
            dlpc_css_check_limits(lint, style);
            read_block(tree, style, element->properties);
        }
    }
}
