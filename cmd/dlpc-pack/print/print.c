#include "print/print.h"

#include "command.h"
#include "console.h"

#include <stdlib.h>
#include <string.h>

void print_text_cut(FILE *to, const char *text, size_t most_bytes)
{
    size_t bytes = strnlen(text, most_bytes);
    while (bytes && ((uint8_t)text[bytes] & 0xC0) == 0x80) /* inside a character */
        bytes--;
    for (size_t i = 0; i < bytes; i++)
        fputc((uint8_t)text[i] < ' ' || text[i] == 0x7F ? '?' : text[i], to);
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

dlpc_status print_json(json_t *value, dlpc_error *error)
{
    char *text = value ? json_dumps(value, JSON_INDENT(2) | JSON_REAL_PRECISION(10)) : NULL;
    json_decref(value);
    if (!text)
        return out_of_memory(error);
    console_clear();
    puts(text);
    free(text);
    return DLPC_OK;
}
