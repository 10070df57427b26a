#include "print/print.h"

#include "command.h"
#include "console.h"

#include <stdlib.h>
#include <string.h>

/* U+0080 to U+009F, among which are a terminal's short forms of escape sequences. */
static bool is_c1_control(const uint8_t *text)
{
    return text[0] == 0xC2 && text[1] >= 0x80 && text[1] < 0xA0;
}

/* The length of the first character, or 0 if it is a control or is not UTF-8. A stray byte could be
 * a control to a terminal that does not read UTF-8. */
static size_t printable_bytes(const uint8_t *text)
{
    if (text[0] < 0x80)
        return text[0] >= ' ' && text[0] != 0x7F;
    if (text[0] < 0xC2 || text[0] > 0xF4 || is_c1_control(text))
        return 0;
    const size_t length = text[0] < 0xE0 ? 2 : text[0] < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

void print_text_cut(FILE *to, const char *text, size_t most_bytes)
{
    size_t bytes = strnlen(text, most_bytes);
    while (bytes && ((uint8_t)text[bytes] & 0xC0) == 0x80) /* inside a character */
        bytes--;
    for (size_t i = 0; i < bytes;) {
        const size_t length = printable_bytes((const uint8_t *)text + i);
        if (length)
            fwrite(text + i, 1, length, to);
        else
            fputc('?', to);
        i += length ? length : 1U + is_c1_control((const uint8_t *)text + i);
    }
}

void print_text(FILE *to, const char *text)
{
    print_text_cut(to, text, strlen(text));
}

void print_label(const char *name)
{
    printf("  %-13s", name);
}

phrase size_in_words(uint64_t bytes)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB"};
    double size = (double)bytes;
    size_t unit = 0;
    for (; size >= 1024 && unit < 3; unit++)
        size /= 1024;
    phrase words;
    snprintf(words.text, sizeof words.text, size >= 100 ? "%.0f %s" : "%.3g %s", size, units[unit]);
    return words;
}

phrase count_in_words(uint64_t count)
{
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%llu", (unsigned long long)count);
    phrase words = {{0}};
    char *to = words.text;
    for (int i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0)
            *to++ = ',';
        *to++ = digits[i];
    }
    return words;
}

/* Jansson escapes the other controls. These can stand only within a string. */
static void print_escaping_c1(const char *json)
{
    for (const uint8_t *at = (const uint8_t *)json; *at; at++)
        if (is_c1_control(at))
            printf("\\u%04x", *++at);
        else
            putchar(*at);
    putchar('\n');
}

/* json_dumps() would not do: if memory runs out within a key, it cuts the key short and goes on. */
dlpc_status print_json(json_t *value, dlpc_error *error)
{
    if (json_is_object(value))
        value = dlpc_json_merged(value, console_messages_json());
    const size_t style = JSON_INDENT(2) | JSON_REAL_PRECISION(10);
    const size_t bytes = json_dumpb(value, NULL, 0, style);
    char *text = bytes ? calloc(bytes + 1, 1) : NULL;
    const bool complete = text && json_dumpb(value, text, bytes, style) == bytes;
    json_decref(value);
    if (complete) {
        console_clear();
        print_escaping_c1(text);
    }
    free(text);
    return complete ? DLPC_OK : out_of_memory(error);
}
