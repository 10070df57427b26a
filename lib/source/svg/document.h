/* Rewrites a drawing for librsvg, and lints it on the way. The result is plain UTF-8 with no
 * document type, its entities expanded, and no href that leads outside it. */
#ifndef DLPC_SOURCE_SVG_DOCUMENT_H
#define DLPC_SOURCE_SVG_DOCUMENT_H

#include "source/svg/scene.h"

/* Start from {0}, and free it after success or failure. */
typedef struct dlpc_svg_document {
    GString *text;
    char *background; /* the root's CSS background colour, which librsvg does not paint; or NULL */
    dlpc_svg_filters filters;
} dlpc_svg_document;

/* A NUL follows the `bytes` of `xml`. */
dlpc_status dlpc_svg_rewrite(dlpc_svg_document *document, const char *xml, size_t bytes,
                             dlpc_svg_lint *lint, dlpc_error *error);
void dlpc_svg_document_free(dlpc_svg_document *document);

#endif
