/* Reads an image sequence, one file a frame. */
#include "base/error.h"
#include "source/file_list.h"

#include <stdlib.h>

typedef struct sequence_input {
    dlpc_input input;
    const dlpc_input_request *request;
    const dlpc_file_list *list;
    uint32_t index;
} sequence_input;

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
    dlpc_input_request request = *self->request;
    request.path = self->list->paths[self->index];
    const dlpc_status status = read_still(&request, picture, error);
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "frame %u, %s", self->index, request.path);
    picture->still = self->list->count == 1;
    picture->end_s = dlpc_end_of_frame_s(request.settings, self->index++);
    return status;
}

static void close_sequence(dlpc_input *input)
{
    free(input);
}

dlpc_status dlpc_open_sequence(dlpc_input **input, const dlpc_input_request *request,
                               const dlpc_file_list *list, dlpc_error *error)
{
    const dlpc_settings *settings = request->settings;
    sequence_input *self = malloc(sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    *self = (sequence_input){
        .input = {next_file, close_sequence, dlpc_end_of_frame_s(settings, list->count - 1)},
        .request = request,
        .list = list,
        .index = (uint32_t)fmin(settings->source.start_s * settings->fps, list->count - 1),
    };
    *input = &self->input;
    return DLPC_OK;
}
