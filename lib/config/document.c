#include "config/document.h"

#include "base/buffer.h"
#include "base/error.h"
#include "base/paths.h"
#include "config/path.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A file that is being read, and the section that is in force in it. */
typedef struct open_file {
    dlpc_ini *ini;
    size_t next;
    dlpc_section section;
    size_t heading;
} open_file;

typedef struct document_reader {
    dlpc_document *document;
    dlpc_variables *variables;
    open_file stack[DLPC_MAX_INCLUDE_DEPTH + 1];
    uint32_t depth;
    size_t bytes;
    size_t entry_count; /* of all the files so far */
    bool has_variables;
} document_reader;

/* What follows `word` in a heading such as [clip welcome] or [clip: welcome]; else NULL. */
static const char *after_word(const char *heading, const char *word)
{
    char start[sizeof "clips"];
    snprintf(start, sizeof start, "%.*s", (int)strlen(word), heading);
    const char *rest = heading + strlen(start);
    if (!dlpc_same_word(start, word) || !strchr(" \t:.\"", *rest))
        return NULL;
    rest += *rest == '.';
    return rest + strspn(rest, " \t:");
}

static dlpc_section section_of(const char *heading)
{
    if (after_word(heading, "clip"))
        return DLPC_SECTION_CLIP;
    if (after_word(heading, "clips"))
        return DLPC_SECTION_CLIPS;
    if (dlpc_same_word(heading, "metadata"))
        return DLPC_SECTION_METADATA;
    return dlpc_same_word(heading, "variables") ? DLPC_SECTION_VARIABLES : DLPC_SECTION_SETTINGS;
}

/* Under [metadata] every key is the user's own, as it was before there were includes. */
static bool is_include(const dlpc_ini_entry *entry, dlpc_section section)
{
    return entry->value && section != DLPC_SECTION_METADATA &&
           dlpc_same_word(entry->name, "include");
}

static dlpc_status foresee_variables(document_reader *self, const open_file *file,
                                     dlpc_error *error)
{
    dlpc_section section = file->section;
    for (size_t i = 0; self->variables && i < file->ini->count; i++) {
        const dlpc_ini_entry *entry = &file->ini->entries[i];
        if (!entry->value)
            section = section_of(entry->name);
        self->has_variables |= section == DLPC_SECTION_VARIABLES;
        if (entry->value && section == DLPC_SECTION_VARIABLES && !is_include(entry, section))
            DLPC_TRY(dlpc_variables_foresee(self->variables, entry, error));
    }
    return DLPC_OK;
}

static dlpc_status check_include(const document_reader *self, const char *path, dlpc_error *error)
{
    for (uint32_t i = 0; i < self->depth; i++)
        if (dlpc_is_same_file(self->stack[i].ini->path, path))
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "%s would include itself, in a cycle; remove one of the includes",
                             path);
    if (self->depth > DLPC_MAX_INCLUDE_DEPTH)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "includes may nest %d deep; include %s from a file further up",
                         DLPC_MAX_INCLUDE_DEPTH, path);
    return DLPC_OK;
}

static dlpc_status read_bytes(document_reader *self, const char *path, dlpc_buffer *text,
                              dlpc_error *error)
{
    DLPC_TRY(check_include(self, path, error));
    DLPC_TRY(dlpc_buffer_read_file(text, path, DLPC_MAX_INI_BYTES, error));
    self->bytes += text->bytes;
    if (self->bytes > DLPC_MAX_INI_BYTES)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "with %s the files pass their limit of %d MiB together; shorten them",
                         path, DLPC_MAX_INI_BYTES >> 20);
    return DLPC_OK;
}

/* The document takes `path`. `include` is the line that names the file, or NULL for the first. An
 * included file begins in the section of that line. */
static dlpc_status open_next(document_reader *self, char *path, const dlpc_ini_entry *include,
                             dlpc_error *error)
{
    if (!path)
        return dlpc_out_of_memory(error);
    dlpc_document *document = self->document;
    dlpc_ini *ini = &document->files[document->file_count];
    document->paths[document->file_count++] = path;
    dlpc_buffer text = {0};
    dlpc_status status = read_bytes(self, path, &text, error);
    if (status == DLPC_OK) {
        status = dlpc_ini_parse(ini, path, text.data, text.bytes, error);
    } else if (include) {
        dlpc_error_prefix(error, "include");
        status = dlpc_blame_line(include->path, include->line, error);
    }
    dlpc_buffer_free(&text);
    DLPC_TRY(status);
    self->entry_count += ini->count;
    dlpc_line *lines = realloc(document->lines, (self->entry_count + 1) * sizeof *lines);
    if (!lines)
        return dlpc_out_of_memory(error);
    document->lines = lines;
    open_file *file = &self->stack[self->depth++];
    *file = include ? file[-1] : (open_file){.heading = SIZE_MAX};
    file->ini = ini;
    file->next = 0;
    return foresee_variables(self, file, error);
}

static dlpc_status follow_include(document_reader *self, dlpc_ini_entry *entry, dlpc_error *error)
{
    if (self->variables)
        DLPC_TRY(dlpc_variables_expand(self->variables, entry, &entry->value, error));
    if (!*entry->value)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "'include' has no value; write 'include = FILE', or remove the line");
    if (self->document->file_count > DLPC_MAX_INCLUDES)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "there may be %d includes in all; join some of the files",
                            DLPC_MAX_INCLUDES);
    return open_next(self, dlpc_path_within(entry->path, entry->value), entry, error);
}

/* The label loses its quotes here, so that those in a variable's value stay text. */
static dlpc_status take_label(dlpc_line *line, dlpc_error *error)
{
    const char *rest =
        after_word(line->entry->name, line->section == DLPC_SECTION_CLIPS ? "clips" : "clip");
    line->label = strdup(rest ? rest : "");
    if (!line->label)
        return dlpc_out_of_memory(error);
    const char *inner = dlpc_ini_unwrap(line->label);
    memmove(line->label, inner, strlen(inner) + 1);
    return DLPC_OK;
}

static dlpc_status read_entry(document_reader *self, open_file *file, dlpc_error *error)
{
    dlpc_document *document = self->document;
    dlpc_ini_entry *entry = &file->ini->entries[file->next++];
    if (is_include(entry, file->section))
        return follow_include(self, entry, error);
    if (!entry->value) {
        file->section = section_of(entry->name);
        file->heading = document->line_count;
    }
    dlpc_line *line = &document->lines[document->line_count++];
    *line = (dlpc_line){entry, file->section, file->heading, NULL};
    if (!entry->value)
        return take_label(line, error);
    if (self->variables && file->section == DLPC_SECTION_VARIABLES)
        dlpc_variables_reach(self->variables, entry);
    return DLPC_OK;
}

static dlpc_status expand_line(dlpc_variables *variables, dlpc_line *line, dlpc_error *error)
{
    dlpc_ini_entry *entry = line->entry;
    if (line->section == DLPC_SECTION_METADATA && entry->value)
        DLPC_TRY(dlpc_variables_expand(variables, entry, &entry->name, error));
    if (line->section == DLPC_SECTION_VARIABLES)
        return DLPC_OK;
    return dlpc_variables_expand(variables, entry, entry->value ? &entry->value : &line->label,
                                 error);
}

dlpc_status dlpc_document_read(dlpc_document *document, const char *path, dlpc_variables *variables,
                               dlpc_error *error)
{
    document_reader self = {.document = document, .variables = variables};
    DLPC_TRY(open_next(&self, strdup(path), NULL, error));
    while (self.depth) {
        open_file *file = &self.stack[self.depth - 1];
        if (file->next == file->ini->count)
            self.depth--;
        else
            DLPC_TRY(read_entry(&self, file, error));
    }
    if (variables)
        DLPC_TRY(dlpc_variables_check_options(variables, path, error));
    for (size_t i = 0; self.has_variables && i < document->line_count; i++)
        DLPC_TRY(expand_line(variables, &document->lines[i], error));
    return DLPC_OK;
}

dlpc_status dlpc_document_list_includes(const dlpc_document *document, dlpc_path_list *includes,
                                        dlpc_error *error)
{
    for (uint32_t i = 1; i < document->file_count; i++)
        if (!dlpc_path_list_add(includes, document->paths[i]))
            return dlpc_out_of_memory(error);
    return DLPC_OK;
}

void dlpc_document_free(dlpc_document *document)
{
    for (size_t i = 0; i < document->line_count; i++)
        free(document->lines[i].label);
    for (uint32_t i = 0; i < document->file_count; i++) {
        dlpc_ini_free(&document->files[i]);
        free(document->paths[i]);
    }
    free(document->lines);
    *document = (dlpc_document){0};
}
