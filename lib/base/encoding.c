#include "base/encoding.h"

#include <iconv.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* NULL for UTF-8. Without a byte-order mark, the zero bytes of the first character tell. */
static const char *wide_encoding(const uint8_t *data, size_t bytes)
{
    if (bytes >= 4 && memcmp(data, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (bytes >= 4 && memcmp(data, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    if (bytes >= 2 && ((data[0] == 0xFF && data[1] == 0xFE) || (data[0] && !data[1])))
        return "UTF-16LE";
    if (bytes >= 2 && ((data[0] == 0xFE && data[1] == 0xFF) || (!data[0] && data[1])))
        return "UTF-16BE";
    return NULL;
}

static bool convert(const char *encoding, const uint8_t *data, size_t bytes, dlpc_buffer *text)
{
    size_t room = 2 * bytes;
    char *to = (char *)dlpc_buffer_extend(text, room);
    char *from = (char *)data;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    const bool converted = to && iconv(converter, &from, &bytes, &to, &room) != (size_t)-1;
    iconv_close(converter);
    text->bytes -= to ? room : 0;
    return converted;
}

bool dlpc_text_to_utf8(const uint8_t *data, size_t bytes, dlpc_buffer *text)
{
    const char *encoding = wide_encoding(data, bytes);
    const bool converted = !encoding || convert(encoding, data, bytes, text);
    if (!encoding)
        dlpc_buffer_append(text, data, bytes);
    if (!converted || text->failed)
        return false;
    /* DOS tools end a file with Ctrl-Z, and some pad it with zeros. */
    while (text->bytes && (!text->data[text->bytes - 1] || text->data[text->bytes - 1] == 0x1A))
        text->data[--text->bytes] = 0;
    const size_t mark = strlen(BYTE_ORDER_MARK);
    if (text->bytes >= mark && memcmp(text->data, BYTE_ORDER_MARK, mark) == 0) {
        text->bytes -= mark;
        memmove(text->data, text->data + mark, text->bytes + 1);
    }
    return strlen((const char *)text->data) == text->bytes;
}
