#include "print/print.h"

#include "command.h"
#include "console.h"

#include <math.h>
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

json_t *json_text(const char *text)
{
    json_t *string = json_string(text);
    char *ascii = string ? NULL : strdup(text);
    if (!ascii)
        return string;
    for (char *at = ascii; *at; at++)
        if ((uint8_t)*at >= 0x80)
            *at = '?';
    string = json_string(ascii);
    free(ascii);
    return string;
}

json_t *json_number(double number)
{
    if (!isfinite(number))
        return json_null();
    return number == floor(number) && fabs(number) < 1e15 ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

json_t *json_hundredths(double number)
{
    return isfinite(number) ? json_real(round(number * 100) / 100) : json_null();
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

json_t *json_merged(json_t *object, json_t *more)
{
    const bool merged = json_object_update(object, more) == 0;
    json_decref(more);
    if (!merged)
        json_decref(object);
    return merged ? object : NULL;
}

json_t *json_appended(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}
