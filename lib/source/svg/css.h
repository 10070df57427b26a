/* Takes CSS apart into statements. */
#ifndef DLPC_SOURCE_SVG_CSS_H
#define DLPC_SOURCE_SVG_CSS_H

#include "source/svg/lint.h"

#define CSS_SPACE " \t\r\n\f"
#define CSS_NAME G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_"

/* Past the closing quotation mark, or at the end. */
const char *dlpc_css_skip_string(const char *at);

/* Copies the text up to the next ";", "{" or "}" that is outside strings and brackets, without its
 * comments. Returns where it stopped. */
const char *dlpc_css_next_statement(const char *at, GString *statement);

/* Cuts a statement down to its property's name, and returns the value without any "!important".
 * NULL if it is no declaration. */
const char *dlpc_css_split_declaration(char *statement);

/* Notes brackets that nest too deeply, and a selector of too many parts. */
void dlpc_css_check_limits(dlpc_svg_lint *lint, const char *css);

#endif
