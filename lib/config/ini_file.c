#include "config/ini_file.h"

#include "base/encoding.h"
#include "base/error.h"
#include "config/text.h"

#include <stdlib.h>
#include <string.h>

enum {
    COLOUR_DIGITS = 6
};

typedef struct parser {
    dlpc_ini *ini;
    size_t capacity;
    char *next; /* the text not yet read */
    uint32_t line;
    bool in_variables;
    dlpc_error *error;
} parser;

static dlpc_status decode(const char *path, const uint8_t *data, size_t bytes, dlpc_buffer *text,
                          dlpc_error *error)
{
    if (dlpc_text_to_utf8(data, bytes, text))
        return DLPC_OK;
    if (text->failed)
        return dlpc_out_of_memory(error);
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "%s: not a text file; name an INI file saved as UTF-8 or UTF-16", path);
}

static bool ends_line(const char *text)
{
    while (dlpc_space_length(text))
        text += dlpc_space_length(text);
    return !*text || *text == ';' || *text == '#';
}

/* The first `mark` that only a comment follows. */
static char *find_closing(char *text, const char *mark)
{
    char *at = strstr(text, mark);
    while (at && !ends_line(at + strlen(mark)))
        at = strstr(at + 1, mark);
    return at;
}

/* A '#' is kept in a colour, "#20a0ff", and before a number, "take #2.mp4". In a list of colours
 * only "# " starts a comment. */
static bool starts_comment(const char *value, const char *at, bool spaced, bool colours)
{
    if (*at == '#' && (colours || at == value))
        return (spaced || at == value) && (at[1] == ' ' || (at > value && !at[1]));
    return (*at == ';' && at == value) ||
           (spaced && (*at == ';' || (*at == '#' && !dlpc_is_digit(at[1]))));
}

static char *unwrap(char *value, bool colours)
{
    static const char *const quotes[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}, {"\u201E", "\u201C"}};
    value = dlpc_trim(value);
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++) {
        const size_t opening = strlen(quotes[i][0]);
        char *end = strncmp(value, quotes[i][0], opening) == 0
                        ? find_closing(value + opening, quotes[i][1])
                        : NULL;
        if (end) {
            *end = '\0';
            return value + opening;
        }
    }
    bool spaced = false;
    for (char *at = value; *at;) {
        if (starts_comment(value, at, spaced, colours)) {
            *at = '\0';
            break;
        }
        const size_t space = dlpc_space_length(at);
        spaced = space > 0;
        at += spaced ? space : 1;
    }
    return dlpc_trim(value);
}

char *dlpc_ini_unwrap(char *value)
{
    return unwrap(value, false);
}

static char *copy_unwrapped(const char *text, bool colours)
{
    char *copy = strdup(text);
    if (copy) {
        const char *inner = unwrap(copy, colours);
        memmove(copy, inner, strlen(inner) + 1);
    }
    return copy;
}

static bool holds_colour(const char *text)
{
    for (const char *at = strchr(text, '#'); at; at = strchr(at + 1, '#'))
        if (strspn(at + 1, "0123456789ABCDEFabcdef") == COLOUR_DIGITS)
            return true;
    return false;
}

static dlpc_status add_entry(parser *self, const char *name, const char *value)
{
    dlpc_ini *ini = self->ini;
    if (ini->count == self->capacity) {
        const size_t capacity = 2 * self->capacity + 32;
        dlpc_ini_entry *entries = realloc(ini->entries, capacity * sizeof *entries);
        if (!entries)
            return dlpc_out_of_memory(self->error);
        ini->entries = entries;
        self->capacity = capacity;
    }
    dlpc_ini_entry *entry = &ini->entries[ini->count++];
    entry->name = value ? copy_unwrapped(name, false) : strdup(name);
    if (!value)
        self->in_variables = dlpc_same_word(name, "variables");
    const bool colours = (entry->name && dlpc_same_word(entry->name, "palette")) ||
                         (value && self->in_variables && holds_colour(value));
    entry->value = value ? copy_unwrapped(value, colours) : NULL;
    entry->path = ini->path;
    entry->line = self->line;
    if (!entry->name || (value && !entry->value))
        return dlpc_out_of_memory(self->error);
    if (!dlpc_is_utf8(entry->name) || (value && !dlpc_is_utf8(entry->value)))
        return dlpc_fail_at(self->error, ini->path, self->line,
                            "this line is in an unknown code page; save the file as UTF-8");
    return DLPC_OK;
}

static dlpc_status add_heading(parser *self, char *line)
{
    char *end = find_closing(line, "]");
    if (!end)
        return dlpc_fail_at(self->error, self->ini->path, self->line,
                            "a section's heading must end with ']'; write it like [clip welcome]");
    *end = '\0';
    return add_entry(self, dlpc_trim(line + 1), NULL);
}

static char *take_line(parser *self)
{
    char *line = self->next;
    char *end = line + strcspn(line, "\r\n");
    const size_t returns = strspn(end, "\r");
    self->next = end + (end[returns] == '\n' ? returns + 1 : (size_t)(*end != '\0'));
    *end = '\0';
    self->line++;
    return dlpc_trim(line);
}

static dlpc_status read_line(parser *self, char *line)
{
    if (strlen(line) > DLPC_MAX_INI_LINE_BYTES)
        return dlpc_fail_at(self->error, self->ini->path, self->line,
                            "this line has %zu bytes and the limit is %d; shorten it", strlen(line),
                            DLPC_MAX_INI_LINE_BYTES);
    if (*line == '[')
        return add_heading(self, line);
    if (ends_line(line))
        return DLPC_OK;
    char *divider = strpbrk(line, "=:");
    if (!divider)
        return dlpc_fail_at(self->error, self->ini->path, self->line,
                            "this line has no '='; write 'key = value', or start a comment with "
                            "';'");
    *divider = '\0';
    return add_entry(self, line, divider + 1);
}

dlpc_status dlpc_ini_parse(dlpc_ini *ini, const char *path, const uint8_t *data, size_t bytes,
                           dlpc_error *error)
{
    ini->path = path;
    dlpc_buffer text = {0};
    dlpc_status status = decode(path, data, bytes, &text, error);
    parser self = {.ini = ini, .next = (char *)text.data, .error = error};
    while (status == DLPC_OK && *self.next)
        status = read_line(&self, take_line(&self));
    dlpc_buffer_free(&text);
    return status;
}

void dlpc_ini_free(dlpc_ini *ini)
{
    for (size_t i = 0; i < ini->count; i++) {
        free(ini->entries[i].name);
        free(ini->entries[i].value);
    }
    free(ini->entries);
    *ini = (dlpc_ini){0};
}
