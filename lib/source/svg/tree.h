/* A drawing's elements, as expat parses them. The tree owns every element and string. */
#ifndef DLPC_SOURCE_SVG_TREE_H
#define DLPC_SOURCE_SVG_TREE_H

#include "source/svg/lint.h"

/* The properties that refer to other elements, and a few that decide how those are drawn. */
typedef enum dlpc_svg_property {
    DLPC_SVG_FILL, /* these are inherited */
    DLPC_SVG_STROKE,
    DLPC_SVG_MARKER_START,
    DLPC_SVG_MARKER_MID,
    DLPC_SVG_MARKER_END,
    DLPC_SVG_IMAGE_RENDERING,
    DLPC_SVG_CLIP_PATH, /* and these are not */
    DLPC_SVG_MASK,
    DLPC_SVG_FILTER,
    DLPC_SVG_TRANSFORM,
    DLPC_SVG_DISPLAY,
    DLPC_SVG_PROPERTIES,
    DLPC_SVG_INHERITED = DLPC_SVG_CLIP_PATH,
    DLPC_SVG_PAINTS = DLPC_SVG_MARKER_START,
} dlpc_svg_property;

typedef struct dlpc_svg_element dlpc_svg_element;
struct dlpc_svg_element {
    const char *name;
    const char *local;       /* the name without its prefix */
    const char **attributes; /* names and values by turns, and then NULL */
    dlpc_svg_element *parent, *first_child, *last_child, *next;
    GString *text, *tail; /* the characters after its start tag and its end tag; or NULL */

    const char *properties[DLPC_SVG_PROPERTIES]; /* its own, by cascade.h; or NULL */

    /* What scene.h finds. */
    bool being_drawn;
    bool pixelated;
    bool slanted;                       /* it is drawn rotated or skewed */
    bool drawn;                         /* as a shape */
    const char *paint[DLPC_SVG_PAINTS]; /* a shape's, as it is first drawn; or NULL */
    bool paint_varies;                  /* among the places where it is used */
};

typedef struct dlpc_svg_tree {
    GPtrArray *elements; /* the root first */
    GHashTable *ids;
    GStringChunk *strings;
    uint32_t rule_count; /* in its style sheets */
    bool paint_unknown;  /* a rule that cascade.h passes over gives a fill or a stroke */
} dlpc_svg_tree;

/* A NUL follows the `bytes` of `xml`. Free the tree after success or failure. A drawing that is
 * past a limit is no failure here, but is noted in `lint`, and its tree is incomplete. */
dlpc_status dlpc_svg_tree_parse(dlpc_svg_tree *tree, const char *xml, size_t bytes,
                                dlpc_svg_lint *lint, dlpc_error *error);
void dlpc_svg_tree_free(dlpc_svg_tree *tree);

/* Adds a last child, which has no attributes yet. */
dlpc_svg_element *dlpc_svg_add(dlpc_svg_tree *tree, dlpc_svg_element *parent, const char *name);

/* NULL if the element lacks it. */
const char *dlpc_svg_get(const dlpc_svg_element *element, const char *name);

/* Copies the value. NULL removes the attribute. */
void dlpc_svg_set(dlpc_svg_tree *tree, dlpc_svg_element *element, const char *name,
                  const char *value);

/* The name of its href attribute, with any prefix; or NULL. */
const char *dlpc_svg_href_name(const dlpc_svg_element *element);

/* The element that its href names, or NULL. */
dlpc_svg_element *dlpc_svg_href_target(const dlpc_svg_tree *tree, const dlpc_svg_element *element);

/* The element that a value such as "url(#a) red" names. Either may be NULL. */
dlpc_svg_element *dlpc_svg_url_target(const dlpc_svg_tree *tree, const char *value);

/* Reads up to `most` numbers, whatever their units, and stops at a bracket or a word. `text` may be
 * NULL. Returns how many there were. */
size_t dlpc_svg_read_numbers(const char *text, double *numbers, size_t most);

#endif
