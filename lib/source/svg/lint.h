/* Finds what librsvg would leave out of a drawing or change in it without a warning. */
#ifndef DLPC_SOURCE_SVG_LINT_H
#define DLPC_SOURCE_SVG_LINT_H

#include "source/input.h"

#include <glib.h>

/* librsvg follows nesting by recursion, and would overflow the stack far past these limits. */
typedef enum dlpc_svg_limit {
    DLPC_SVG_NO_LIMIT,
    DLPC_SVG_NESTING,
    DLPC_SVG_BRACKETS,
    DLPC_SVG_SELECTOR_PARTS,
    DLPC_SVG_EMBEDDING,
    DLPC_SVG_ELEMENTS,
} dlpc_svg_limit;

/* Each list holds strings, without repeats. */
typedef struct dlpc_svg_lint {
    GPtrArray *warnings;
    GPtrArray *features;      /* names of the elements, attributes and CSS that librsvg lacks */
    GPtrArray *text_features; /* the same, where they matter only to a drawing that has text */
    GPtrArray *fonts;         /* the first choices of font family */
    GString *characters;      /* of all the text */
    bool embeds_font;
    dlpc_svg_limit exceeded;  /* the first that the drawing is past */
    uint32_t embedding_depth; /* of the drawing that is being rewritten */
} dlpc_svg_lint;

void dlpc_svg_lint_init(dlpc_svg_lint *lint);
void dlpc_svg_lint_free(dlpc_svg_lint *lint);

/* Adds a copy of `text` to one of the lists, unless it is there already or the list is long. */
void dlpc_svg_note(GPtrArray *list, const char *text);
void dlpc_svg_note_animation(dlpc_svg_lint *lint);
void dlpc_svg_note_link(dlpc_svg_lint *lint);

/* Notes the limit if `count` is past it. Returns false once any limit has been passed. */
bool dlpc_svg_is_within(dlpc_svg_lint *lint, dlpc_svg_limit limit, size_t count);
dlpc_status dlpc_svg_check_limits(const dlpc_svg_lint *lint, dlpc_error *error);

/* Gives all the warnings, those about fonts too. */
void dlpc_svg_lint_report(dlpc_svg_lint *lint, const dlpc_input_request *request);

#endif
