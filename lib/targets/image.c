/* Opens an image by asking each target, and passes later calls to the reader that answered. */
#include "targets/readback.h"
#include "targets/stock/findings.h"
#include "targets/target.h"

#include "base/buffer.h"
#include "base/error.h"
#include "formats/ihex/records.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAMES_LISTED = 12
};

static dlpc_status create(dlpc_image **image, const char *path, dlpc_error *error)
{
    *image = calloc(1, sizeof **image);
    if (!*image)
        return dlpc_out_of_memory(error);
    **image = (dlpc_image){.path = strdup(path), .file = -1};
    (*image)->content = calloc(1, sizeof *(*image)->content);
    if ((*image)->path && (*image)->content)
        return DLPC_OK;
    dlpc_image_close(image);
    return dlpc_out_of_memory(error);
}

static void release_bytes(dlpc_image *image)
{
    if (image->format != DLPC_FORMAT_BIN)
        free((uint8_t *)image->data);
    else if (image->file >= 0 && image->data)
        munmap((uint8_t *)image->data, image->info.file_bytes);
}

static dlpc_status map_file(dlpc_image *image, dlpc_error *error)
{
    const int file = image->file;
    if (file < 0)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot open it: %s; check the name",
                         strerror(errno));
    struct stat *facts = &image->as_read;
    const bool regular = fstat(file, facts) == 0 && S_ISREG(facts->st_mode);
    const uint8_t *data = regular && facts->st_size > 0
                              ? mmap(NULL, (size_t)facts->st_size, PROT_READ, MAP_PRIVATE, file, 0)
                              : NULL;
    if (!data)
        return dlpc_fail(error, DLPC_BAD_INPUT, "it is %s; name a flash image",
                         regular ? "empty" : "not a file");
    if (data == MAP_FAILED)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot read it: %s", strerror(errno));
    image->data = data;
    image->info.file_bytes = (uint64_t)facts->st_size;
    return DLPC_OK;
}

static dlpc_status load(dlpc_image *image, dlpc_error *error)
{
    DLPC_TRY(map_file(image, error));
    const dlpc_file_format format = dlpc_records_format(image->data, image->info.file_bytes);
    if (format == DLPC_FORMAT_BIN)
        return DLPC_OK;
    DLPC_TRY(dlpc_readback_check_base(image->data, image->info.file_bytes, format, error));
    dlpc_buffer flash = {0};
    const dlpc_status status =
        dlpc_records_read(image->data, image->info.file_bytes, &flash, error);
    release_bytes(image);
    image->data = flash.data;
    image->format = format;
    image->info.file_bytes = flash.bytes;
    return status;
}

static dlpc_status attach(dlpc_image *image, const dlpc_settings *learned, dlpc_error *error)
{
    for (dlpc_target target = 0; !image->reader && dlpc_target_row_of(target); target++)
        DLPC_TRY(dlpc_target_row_of(target)->attach(image, learned, error));
    if (image->reader)
        return DLPC_OK;
    DLPC_TRY(dlpc_readback_check_form(image, error));
    dlpc_error_set(
        error, DLPC_BAD_INPUT,
        "no header found, so this is not a flash image, or it is cut short before "
        "its header; name a file that dlpc-pack wrote, or a whole image for TI's stock FPGA, "
        "whose tags DEFC and SEQL stand together nowhere in these %llu bytes",
        (unsigned long long)image->info.file_bytes);
    dlpc_findings_add_tags(error, image);
    return DLPC_BAD_INPUT;
}

static dlpc_status name_the_file(const dlpc_image *image, dlpc_status status, dlpc_error *error)
{
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s", image->path);
    return status;
}

static dlpc_status keep_if_good(dlpc_image **image, dlpc_status status, dlpc_error *error)
{
    if (name_the_file(*image, status, error) != DLPC_OK)
        dlpc_image_close(image);
    return status;
}

static dlpc_status load_and_attach(dlpc_image **image, const dlpc_settings *learned,
                                   dlpc_error *error)
{
    const dlpc_status status = load(*image, error);
    return keep_if_good(image, status == DLPC_OK ? attach(*image, learned, error) : status, error);
}

dlpc_status dlpc_image_open(dlpc_image **image, const char *path, const dlpc_settings *learned,
                            dlpc_error *error)
{
    DLPC_TRY(create(image, path, error));
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    (*image)->file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    return load_and_attach(image, learned, error);
}

dlpc_status dlpc_image_open_descriptor(dlpc_image **image, const char *name, int descriptor,
                                       const dlpc_settings *learned, dlpc_error *error)
{
    DLPC_TRY(create(image, name, error));
    (*image)->file = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return load_and_attach(image, learned, error);
}

dlpc_status dlpc_image_open_memory(dlpc_image **image, const char *name, const uint8_t *data,
                                   size_t bytes, const dlpc_settings *learned, dlpc_error *error)
{
    DLPC_TRY(create(image, name, error));
    (*image)->data = data;
    (*image)->info.file_bytes = bytes;
    return keep_if_good(image, attach(*image, learned, error), error);
}

void dlpc_image_close(dlpc_image **image)
{
    dlpc_image *self = *image;
    if (!self)
        return;
    if (self->reader)
        self->reader->destroy(self->reader);
    release_bytes(self);
    if (self->file >= 0)
        close(self->file);
    for (uint32_t i = 0; i < self->info.clip_count; i++)
        free(self->info.clips[i].name);
    for (uint32_t i = 0; i < self->info.metadata_count; i++) {
        free(self->info.metadata[i].key);
        free(self->info.metadata[i].value);
    }
    free(self->info.clips);
    free(self->info.metadata);
    free(self->info.sequences);
    free(self->info.regions);
    free(self->content);
    free(self->path);
    free(self);
    *image = NULL;
}

const dlpc_image_info *dlpc_image_describe(const dlpc_image *image)
{
    return &image->info;
}

const char *dlpc_image_path(const dlpc_image *image)
{
    return image->path;
}

dlpc_status dlpc_image_find_clip(const dlpc_image *image, const char *name, uint32_t *clip,
                                 dlpc_error *error)
{
    const dlpc_image_info *info = &image->info;
    for (*clip = 0; *clip < info->clip_count; ++*clip)
        if (name ? strcmp(name, info->clips[*clip].name) == 0 : !info->clips[*clip].erased)
            return DLPC_OK;
    if (!name)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s: it holds no clip that can be read",
                         image->path);
    dlpc_buffer names = {0};
    for (uint32_t i = 0; i < info->clip_count && i < NAMES_LISTED; i++)
        dlpc_buffer_printf(&names, "%s'%s'", i ? ", " : "", info->clips[i].name);
    dlpc_error_set(error, DLPC_BAD_USAGE, "%s: it has no clip '%s'; its clips are %s%s",
                   image->path, name, names.data ? (const char *)names.data : "none",
                   info->clip_count > NAMES_LISTED ? " and more, which `inspect` lists" : "");
    dlpc_buffer_free(&names);
    return DLPC_BAD_USAGE;
}

static dlpc_status check_frame(const dlpc_image *image, uint32_t clip, uint32_t frame,
                               dlpc_error *error)
{
    if (clip >= image->info.clip_count)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: it has no clip number %u", image->path, clip);
    if (frame >= image->info.clips[clip].frames)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: clip '%s' has %u frames, so no frame %u",
                         image->path, image->info.clips[clip].name, image->info.clips[clip].frames,
                         frame);
    return DLPC_OK;
}

dlpc_status dlpc_image_read_frame(dlpc_image *image, uint32_t clip, uint32_t frame,
                                  dlpc_planes *planes, dlpc_error *error)
{
    DLPC_TRY(check_frame(image, clip, frame, error));
    dlpc_image_trim_memory(image, frame);
    return name_the_file(image, image->reader->read_frame(image, clip, frame, planes, error),
                         error);
}

dlpc_status dlpc_image_read_rest(dlpc_image *image, uint32_t clip, dlpc_planes *planes,
                                 dlpc_error *error)
{
    DLPC_TRY(check_frame(image, clip, 0, error));
    *planes = (dlpc_planes){0};
    if (!image->info.clips[clip].rest_planes)
        return DLPC_OK;
    return name_the_file(image, image->reader->read_rest(image, clip, planes, error), error);
}

dlpc_status dlpc_image_frame_bytes(dlpc_image *image, uint32_t clip, uint32_t *bytes,
                                   dlpc_error *error)
{
    DLPC_TRY(check_frame(image, clip, 0, error));
    return name_the_file(image, image->reader->frame_bytes(image, clip, bytes, error), error);
}

dlpc_status dlpc_image_verify(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                              dlpc_error *error)
{
    *verdict = (dlpc_verdict){0};
    return name_the_file(image, image->reader->verify(image, observer, verdict, error), error);
}
