#include "source/input.h"

#include "base/error.h"

#include <libavutil/avstring.h>
#include <stdlib.h>
#include <string.h>

typedef struct still_input {
    dlpc_input input;
    dlpc_still_reader *read; /* NULL once it has been called */
} still_input;

static dlpc_status next_still(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    still_input *self = (still_input *)input;
    dlpc_still_reader *read = self->read;
    self->read = NULL;
    picture->still = read;
    return read ? read(input->request, picture, error) : DLPC_OK;
}

dlpc_status dlpc_open_still(dlpc_input **input, const dlpc_input_request *request,
                            dlpc_still_reader *read, dlpc_error *error)
{
    still_input *self = dlpc_input_create(input, sizeof *self, request, next_still, NULL);
    if (!self)
        return dlpc_out_of_memory(error);
    self->read = read;
    return DLPC_OK;
}

void *dlpc_input_create(dlpc_input **input, size_t bytes, const dlpc_input_request *request,
                        dlpc_input_next *next, void (*release)(dlpc_input *self))
{
    *input = calloc(1, bytes);
    if (*input)
        **input = (dlpc_input){.request = request, .next = next, .release = release};
    return *input;
}

void dlpc_input_close(dlpc_input **input)
{
    if (*input && (*input)->release)
        (*input)->release(*input);
    free(*input);
    *input = NULL;
}

dlpc_status dlpc_input_read_whole(dlpc_buffer *content, const dlpc_input_request *request,
                                  dlpc_error *error)
{
    const dlpc_status status =
        dlpc_buffer_read_file(content, request->path, DLPC_MAX_WHOLE_FILE_BYTES, error);
    /* Our caller adds the name again. */
    const size_t name_bytes = strlen(request->path) + strlen(": ");
    char *message = error->message;
    if (status != DLPC_OK && av_strstart(message, request->path, NULL) &&
        strlen(message) > name_bytes)
        memmove(message, message + name_bytes, strlen(message + name_bytes) + 1);
    return status;
}

const uint8_t *dlpc_find_text(const uint8_t *data, size_t bytes, const char *text)
{
    const size_t length = strlen(text);
    for (size_t at = 0; at + length <= bytes; at++)
        if (data[at] == (uint8_t)*text && !memcmp(data + at, text, length))
            return data + at;
    return NULL;
}

bool dlpc_is_one_of(const char *name, const char *list)
{
    while (*list) {
        const size_t bytes = strcspn(list, ",");
        if (!av_strncasecmp(name, list, bytes) && !name[bytes])
            return true;
        list += bytes + (list[bytes] == ',');
    }
    return false;
}

void dlpc_warn_of_profile(const dlpc_input_request *request)
{
    dlpc_warn(request->observer, DLPC_WARN_COLOR_IGNORED,
              "%s: its ICC profile is damaged or does not suit the picture, and is ignored; check "
              "the colours",
              request->path);
}

void dlpc_warn_of_colour_tag(const dlpc_input_request *request, const char *place)
{
    dlpc_warn(request->observer, DLPC_WARN_COLOR_IGNORED,
              "%s: a colour tag in its %s is unknown or unusable, and is ignored; check the "
              "colours, or export it as sRGB",
              request->path, place);
}

dlpc_status dlpc_fail_undecodable(dlpc_error *error, int64_t frame, const char *library,
                                  const char *cause)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "this %s stops at frame %lld (%s), so the file is either too new for it or "
                     "damaged; export it as an ordinary PNG, or use a newer %s",
                     library, (long long)frame, cause, library);
}

dlpc_status dlpc_fail_without_library(dlpc_error *error, const char *format, const char *library)
{
    return dlpc_fail(
        error, DLPC_BAD_INPUT,
        "this build cannot read %s files; export it as PNG, or install %s and build again", format,
        library);
}
