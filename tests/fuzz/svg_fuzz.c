/* The text of a drawing, up to where librsvg would get it. What was rewritten must be well formed,
 * and must stay as it is when it is rewritten again. */
#include "source_file.h"

#include "source/svg/document.h"
#include "source/svg/xml.h"

#include <string.h>

static bool rewrite(dlpc_svg_document *document, const char *xml, size_t bytes)
{
    dlpc_svg_lint lint;
    dlpc_error error;
    dlpc_svg_lint_init(&lint);
    const bool good = succeeded(dlpc_svg_rewrite(document, xml, bytes, &lint, &error), &error);
    for (guint i = 0; i < lint.fonts->len; i++)
        REQUIRE(g_utf8_validate(lint.fonts->pdata[i], -1, NULL));
    REQUIRE(!good || g_utf8_validate(lint.characters->str, -1, NULL));
    dlpc_svg_lint_free(&lint);
    return good;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    dlpc_buffer xml = {0};
    dlpc_svg_document first = {0};
    dlpc_svg_document second = {0};
    dlpc_error error;
    if (succeeded(dlpc_xml_read(&xml, request_for(data, bytes)->path, &error), &error) &&
        rewrite(&first, (const char *)xml.data, xml.bytes)) {
        REQUIRE(rewrite(&second, first.text->str, first.text->len));
        REQUIRE(g_string_equal(first.text, second.text));
    }
    dlpc_svg_document_free(&first);
    dlpc_svg_document_free(&second);
    dlpc_buffer_free(&xml);
    return 0;
}
