/* Reads PAM, Netpbm's format with alpha, which FFmpeg does not know by its content. */
#include "base/error.h"
#include "source/input.h"

#include <libavutil/intreadwrite.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct pam_header {
    long width;
    long height;
    long depth; /* channels */
    long maxval;
    char tuple_type[32];
    const uint8_t *samples; /* NULL if the header has no end */
} pam_header;

static pam_header read_header(const char *text)
{
    pam_header header = {0};
    for (const char *end = NULL; !header.samples && (end = strchr(text, '\n')); text = end + 1) {
        char line[128];
        char key[16] = "";
        char value[sizeof header.tuple_type] = "";
        snprintf(line, sizeof line, "%.*s", (int)(end - text), text);
        if (sscanf(line, "%15s %31s", key, value) < 1)
            continue;
        const long number = strtol(value, NULL, 10);
        if (!strcmp(key, "WIDTH"))
            header.width = number;
        else if (!strcmp(key, "HEIGHT"))
            header.height = number;
        else if (!strcmp(key, "DEPTH"))
            header.depth = number;
        else if (!strcmp(key, "MAXVAL"))
            header.maxval = number;
        else if (!strcmp(key, "TUPLTYPE"))
            memcpy(header.tuple_type, value, sizeof value);
        else if (!strcmp(key, "ENDHDR"))
            header.samples = (const uint8_t *)end + 1;
    }
    return header;
}

static void copy_samples(const pam_header *header, const AVFrame *pixels)
{
    const uint32_t top = (uint32_t)header->maxval;
    const uint8_t *in = header->samples;
    for (int y = 0; y < pixels->height; y++) {
        uint16_t *out = (uint16_t *)dlpc_pixels_row(pixels, 0, (uint32_t)y);
        for (long i = 0; i < header->width * header->depth; i++, in += 1 + (top > UINT8_MAX)) {
            const uint32_t sample = top > UINT8_MAX ? AV_RB16(in) : *in;
            out[i] = (uint16_t)((FFMIN(sample, top) * UINT16_MAX + top / 2) / top);
        }
    }
}

static dlpc_status decode(const dlpc_buffer *file, const dlpc_input_request *request,
                          dlpc_decoded *picture, dlpc_error *error)
{
    static const enum AVPixelFormat formats[4] = {AV_PIX_FMT_GRAY16, AV_PIX_FMT_YA16,
                                                  AV_PIX_FMT_RGB48, AV_PIX_FMT_RGBA64};
    static const char *const types[4] = {
        "GRAYSCALE,BLACKANDWHITE", "GRAYSCALE_ALPHA,BLACKANDWHITE_ALPHA", "RGB", "RGB_ALPHA,CMYK"};
    const pam_header header = read_header(file->bytes ? (const char *)file->data : "");
    if (!header.samples || header.width < 1 || header.height < 1 || header.depth < 1 ||
        header.maxval < 1 || header.maxval > UINT16_MAX)
        return dlpc_fail_damaged(error, 0, "its header is malformed");
    if (header.depth > 4 ||
        (*header.tuple_type && !dlpc_is_one_of(header.tuple_type, types[header.depth - 1])))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "a PAM of type '%s' with %ld channels is not supported; export it as PNG",
                         header.tuple_type, header.depth);
    DLPC_TRY(dlpc_check_picture_size(header.width, header.height, error));
    const size_t bytes = (size_t)(header.width * header.height * header.depth)
                         << (header.maxval > UINT8_MAX);
    if (bytes > file->bytes - (size_t)(header.samples - file->data))
        return dlpc_fail_damaged(error, 0, "the file ends early");
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, formats[header.depth - 1], header.width,
                                header.height, error));
    copy_samples(&header, picture->pixels);
    if (dlpc_is_one_of(header.tuple_type, "CMYK"))
        picture->model = DLPC_MODEL_CMYK;
    if (!strncmp((const char *)header.samples + bytes, "P7", 2))
        dlpc_warn(
            request->observer, DLPC_WARN_LAYERS_IGNORED,
            "%s: it holds several pictures, and only the first is used; export a file for each",
            request->path);
    return DLPC_OK;
}

dlpc_status dlpc_read_pam(const dlpc_input_request *request, dlpc_decoded *picture,
                          dlpc_error *error)
{
    dlpc_buffer file = {0};
    dlpc_status status = dlpc_input_read_whole(&file, request, error);
    if (status == DLPC_OK)
        status = decode(&file, request, picture, error);
    dlpc_buffer_free(&file);
    return status;
}
