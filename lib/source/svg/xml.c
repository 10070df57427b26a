#include "source/svg/xml.h"

#include "base/error.h"

#include <errno.h>
#include <glib.h>
#include <string.h>
#include <zlib.h>

#define UTF8_MARK "\xEF\xBB\xBF"
#define XML_SPACE " \t\r\n"

/* By its byte order mark, or by the zero beside the first "<". NULL for any other encoding. */
static const char *utf16_order(const char *head)
{
    if (!memcmp(head, "\xFF\xFE", 2) || (head[0] == '<' && !head[1] && head[2] && !head[3]))
        return "UTF-16LE";
    if (!memcmp(head, "\xFE\xFF", 2) || (!head[0] && head[1] == '<' && !head[2] && head[3]))
        return "UTF-16BE";
    return NULL;
}

const char *dlpc_skip_leading_space(const char *text)
{
    text += g_str_has_prefix(text, UTF8_MARK) ? strlen(UTF8_MARK) : 0;
    return text + strspn(text, XML_SPACE);
}

bool dlpc_may_be_xml(const char *head)
{
    const char *markup = dlpc_skip_leading_space(head);
    return utf16_order(head) || *markup == '<' || (markup != head && !*markup);
}

/* zlib passes on a file that is not compressed as it is. */
static dlpc_status read_expanded(dlpc_buffer *content, const char *path, dlpc_error *error)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot open it: %s; check the name",
                         strerror(errno));
    uint8_t block[16384];
    size_t bytes = 0;
    while (content->bytes <= DLPC_MAX_WHOLE_FILE_BYTES && !content->failed &&
           (bytes = gzfread(block, 1, sizeof block, file)))
        dlpc_buffer_append(content, block, bytes);
    int result = Z_OK;
    gzerror(file, &result);
    gzclose(file);
    if (content->failed)
        return dlpc_out_of_memory(error);
    if (content->bytes > DLPC_MAX_WHOLE_FILE_BYTES)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it holds more than 1 GiB of text; export it as PNG");
    return result == Z_OK && content->bytes >= 4
               ? DLPC_OK
               : dlpc_fail_damaged(error, 0, "the data breaks off");
}

/* NULL for UTF-8. A declaration that can be read as ASCII is wrong if it says UTF-16. */
static char *find_encoding(const char *text)
{
    if (utf16_order(text))
        return g_strdup(utf16_order(text));
    const char *end = g_str_has_prefix(text, "<?xml") ? strchr(text, '>') : NULL;
    const char *name = end ? g_strstr_len(text, end - text, "encoding") : NULL;
    if (!name)
        return NULL;
    name += strlen("encoding");
    name += strspn(name, XML_SPACE "=\"'");
    const size_t bytes = strspn(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_.");
    return bytes && g_ascii_strncasecmp(name, "UTF", 3) ? g_strndup(name, bytes) : NULL;
}

dlpc_status dlpc_xml_read(dlpc_buffer *text, const char *path, dlpc_error *error)
{
    DLPC_TRY(read_expanded(text, path, error));
    g_autofree char *encoding = find_encoding((const char *)text->data);
    if (!encoding)
        return DLPC_OK;
    gsize bytes = 0;
    g_autofree char *converted = g_convert((const char *)text->data, (gssize)text->bytes, "UTF-8",
                                           encoding, NULL, &bytes, NULL);
    if (!converted || !bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its text cannot be read as %.40s; save it as UTF-8", encoding);
    dlpc_buffer_free(text);
    dlpc_buffer_append(text, (const uint8_t *)converted, bytes);
    return text->failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

bool dlpc_xml_parse(XML_Parser parser, const char *text, size_t bytes)
{
    const char *start = dlpc_skip_leading_space(text);
    bytes -= (size_t)(start - text);
    return bytes <= INT_MAX && XML_Parse(parser, start, (int)bytes, XML_TRUE) == XML_STATUS_OK;
}

const char *dlpc_xml_local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

typedef struct root_search {
    XML_Parser parser;
    char *name;
    size_t name_bytes;
} root_search;

static void on_root(void *state, const char *name, const char **attributes)
{
    (void)attributes;
    const root_search *search = state;
    g_strlcpy(search->name, dlpc_xml_local_name(name), search->name_bytes);
    XML_StopParser(search->parser, XML_FALSE);
}

void dlpc_xml_find_root(const char *path, char *name, size_t name_bytes)
{
    *name = '\0';
    dlpc_buffer text = {0};
    dlpc_error ignored;
    dlpc_xml_read(&text, path, &ignored); /* the start of a damaged file may be enough */
    root_search search = {XML_ParserCreate("UTF-8"), name, name_bytes};
    if (search.parser && text.data) {
        XML_SetUserData(search.parser, &search);
        XML_SetStartElementHandler(search.parser, on_root);
        dlpc_xml_parse(search.parser, (const char *)text.data, text.bytes);
    }
    XML_ParserFree(search.parser);
    dlpc_buffer_free(&text);
}
