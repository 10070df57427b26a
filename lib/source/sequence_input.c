/* Reads an image sequence, each file as one picture. */
#include "base/error.h"
#include "base/paths.h"
#include "source/file_list.h"
#include "source/input_formats.h"

#include <string.h>
#include <zlib.h>

/* Pictures that stay this long are slides, and each may be fitted by itself. */
#define MIN_SLIDE_S 0.5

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

typedef struct picture_size {
    uint32_t width;
    uint32_t height;
} picture_size;

typedef struct sequence_input {
    dlpc_input input;
    const dlpc_file_list *list;
    uint32_t index;
    warning_filter filter;
    picture_size size; /* of the file before; 0 at first */
    bool warned_of_size;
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

static picture_size upright_size(const dlpc_decoded *picture)
{
    const dlpc_margins *margins = &picture->margins;
    const uint32_t width = (uint32_t)picture->pixels->width - margins->left - margins->right;
    const uint32_t height = (uint32_t)picture->pixels->height - margins->top - margins->bottom;
    return picture->orientation.transpose ? (picture_size){height, width}
                                          : (picture_size){width, height};
}

static bool sizes_differ(picture_size a, picture_size b)
{
    return a.width && b.width && (a.width != b.width || a.height != b.height);
}

static picture_size size_of_file(const char *path, const dlpc_settings *settings)
{
    const dlpc_input_request request = {path, settings, NULL};
    dlpc_decoded picture = {0};
    dlpc_error unused; /* it comes again if the file is read as a frame */
    const bool read = read_still(&request, &picture, &unused) == DLPC_OK;
    const picture_size size = read ? upright_size(&picture) : (picture_size){0};
    dlpc_decoded_free(&picture);
    return size;
}

bool dlpc_files_differ_in_size(const char *one, const char *other, const dlpc_settings *settings)
{
    return sizes_differ(size_of_file(one, settings), size_of_file(other, settings));
}

static void check_size(sequence_input *self, picture_size size)
{
    const dlpc_input_request *request = self->input.request;
    const bool slides = 1 / dlpc_untimed_fps(request->settings) >= MIN_SLIDE_S;
    if (sizes_differ(size, self->size) && !slides && !self->warned_of_size) {
        dlpc_warn(request->observer, DLPC_WARN_MIXED_SIZES,
                  "%s: the size changes from %u x %u in %s to %u x %u in %s, and each frame is "
                  "fitted by itself; export all frames on one canvas",
                  request->path, self->size.width, self->size.height,
                  dlpc_last_name(self->list->paths[self->index - 1]), size.width, size.height,
                  dlpc_last_name(self->list->paths[self->index]));
        self->warned_of_size = true;
    }
    self->size = size;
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
    else
        check_size(self, upright_size(picture));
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
