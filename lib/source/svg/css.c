#include "source/svg/css.h"

#include <string.h>

static const char *skip_comment(const char *at)
{
    const char *end = strstr(at + 2, "*/");
    return end ? end + 2 : at + strlen(at);
}

const char *dlpc_css_skip_string(const char *at)
{
    const char quote = *at++;
    while (*at && *at != quote)
        at += *at == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

const char *dlpc_css_next_statement(const char *at, GString *statement)
{
    g_string_truncate(statement, 0);
    for (size_t depth = 0; *at && (depth || !strchr(";{}", *at));) {
        const char *end = *at == '"' || *at == '\'' ? dlpc_css_skip_string(at) : at + 1;
        if (!depth && at[0] == '/' && at[1] == '*') {
            at = skip_comment(at);
            continue;
        }
        depth += *at == '(';
        depth -= *at == ')' && depth;
        g_string_append_len(statement, at, end - at);
        at = end;
    }
    return at;
}

const char *dlpc_css_split_declaration(char *statement)
{
    char *colon = strchr(statement, ':');
    if (!colon)
        return NULL;
    *colon = '\0';
    g_strchomp(statement);
    colon[1 + strcspn(colon + 1, "!")] = '\0';
    return g_strstrip(colon + 1);
}

void dlpc_css_check_limits(dlpc_svg_lint *lint, const char *css)
{
    static const char combinators[] = CSS_SPACE ">+~";
    size_t depth = 0;
    size_t parts = 0;   /* of what may turn out to be a selector */
    size_t longest = 0; /* in the list of them */
    for (const char *at = css; *at && dlpc_svg_is_within(lint, DLPC_SVG_BRACKETS, depth);) {
        const char *end = at + 1;
        if (*at == '"' || *at == '\'') {
            end = dlpc_css_skip_string(at);
        } else if (at[0] == '/' && at[1] == '*') {
            end = skip_comment(at);
        } else if (*at == '\\' && at[1]) {
            end++;
        } else if (strchr(combinators, *at)) {
            end = at + strspn(at, combinators);
            parts++;
            longest = MAX(longest, parts);
        }
        depth += *at == '(' || *at == '[' || *at == '{';
        depth -= (*at == ')' || *at == ']' || *at == '}') && depth;
        if (*at == '{')
            dlpc_svg_is_within(lint, DLPC_SVG_SELECTOR_PARTS, longest);
        parts = strchr(",;{}", *at) ? 0 : parts;
        longest = strchr(";{}", *at) ? 0 : longest;
        at = end;
    }
}
