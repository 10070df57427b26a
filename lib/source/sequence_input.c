/* Reads an image sequence, each file as one picture. */
#include "base/error.h"
#include "source/file_list.h"
#include "source/input_formats.h"

#include <string.h>
#include <zlib.h>

enum {
    MAX_WARNINGS = 32
};

/* The files of a sequence are alike, so each warning is passed on for the first file only. */
typedef struct warning_filter {
    dlpc_observer observer;
    dlpc_observer *next;
    size_t name_bytes; /* of the file being read, with which each warning starts */
    unsigned long seen[MAX_WARNINGS];
    uint32_t count;
} warning_filter;

typedef struct sequence_input {
    dlpc_input input;
    const dlpc_file_list *list;
    uint32_t index;
    warning_filter filter;
} sequence_input;

static void filter_warning(dlpc_observer *observer, const char *message)
{
    warning_filter *self = (warning_filter *)observer;
    const char *text = message + strnlen(message, self->name_bytes);
    const unsigned long checksum = crc32_z(0, (const uint8_t *)text, strlen(text));
    for (uint32_t i = 0; i < self->count; i++)
        if (self->seen[i] == checksum)
            return;
    if (self->count < MAX_WARNINGS)
        self->seen[self->count++] = checksum;
    if (self->next && self->next->warn)
        self->next->warn(self->next, message);
}

static dlpc_status read_still(const dlpc_input_request *request, dlpc_decoded *picture,
                              dlpc_error *error)
{
    dlpc_input *file = NULL;
    dlpc_status status = dlpc_open_by_content(&file, request, error);
    if (status == DLPC_OK)
        status = file->next(file, picture, error);
    dlpc_input_close(&file);
    if (status == DLPC_OK && !picture->still)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "not a single picture; move it out of the sequence");
    return status;
}

static dlpc_status next_file(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    sequence_input *self = (sequence_input *)input;
    if (self->index == self->list->count)
        return DLPC_OK;
    dlpc_input_request request = *input->request;
    request.path = self->list->paths[self->index];
    request.observer = &self->filter.observer;
    self->filter.name_bytes = strlen(request.path);
    const dlpc_status status = read_still(&request, picture, error);
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "frame %u, %s", self->index, request.path);
    picture->still = self->list->count == 1;
    picture->end_s = ++self->index / dlpc_untimed_fps(request.settings);
    return status;
}

dlpc_status dlpc_open_sequence(dlpc_input **input, const dlpc_input_request *request,
                               const dlpc_file_list *list, dlpc_error *error)
{
    const double fps = dlpc_untimed_fps(request->settings);
    sequence_input *self = dlpc_input_create(input, sizeof *self, request, next_file, NULL);
    if (!self)
        return dlpc_out_of_memory(error);
    self->input.length_s = list->count / fps;
    self->input.assigned_fps = list->count > 1 ? fps : 0;
    self->list = list;
    self->index = (uint32_t)fmin(request->settings->source.start_s * fps, list->count - 1);
    self->filter = (warning_filter){.observer.warn = filter_warning, .next = request->observer};
    return DLPC_OK;
}
