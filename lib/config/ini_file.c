#include "config/ini_file.h"

#include "base/buffer.h"
#include "base/error.h"
#include "config/text.h"

#include <iconv.h>
#include <ini.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct parser {
    dlpc_ini *ini;
    size_t capacity;
    char *next; /* the text not yet read */
    uint32_t line;
    bool awaits_entry; /* inih has been given a line, and has not found a key in it */
    dlpc_status status;
    dlpc_error *error;
} parser;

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

static dlpc_status decode(const char *path, const uint8_t *data, size_t bytes, dlpc_buffer *text,
                          dlpc_error *error)
{
    const char *encoding = wide_encoding(data, bytes);
    const bool converted = !encoding || convert(encoding, data, bytes, text);
    if (!encoding)
        dlpc_buffer_append(text, data, bytes);
    if (text->failed)
        return dlpc_out_of_memory(error);
    /* DOS tools end a file with Ctrl-Z, and some pad it with zeros. */
    while (text->bytes && (!text->data[text->bytes - 1] || text->data[text->bytes - 1] == 0x1A))
        text->data[--text->bytes] = 0;
    if (!converted || strlen((const char *)text->data) != text->bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: not a text file; name an INI file saved as UTF-8 or UTF-16", path);
    return DLPC_OK;
}

static bool ends_line(const char *text)
{
    text += strspn(text, " \t");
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

char *dlpc_ini_unwrap(char *value)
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
    /* A '#' is kept in a colour, "#20a0ff", and before a number, "take #2.mp4". */
    for (char *at = value; *at; at++) {
        const bool spaced = at > value && (at[-1] == ' ' || at[-1] == '\t');
        if ((*at == ';' && (spaced || at == value)) ||
            (*at == '#' && (spaced ? !dlpc_is_digit(at[1]) : at == value && at[1] == ' '))) {
            *at = '\0';
            break;
        }
    }
    return dlpc_trim(value);
}

static char *copy_unwrapped(const char *text)
{
    char *copy = strdup(text);
    if (copy) {
        const char *inner = dlpc_ini_unwrap(copy);
        memmove(copy, inner, strlen(inner) + 1);
    }
    return copy;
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
    entry->name = value ? copy_unwrapped(name) : strdup(name);
    entry->value = value ? copy_unwrapped(value) : NULL;
    entry->line = self->line;
    if (!entry->name || (value && !entry->value))
        return dlpc_out_of_memory(self->error);
    if (!dlpc_is_utf8(entry->name) || (value && !dlpc_is_utf8(entry->value)))
        return dlpc_fail_at(self->error, ini->path, self->line,
                            "this line is in an unknown code page; save the file as UTF-8");
    return DLPC_OK;
}

/* inih cuts a heading at 49 bytes and passes over an empty section, so headings are read here. */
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

/* Gives inih each line that should hold a key. With no indent, none continues the one before. */
static char *give_line(char *to, int room, void *stream)
{
    parser *self = stream;
    if (self->status == DLPC_OK && self->awaits_entry)
        self->status = dlpc_fail_at(self->error, self->ini->path, self->line,
                                    "this line has no '='; write 'key = value', or start a "
                                    "comment with ';'");
    while (self->status == DLPC_OK && *self->next) {
        char *line = take_line(self);
        if (strlen(line) > DLPC_MAX_INI_LINE_BYTES || strlen(line) >= (size_t)room) {
            self->status = dlpc_fail_at(self->error, self->ini->path, self->line,
                                        "this line has %zu bytes and the limit is %d; shorten it",
                                        strlen(line), DLPC_MAX_INI_LINE_BYTES);
        } else if (*line == '[') {
            self->status = add_heading(self, line);
        } else if (!ends_line(line)) {
            self->awaits_entry = true;
            return memcpy(to, line, strlen(line) + 1);
        }
    }
    return NULL;
}

static int take_entry(void *user, const char *section, const char *name, const char *value)
{
    (void)section;
    parser *self = user;
    self->awaits_entry = !value;
    if (value)
        self->status = add_entry(self, name, value);
    return 1;
}

/* Debian's inih takes its options from globals. Its lines end at 200 bytes unless told otherwise,
 * and its own trailing comments would cut a quoted value. Other users of it get theirs back. */
static int run_inih(parser *self)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    const int max_line = ini_max_line;
    const bool inline_comments = ini_allow_inline_comments;
    const bool use_stack = ini_use_stack;
    ini_max_line = DLPC_MAX_INI_LINE_BYTES + 3;
    ini_allow_inline_comments = false;
    ini_use_stack = true;
    const int result = ini_parse_stream(give_line, self, take_entry, self);
    ini_max_line = max_line;
    ini_allow_inline_comments = inline_comments;
    ini_use_stack = use_stack;
    pthread_mutex_unlock(&lock);
    return result;
}

dlpc_status dlpc_ini_parse(dlpc_ini *ini, const char *path, const uint8_t *data, size_t bytes,
                           dlpc_error *error)
{
    ini->path = path;
    dlpc_buffer text = {0};
    parser self = {.ini = ini, .error = error, .status = decode(path, data, bytes, &text, error)};
    self.next = (char *)text.data;
    if (self.status == DLPC_OK && run_inih(&self) < 0)
        self.status = dlpc_out_of_memory(error);
    dlpc_buffer_free(&text);
    return self.status;
}

dlpc_status dlpc_ini_read(dlpc_ini *ini, const char *path, dlpc_error *error)
{
    dlpc_buffer file = {0};
    dlpc_status status = dlpc_buffer_read_file(&file, path, DLPC_MAX_INI_BYTES, error);
    if (status == DLPC_OK)
        status = dlpc_ini_parse(ini, path, file.data, file.bytes, error);
    dlpc_buffer_free(&file);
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
