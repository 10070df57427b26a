/* Hands a request to its kind of dump, for one clip or for all. */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/folder.h"
#include "preview/dump/request.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_STEM_BYTES = 200 /* leaves room for a number in a file name of 255 bytes */
};

typedef struct folder_name {
    char text[MAX_STEM_BYTES + 16];
} folder_name;

static dlpc_status draw(const dlpc_dump_task *task, dlpc_dump_form form, dlpc_error *error)
{
    if (form == DLPC_FORM_VIDEO)
        return dlpc_dump_video(task, error);
    if (form == DLPC_FORM_FOLDER)
        DLPC_TRY(dlpc_outputs_add_folder(task->outputs, task->request->output, error));
    if (task->request->mode == DLPC_DUMP_DUTY)
        return dlpc_dump_duty(task, error);
    return dlpc_dump_frames(task, error);
}

static dlpc_status dump_clip(dlpc_outputs *outputs, dlpc_image *image, dlpc_dump_request request,
                             dlpc_dump_form form, dlpc_observer *observer, dlpc_error *error)
{
    DLPC_TRY(dlpc_dump_request_complete(&request, image, form, error));
    DLPC_TRY(dlpc_outputs_check_place(outputs, request.output, error));
    dlpc_dump_task task = {.outputs = outputs,
                           .image = image,
                           .request = &request,
                           .one_picture = form == DLPC_FORM_PICTURE,
                           .observer = observer};
    dlpc_status status = dlpc_shots_plan(&task.shots, image, &request, error);
    if (status == DLPC_OK)
        status = draw(&task, form, error);
    free(task.shots.list);
    return status;
}

static dlpc_outputs outputs_for(const dlpc_image *image, const dlpc_dump_request *request)
{
    dlpc_outputs outputs = {0};
    dlpc_outputs_protect(&outputs, dlpc_image_path(image));
    for (uint32_t i = 0; i < request->input_count; i++)
        dlpc_outputs_protect(&outputs, request->inputs[i]);
    return outputs;
}

dlpc_status dlpc_dump(dlpc_image *image, const dlpc_dump_request *request, dlpc_observer *observer,
                      dlpc_error *error)
{
    dlpc_dump_form form;
    DLPC_TRY(dlpc_dump_form_of(request, &form, error));
    dlpc_outputs outputs = outputs_for(image, request);
    return dlpc_outputs_end(&outputs, dump_clip(&outputs, image, *request, form, observer, error),
                            error);
}

/* A name that stays inside its folder, is not hidden, and suits Windows as well. */
static void make_safe(char *safe, const char *name)
{
    size_t length = strnlen(name, MAX_STEM_BYTES);
    while (length > 0 && ((uint8_t)name[length] & 0xC0) == 0x80)
        length--; /* to the start of a UTF-8 character */
    for (size_t i = 0; i < length; i++) {
        const bool unsafe = (uint8_t)name[i] < ' ' || strchr("/\\:*?\"<>|\x7F", name[i]) ||
                            ((i == 0 || i == length - 1) && strchr(". ", name[i]));
        safe[i] = (char)(unsafe ? '_' : name[i]);
    }
    if (!length)
        safe[length++] = '_';
    safe[length] = '\0';
}

/* Letter case does not set names apart, as on some disks it does not. */
static bool is_taken(const folder_name *names, uint32_t clip)
{
    for (uint32_t i = 0; i < clip; i++)
        if (strcasecmp(names[i].text, names[clip].text) == 0)
            return true;
    return false;
}

static dlpc_status dump_into_subfolder(dlpc_outputs *outputs, dlpc_image *image,
                                       dlpc_dump_request request, folder_name *names,
                                       dlpc_observer *observer, dlpc_error *error)
{
    char *name = names[request.clip].text;
    make_safe(name, dlpc_image_describe(image)->clips[request.clip].name);
    const size_t stem = strlen(name);
    for (uint32_t number = 2; is_taken(names, request.clip); number++)
        snprintf(name + stem, sizeof names->text - stem, "-%u", number);
    dlpc_buffer path = {0};
    dlpc_buffer_printf(&path, "%s/%s", request.output, name);
    request.output = (const char *)path.data;
    const dlpc_status status =
        path.failed ? dlpc_out_of_memory(error)
                    : dump_clip(outputs, image, request, DLPC_FORM_FOLDER, observer, error);
    dlpc_buffer_free(&path);
    return status;
}

dlpc_status dlpc_dump_clips_into(dlpc_outputs *outputs, dlpc_image *image,
                                 const dlpc_dump_request *request, dlpc_observer *observer,
                                 dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_dump_request one = *request;
    one.clip = 0;
    if (info->clip_count <= 1)
        return dump_clip(outputs, image, one, DLPC_FORM_FOLDER, observer, error);
    DLPC_TRY(dlpc_outputs_add_folder(outputs, request->output, error));
    dlpc_folder_warn_of_stale(request->output, &(dlpc_frame_names){0}, observer);
    folder_name *names = calloc(info->clip_count, sizeof *names);
    if (!names)
        return dlpc_out_of_memory(error);
    dlpc_status status = DLPC_OK;
    for (; status == DLPC_OK && one.clip < info->clip_count; one.clip++)
        if (!info->clips[one.clip].erased)
            status = dump_into_subfolder(outputs, image, one, names, observer, error);
    free(names);
    return status;
}

dlpc_status dlpc_dump_clips(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error)
{
    dlpc_outputs outputs = outputs_for(image, request);
    return dlpc_outputs_end(&outputs,
                            dlpc_dump_clips_into(&outputs, image, request, observer, error), error);
}
